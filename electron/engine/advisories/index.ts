// OSV's advisories for PyPI: fetched whole, cached, and matched against versions. Start at advisories.ts, then store.ts.

export { Advisories } from "./advisories";
export { AdvisoryStore } from "./store";
