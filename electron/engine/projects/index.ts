export { withPin } from "./adjustments";
export { buildInputs } from "./build-inputs";
export { layerOf } from "./flavours";
export { inputsForTarget } from "./for-target";
export { filesBehind, type GatherOptions, gatherInputs } from "./gather";
export { chosenFor, emptyInputs, type Inputs, UNNAMED, type UserRequirement, type UserRule } from "./model/inputs";
export { isOnServer, type Placed, pathOf, toPath, toUrl } from "./model/locations";
export {
  type InputSource,
  PROJECT_FILENAME,
  PROJECT_FORMAT,
  type ProjectData,
  type ProjectFile,
  parseProject,
  projectSchema,
  readProjectFile,
} from "./model/project-file";
export { permissionsNeeded, repositoryPermission } from "./permissions";
export { pinnedVersions, readLockedVersions } from "./readers/locked-versions";
export { pipConfigFiles } from "./readers/pip-config";
export { changedElsewhere, editedLists } from "./writers/list-writer";
export { projectText } from "./writers/project-writer";
