// Files, text and TOML files, programs, tasks and secrets. Each file stands alone; files.ts is the most used.

export {
  attempt,
  causeOf,
  copyTree,
  describeError,
  entryAt,
  errorCode,
  ifExists,
  isInside,
  isSamePlace,
  listTree,
  missingFolders,
  namesIn,
  pathKey,
  readJson,
  readWithin,
  realPlace,
  relativeName,
  removeIfEmpty,
  renamePatiently,
  statOf,
  temporaryBeside,
  UNTIDY_SEGMENT,
  writeAtomically,
} from "./files";
export { ALGORITHMS, HashCheck, HashMismatch, type ListedHashes, mayBeListed, requireListed } from "./hashes";
export { blamedOn, blaming, Problems } from "./problems";
export {
  foldersOnPath,
  hasProcess,
  located,
  type Outcome,
  runProgram,
  startProgram,
  withTemporaryFolder,
} from "./programs";
export { mapConcurrently, orAfter, pauseIfDue, whenAborted, withScope } from "./tasks";
export { decode, displayPath, readTextFile } from "./text-file";
export { ThreadPool } from "./threads";
export { parseJson, parseJsonFile, parseTomlFile, type TomlFile } from "./toml-file";
export {
  conceal,
  concealAll,
  expandVariables,
  publicRequirement,
  publicRule,
  publicUrl,
  withVariables,
} from "./variables";
