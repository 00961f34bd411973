// Interpreters, and the records of what is installed. Start at environment.ts, and then site-packages.ts.

export { findBasePythons, findEnvironments, interpreterLike } from "./discover";
export {
  type Environment,
  locateEnvironment,
  openRecovered,
  ownEnvironment,
  SCHEMES,
  type Scheme,
  storeIn,
} from "./environment";
export { type FreezeOptions, freeze } from "./freeze";
export { type Inspection, inspectEnvironment } from "./inspection";
export {
  everyMetadata,
  type InstalledPackage,
  installerOf,
  metadataByName,
  readFolders,
  readInfo,
  toInstalled,
} from "./installed";
export { InstalledWalk, walkInstalled } from "./installed-graph";
export { defaultInterpreter, executableIn, type Interpreter, isPythonCommand, openInterpreter } from "./interpreter";
export { infoFoldersIn } from "./later-work";
export {
  acceptanceOf,
  EARLIER_INSTALL,
  isRequested,
  type Notes,
  notesAfter,
  notesFile,
  readNotes,
  stageNotes,
} from "./notes";
export { CHECKOUT_RECORD, DIRECT_URL, PROVENANCE_URL, readDirectOrigin, readOrigin } from "./origin";
export type { ProjectEnvironment } from "./project-environment";
export { findProjectEnvironment, newProjectEnvironment } from "./project-environment";
export { type PythonHome, pythonHome } from "./python-home";
export {
  digestOf,
  faultOf,
  fileOwners,
  formatRecord,
  matchesRecord,
  parseRecord,
  type RecordedFile,
  type RecordRow,
  recordHashing,
  recordOf,
} from "./record";
export {
  firstCopies,
  keepableReleases,
  readSitePackages,
  type SitePackages,
  stampOf,
} from "./site-packages";
export { chooseTarget, interpreterTarget } from "./target";
export { duplicateWarnings, leftoverWarnings, pathFileWarnings, startupWarnings } from "./troubles";
export { activating, bundledPip, createVenv, isVacant } from "./venv";
