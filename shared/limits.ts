const MIB = 2 ** 20;

/** Each is well above real use, and bounds the memory and time that bad input can take. docs/security.md lists them. */
export const LIMITS = {
  inputFileBytes: 32 * MIB,
  inputLines: 500_000,
  /** With its continuations, and so with all its hashes. */
  lineLength: 100_000,
  inputFiles: 2000,
  includeDepth: 50,
  /** One requirement with its marker, without its hashes. */
  requirementLength: 8192,
  versionLength: 256,
  markerDepth: 100,
  pageBytes: 64 * MIB,
  /** An index's list of all its projects, which is read only to suggest a spelling. */
  rootPageBytes: MIB,
  filesOnPage: 200_000,
  metadataBytes: 16 * MIB,
  declarations: 20_000,
  /** One source file, and then what is parsed of it. */
  pythonFileBytes: 8 * MIB,
  parsedPythonBytes: MIB,
  /** All that is read of one package, unpacked. */
  pythonPackageBytes: 256 * MIB,
  /** A copy of the advisories: its ZIP, all that is in that, and what is kept of it. */
  advisoryArchiveBytes: 256 * MIB,
  advisoryUnpackedBytes: 1024 * MIB,
  advisoryDigestBytes: 64 * MIB,
  advisories: 250_000,
  /** One record. */
  advisoryBytes: 4 * MIB,
  advisoryDepth: 100,
  /** For a page or metadata to arrive, however steadily it trickles. */
  answerSeconds: 600,
};

export function inMib(bytes: number): string {
  return `${bytes / MIB} MiB`;
}

/** Whether a global pattern matches more often than this. It takes no memory, as splitting would. */
export function exceeds(text: string, pattern: RegExp, most: number): boolean {
  let count = 0;
  while (text.length > most && count <= most && pattern.test(text)) count++;
  return count > most;
}
