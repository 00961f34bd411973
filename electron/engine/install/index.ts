// All that changes an environment, as one module, so that a run which only resolves never loads it.

export { UnpackedCache } from "../unpacked/store";
export { sourcesOf } from "./incoming";
export { install } from "./install";
export { listWheels } from "./listing";
export { planInstall, readStanding, select } from "./plan";
export { solveInto } from "./solve";
