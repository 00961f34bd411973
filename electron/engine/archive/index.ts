// Reads and writes ZIP and tar. Start at zip.ts for wheels, or members.ts for any archive or folder.

export { crc32 } from "./crc";
export { isMetadataOf, readWheelMetadata } from "./dist-info";
export { checkedEntries, isExecutable } from "./entries";
export { withFileSource } from "./file-source";
export {
  bytesOf,
  firstMember,
  type Member,
  type MemberOptions,
  type Members,
  membersBelow,
  partOfFile,
  textOf,
  withMembers,
} from "./members";
export { type Content, FolderSink, fileOfBytes, grant, type NewFile, type Sink } from "./sink";
export { TarWriter } from "./tar-writer";
export { readWheelDirectory } from "./wheel-directory";
export {
  type ByteSource,
  findEntry,
  MAX_ENTRY_IN_MEMORY,
  readDirectory,
  readEntry,
  spanOf,
  streamCompressed,
  streamEntry,
  TAIL_BYTES,
  type ZipEntry,
} from "./zip";
export { ZipWriter } from "./zip-writer";
