// What a user can ask for. The terminal, the library and the worker call these, and nothing else of the engine's work.
// Start at open.ts, then choose.ts. The operations are in resolve.ts, ask.ts, change.ts, verify.ts, bundle.ts
// and inspect.ts.

export { advisoryAddress } from "../advisories";
export { type FreezeOptions, findEnvironments } from "../environments";
export { cacheFolder, cleanCache, describeCache, Meter, type SystemProxy } from "../index";
export { findInputFiles, KEYRING_PROVIDERS, PROJECT_FILENAME, type ProjectData, toPath } from "../projects";
export { DEFAULT_FIX_BUDGET_MS, type ResolverCall, type SolveOptions, UPGRADE_STRATEGIES } from "../resolve";
export type { MayBuild } from "../sources";
export { advisoriesFor, askAdvisories } from "./advisories";
export { askFacts, askGraph, askLocked, askOutdated, askRuleEffects, askStanding, askWhatIf } from "./ask";
export { askInputs, linesOf } from "./asked";
export { resolveMatrix, reviewBundles } from "./bundle";
export {
  listHistory,
  type PlannedChange,
  readPackageLines,
  reviewInstall,
  reviewUndo,
  reviewUninstall,
} from "./change";
export { findProject, readInputs } from "./choose";
export { type Identity, ProjectDocument } from "./document";
export { Engine } from "./engine";
export { auditInstalled, checkInstalled, compare, freezeInstalled, readInstalled, sbomOf } from "./inspect";
export { type Launch, launchSchema, namesRequirements, namesTarget, withBundleFlags, workingFolder } from "./launch";
export { environmentAt, type OpenProject, openDraft, openProject } from "./open";
export { movedHere, nextOpening, openSource } from "./opening";
export { askOverview, reportOn } from "./overview";
export { fixedProject, resolveAsLocked, resolveProject, traceProject } from "./resolve";
export { moveRulesToUv, rulesToUvIn } from "./rules-to-uv";
export { tryProject } from "./try";
export { type PlannedUpgrade, planUpgrade } from "./upgrade";
export { askEvidence, askImpactWithEvidence, verifyProject, withEvidence } from "./verify";
export { writeFix } from "./write-fix";
export { draftWithUpgrade, nextStep, writeUpgrade } from "./write-upgrade";
