// Plans installs, uninstalls and undos, and carries them out. Start at plan-install.ts, and then install.ts.
// Every change to an environment goes through commit/commit.ts. trial/trial.ts installs only to run the packages.

export { checkEnvironment } from "./check";
export { clearHistory, describeHistory } from "./history";
export { install } from "./install";
export { installOrder } from "./plan/order";
export { type PlannedPackage, unmetIn } from "./plan/pip-check";
export { type InstallJob, overrulingsOf } from "./plan/plan";
export { type InstallPlanOptions, installForBuild, planInstall } from "./plan-install";
export type { Chosen } from "./trial/site";
export { runTrial } from "./trial/trial";
export type { TriedPackage } from "./trial/try-imports";
export { planUndo, undo } from "./undo";
export { orphansWithout, planUninstall, uninstall } from "./uninstall";
export {
  buildAll,
  download,
  type Incoming,
  type InstallOptions,
  recordsFor,
  refusing,
  requireGenuine,
  type Wanted,
  withIncoming,
} from "./wheels/incoming";
export { canBeMoved, launcherIn, launcherName, launcherPlaces, scriptHost } from "./wheels/launchers";
export type { Layout } from "./wheels/layout";
export {
  entryPointScript,
  parseEntryPoints,
  replaceShebang,
  type ScriptHost,
  scriptName,
  shebang,
} from "./wheels/scripts";
export { UnpackedWheel, writeHashed } from "./wheels/stage";
export { INSTALLER_FILES, listWheel, openWheel, type Wheel } from "./wheels/wheel";
