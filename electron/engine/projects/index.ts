// Reads every manifest, lock, list and setting into one model, `Inputs`. Start at gather.ts.
// readers/ has the manifests, tools/ the settings of uv, Poetry and PDM, and locks/ the locks.
// A new format is one more reader, listed in readers/formats.ts.

export { withPin } from "./adjustments";
export { buildInputs } from "./build-inputs";
export { type GatherOptions, locate } from "./file-reader";
export { findInputFiles, locksOf } from "./find-project";
export { layerOf } from "./flavours";
export { inputsForTarget } from "./for-target";
export { filesBehind, gatherInputs } from "./gather";
export {
  entriesFor,
  isAllLocked,
  isLockedFrom,
  lineOf,
  meets,
  newestFirst,
  reach,
  UNKNOWN_VERSION,
  versionOf,
} from "./locks/entries";
export { chosenAsItIs, linesOfEntries, lockRoots } from "./locks/for-target";
export { pinnedVersions, readLockedVersions } from "./locks/locked-versions";
export {
  chosenFor,
  emptyInputs,
  everyLock,
  type Inputs,
  type Manifest,
  namesInInputs,
  pythonsOf,
  UNNAMED,
  type UserRequirement,
  type UserRule,
} from "./model/inputs";
export { isOnServer, type Placed, pathOf, toPath, toUrl } from "./model/locations";
export type { KeptLock, Lock, LockEntry } from "./model/lock";
export {
  type InputSource,
  KEYRING_PROVIDERS,
  PROJECT_FILENAME,
  PROJECT_FORMAT,
  type ProjectData,
  type ProjectFile,
  projectSchema,
} from "./model/project-schema";
export { keyringPermission, permissionsNeeded, repositoryPermission } from "./permissions";
export { type Format, formatOf, manifestOfLock } from "./readers/formats";
export { pipConfigFiles, pipConfigIn } from "./readers/pip-config";
export { parseProject, readProjectFile } from "./readers/project-file";
export { formatUpgradePin, parseUpgradePin, versionsBeforeUpgrades, withUpgrades } from "./upgrades";
export { changedElsewhere, editedLists } from "./writers/list-writer";
export { type EntryEdit, type ListEntry, PinnedList, viaOf } from "./writers/pinned-list";
export { projectText } from "./writers/project-writer";
export { withLockEntries } from "./writers/pylock-writer";
export { withRulesInUv } from "./writers/uv-rules";
