import { hasNoHash, type IndexInUse, type Origin, type StatusMarker } from "../../../../shared/model";
import { type CoreMetadata, parseLocation, type Version, type WheelName } from "../../../../shared/packaging";
import type { ListedHashes } from "../../system";
import type { IndexFile } from "./simple-api";

/** One way to get a release: a file, or metadata that is at hand because it is installed or recorded. */
export type Distribution = {
  version: Version;
  /** Empty for a source distribution. */
  tags: readonly string[];
  build?: WheelName["build"];
  installed?: boolean;
  /** The index or --find-links location that lists it. */
  index?: string;
  /** Whether that index is used only where no other has a release that fits. */
  isSupplemental?: boolean;
} & ({ file: IndexFile; metadata?: undefined } | { file?: undefined; metadata: CoreMetadata });

/** A link of a project's that is not used: its name is not that of a wheel or a source, or else it has a `link`. */
export interface SkippedLink {
  filename: string;
  index?: string;
  /** One that leads from a server to this machine's files, or by a scheme that Unknot does not speak. */
  link?: string;
}

/** An index that answered 403 for a project, to a request with no login. A bucket does that for what it lacks. */
export interface Refusal {
  index: string;
  /** The error, if the index may be a private one. */
  message: string;
  /** Whether the index shows anyone this project's files or, given none, its front page. */
  shows(project: string | undefined, signal: AbortSignal): Promise<boolean>;
}

export interface Listing {
  distributions: Distribution[];
  skipped: SkippedLink[];
  /** The indexes that have files of the project. */
  indexes?: string[];
  /** Those that have a page for it, but no file that can be used. */
  emptyOn?: string[];
  markers?: StatusMarker[];
  refusals?: Refusal[];
}

/** The one index that a project may come from. */
export interface Tie {
  url: string;
  origin: Origin;
}

/** What the user's lines say of how a project's file is to be checked and built. */
export interface Terms {
  hashes: ListedHashes;
  /** The back end's config settings, as KEY=VALUE. */
  settings: string[];
  editable?: boolean;
  /** Whether a lock vouches for the file's hashes. */
  locked?: boolean;
  /** Whether to do without the metadata, if it would take a build. */
  noBuild?: boolean;
}

/** Whether the user, and not just an index, has given a hash for the file: on a line, in its URL or in a lock. */
export function isVouchedFor(file: IndexFile, { hashes, locked }: Terms): boolean {
  const isInUrl = Object.keys(parseLocation(file.link ?? "").hashes).some((name) => /^sha(?:256|384|512)$/.test(name));
  return Boolean(locked) || (!hasNoHash(file) && (isInUrl || hashes.length > 0));
}

/** What is at a URL, under its own name. */
export type DirectDistribution = Distribution & { name: string; file: IndexFile };

/** Where the resolver learns of releases. */
export interface PackageSource {
  /** The places that are searched, for an explanation. */
  readonly places: readonly string[];
  readonly indexes?: readonly IndexInUse[];
  list(project: string, tie?: Tie): Promise<Listing>;
  /** The same, if it takes no waiting. */
  listingAtHand?(project: string, tie?: Tie): Listing | undefined;
  /** Checks a project's cached pages with their servers, and says whether `list` now has another answer. */
  revalidate?(project: string, tie?: Tie): Promise<boolean>;
  /** All the names that are cheap to learn, for suggesting a spelling. */
  projectNames(): Promise<string[]>;
  open(url: string, terms: Terms): Promise<DirectDistribution>;
  /** Throws a ParseError if the file or its metadata is not valid. For a source, it may have to build. */
  metadata(file: IndexFile, project: string, terms: Terms): Promise<CoreMetadata>;
  /** The same, if it takes no waiting. */
  metadataAtHand?(file: IndexFile): CoreMetadata | undefined;
  /** Whether this file's metadata is cheap enough to fetch on speculation. */
  isCheap(file: IndexFile): boolean;
}
