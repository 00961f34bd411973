// Chooses versions, explains conflicts and finds fixes. Start at resolve.ts.
// From the top: fixes/, explain/, locks/ (where a lock is the answer), solving/ (Python's side of the solver),
// catalog/ (the candidates), pubgrub/.

export { withAllHashes } from "./all-hashes";
export { Catalog } from "./catalog/catalog";
export { followingUrls } from "./catalog/direct-urls";
export type { Hold, Holds } from "./catalog/hold";
export { markerOf } from "./catalog/listing-notes";
export { type Preferences, UPGRADE_STRATEGIES, versionToKeep } from "./catalog/preferences";
export type { Problem } from "./catalog/problem";
export { Project } from "./catalog/project";
export { isSource, isYanked, type Obstacle, pythonObstacle, type Release } from "./catalog/releases";
export { type Acceptance, type ActiveRule, Rulebook } from "./catalog/rulebook";
export { UserRequirements } from "./catalog/user-requirements";
export { describeObstacle } from "./explain/wording";
export { withProposal } from "./fixes/fix";
export { smallestHittingSet } from "./fixes/hitting-set";
export { explainFailure, proposeRepair } from "./fixes/unblock";
export { widen } from "./fixes/widen";
export { isHashMode, requireHashes } from "./hash-mode";
export { coverageOf, hasOtherFiles, heldTo, isCoveredByLock, onLock } from "./locks/coverage";
export { between, has, highest, lowest, only, setOf, type VersionSet } from "./pubgrub/term";
export {
  DEFAULT_FIX_BUDGET_MS,
  type Resolved,
  resolve,
  resolveAsGiven,
  type SolveOptions,
  solveOnly,
  toResolved,
  traceOf,
  tryOut,
} from "./resolve";
export { type InstallForBuild, Resolver, type ResolverCall, type ResolverOptions } from "./resolver";
export { type Demand, fits, isMet, type Pick, type Solution, versionsOf } from "./solving/solution";
export { Pace, Solving } from "./solving/solving";
