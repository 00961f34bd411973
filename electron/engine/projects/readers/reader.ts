import { type Marker, normalizeName } from "../../../../shared/packaging";
import type { ListRole, Offers } from "../../../../shared/protocol/api";
import type { Collector } from "../model/collector";
import type { Manifest } from "../model/inputs";
import type { Lock } from "../model/lock";

/** The module that reads one kind of manifest. */
export interface Reader {
  /** Adds the file's requirements, rules and settings to the collector. */
  read(input: InputFile, collector: Collector): Promise<Offered>;
}

/** The module that reads one kind of lock. */
export interface LockReader {
  readLock(input: LockInput, collector: Collector): Promise<Lock>;
  /** Just its versions, for --lock, where that asks less of the file. Throws if it is not valid. */
  pins?(text: string): Pin[];
}

export interface Pin {
  name: string;
  version?: string;
  marker?: Marker;
  index?: string;
}

/** What is wanted of one manifest or lock. Names are normalised. */
export interface Selection {
  /** False if the file is read only for a group. */
  dependencies: boolean;
  extras: readonly string[];
  allExtras?: boolean;
  groups: readonly string[];
  allGroups?: boolean;
  /** Whether to add the groups that the project's tool takes unasked. */
  defaultGroups?: boolean;
}

/** A file as its reader gets it. */
export interface InputFile {
  text: string;
  /** As origins name it. */
  source: string;
  folder: string;
  /** If it is on a server, where its relative paths start. */
  url?: string;
  selection: Selection;
  /** Reads a list that it names with -r or -c. */
  include(location: string, role: ListRole): Promise<void>;
}

export interface LockInput extends Omit<InputFile, "include"> {
  /** The manifest that it was made from, if that is there. */
  manifest?: Pick<InputFile, "text" | "source" | "folder"> & Offers;
}

/** The extras and groups that a file has, and what a manifest says of its project. */
export interface Offered extends Offers, Partial<Pick<Manifest, "name" | "tool" | "root">> {
  /** Only a build can tell which extras there are. */
  isOpen?: boolean;
  /** Nothing is known, because the file has faults or was not fetched. */
  isUnread?: boolean;
}

export function chosenOf(offered: readonly string[], wanted: readonly string[], all = false): string[] {
  return offered.filter((name) => all || wanted.includes(normalizeName(name)));
}

/** The extras and groups to take, as the file spells them. */
export function chosenIn(
  { extras, groups, defaultGroups = [] }: Offers,
  selection: Selection,
): Pick<Offers, "extras" | "groups"> {
  const wanted = [...selection.groups, ...(selection.defaultGroups ? defaultGroups.map(normalizeName) : [])];
  return {
    extras: chosenOf(extras, selection.extras, selection.allExtras),
    groups: chosenOf(groups, wanted, selection.allGroups),
  };
}
