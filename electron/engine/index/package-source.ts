import { tryParse } from "../../../shared/errors";
import { parseWheelName, sourceArchiveVersion, type WheelName } from "../../../shared/packaging/filename";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import { normalizeName } from "../../../shared/packaging/name";
import type { Version } from "../../../shared/packaging/version";
import type { IndexFile } from "./simple-api";

/** One way to get a release: a file, or metadata that is at hand because it is installed or recorded. */
export type Distribution = {
  version: Version;
  /** Empty for a source distribution. */
  tags: readonly string[];
  build?: WheelName["build"];
  installed?: boolean;
} & ({ file: IndexFile; metadata?: undefined } | { file?: undefined; metadata: CoreMetadata });

export interface Listing {
  distributions: Distribution[];
  /** Wheels of this project that were skipped because their names cannot be read. */
  unreadable: string[];
}

/** Where the resolver learns of releases. */
export interface PackageSource {
  /** The places that are searched, for an explanation. */
  readonly places: readonly string[];
  list(project: string): Promise<Listing>;
  /** All the names that are cheap to learn, for suggesting a spelling. */
  projectNames(): Promise<string[]>;
  /** The file that a `name @ url` requirement stands for. */
  fileAt(url: string): IndexFile;
  /** Throws a ParseError if the wheel or its metadata is not valid. */
  metadata(file: IndexFile, project: string): Promise<CoreMetadata>;
  /** Whether this file's metadata is cheap enough to fetch on speculation. */
  isCheap(file: IndexFile): boolean;
}

export function toListing(project: string, files: readonly IndexFile[]): Listing {
  const listing: Listing = { distributions: [], unreadable: [] };
  for (const file of files) {
    const { filename } = file;
    if (!normalizeName(filename).startsWith(`${project}-`)) continue;
    if (filename.endsWith(".whl")) {
      const wheel = tryParse(() => parseWheelName(filename));
      if (wheel?.name === project) listing.distributions.push({ ...wheel, file });
      else if (!wheel && normalizeName(filename.replace(/-.*/, "")) === project) listing.unreadable.push(filename);
    } else {
      const version = sourceArchiveVersion(filename, project);
      if (version) listing.distributions.push({ version, tags: [], file });
    }
  }
  return listing;
}
