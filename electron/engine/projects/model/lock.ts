// What every kind of lock is read into.
import type { Origin, Tool } from "../../../../shared/model";
import type { Marker, MarkerEnvironment, Requirement, Version } from "../../../../shared/packaging";
import type { Offers } from "../../../../shared/protocol/api";
import type { Expectation, UserRequirement } from "./inputs";

export interface LockedFile {
  url: string;
  /** If it is not the end of the URL. */
  filename?: string;
  /** By algorithm, or one as "sha256:…". */
  hashes?: Record<string, string>;
  hash?: string;
  size?: number;
}

export interface LockEntry {
  name: string;
  /** Absent where only a build of a folder or a repository can tell. */
  version?: string;
  origin: Origin;
  summary?: string;
  /** Where it can apply at all, whichever extras and groups are chosen. */
  marker?: Marker;
  index?: string;
  files?: readonly LockedFile[];
  /** As "sha256:…", where the lock leaves it to an index to say where the files are. */
  hashes?: string[];
  /** Of a folder, an archive, or a repository at its commit. */
  url?: string;
  editable?: boolean;
  /** The branch or tag that the commit was taken from. */
  revision?: string;
  /** What it needs by itself, given "", or what an extra adds. Undefined for an extra that was not locked. */
  needs?(extra: string): readonly Requirement[] | undefined;
  /** Whether `needs` has only names. */
  lacksSpecifiers?: boolean;
  /** What is wrong with it. That matters only if it is chosen. */
  fault?: string;
}

export interface Lock extends Offers {
  /** As origins name it. */
  source: string;
  tool?: Tool;
  /** The targets that it is for. */
  expectations: Expectation[];
  /** For every target, extra and group. */
  entries: LockEntry[];
  /** The name of the project that it is for, if its manifest is there. */
  project?: string;
  /** The project's own entry, which is not among the others. */
  own?: LockEntry;
  /** For a target and the chosen extras and groups. `roots` are the manifest's requirements. */
  chosen(markers: MarkerEnvironment, roots: readonly Requirement[]): LockEntry[];
  /** For a target and any extra or group, where the entries' own markers do not tell. */
  applying?(markers: MarkerEnvironment): LockEntry[];
  /** Whether only its manifest can tell the groups apart. */
  isUndivided?: boolean;
  /** Whether `needs` tells exactly why each entry is there. */
  hasEdges: boolean;
  /** The project's requirements with some of its extras, if the lock records them. */
  declared?(extras: readonly string[]): UserRequirement[];
  /** For one that is taken as it is: the requirements of the manifest beside it. */
  roots?: UserRequirement[];
  /** What it names without a version, as Pipenv does with a package for another platform. */
  unpinned?: UserRequirement[];
  /** The chosen extras and groups that were left out when it was made. */
  unlocked?: string[];
  /** How the manifest has changed since the lock was made. */
  stale: string[];
  /** Whether those changes could move versions although every requirement is still met. */
  isDoubtful?: boolean;
}

/** A project's lock, for one target. */
export interface KeptLock {
  lock: Lock;
  chosen: ReadonlyMap<string, LockEntry>;
  /** The same, and those of the other extras and groups. */
  all: ReadonlyMap<string, LockEntry>;
  versions: ReadonlyMap<string, Version>;
  /** Why it cannot be taken for this target. */
  unfit?: string;
}
