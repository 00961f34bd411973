// Reads every manifest, lock, list and setting into one model, `Inputs`. Start at gather.ts.
// A new format is one more file in readers/, listed in readers/formats.ts.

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
  projectSchema,
} from "./model/project-schema";
export { permissionsNeeded, repositoryPermission } from "./permissions";
export { formatFilesIn, formatOf } from "./readers/formats";
export { pinnedVersions, readLockedVersions } from "./readers/locked-versions";
export { pipConfigFiles } from "./readers/pip-config";
export { parseProject, readProjectFile } from "./readers/project-file";
export { changedElsewhere, editedLists } from "./writers/list-writer";
export { projectText } from "./writers/project-writer";
