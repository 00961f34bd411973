// Reads packages' code to tell whether they work together, and runs none of it. Start at reader.ts.
// From the top: remedies.ts and evidence.ts, reading/ (the lookups), code/ (a release's files), python/ (one file).

export { isWithin, parentOf } from "./code/modules";
export type { CodeRecord } from "./code/release-code";
export { type Change, evidenceFor, evidenceOn } from "./evidence";
export { knownBreaks } from "./known-breaks";
export { type Chosen, installedLineup, type Lineup, needsOf, solvedLineup, toChosen } from "./lineup";
export { toPairs } from "./pairs";
export { CodeReader } from "./reader";
export { findRemedies } from "./remedies";
