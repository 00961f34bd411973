// OSV's advisories for PyPI: fetched whole, cached, and matched against versions. Start at advisories.ts, then store.ts.

export { advisoryAddress } from "./address";
export { Advisories } from "./advisories";
export { changesBetween, checkPackages, type Listed, listedIn, listedOf } from "./check";
export { AdvisoryStore } from "./store";
