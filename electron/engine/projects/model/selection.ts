import { normalizeName } from "../../../../shared/packaging/name";
import type { Offers } from "../../../../shared/protocol/api";

/** What is wanted of one pyproject.toml or pylock.toml. Names are normalised. */
export interface Selection {
  /** False if the file is read only for a group. */
  dependencies: boolean;
  extras: readonly string[];
  allExtras?: boolean;
  groups: readonly string[];
}

/** A TOML input as its reader gets it. The reader answers with what the file offers. */
export interface TomlInput {
  /** Puts in the values of variables. */
  expand(text: string): string;
  text: string;
  /** As origins name it. */
  source: string;
  folder: string;
  /** If it is on a server, where its relative paths start. */
  url?: string;
  selection: Selection;
}

export interface Offered extends Offers {
  /** Only a build can tell which extras there are. */
  isOpen?: boolean;
  /** Nothing is known, because the file has faults or was not fetched. */
  isUnread?: boolean;
}

export function chosenOf(offered: readonly string[], wanted: readonly string[], all = false): string[] {
  return offered.filter((name) => all || wanted.includes(normalizeName(name)));
}
