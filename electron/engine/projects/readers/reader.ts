import * as z from "zod";
import { normalizeName } from "../../../../shared/packaging";
import type { Offers } from "../../../../shared/protocol/api";
import type { Collector } from "../model/collector";

/** The module that reads one format. */
export interface Reader {
  /** Adds the file's requirements, rules and settings to the collector. */
  read(input: InputFile, collector: Collector): Promise<Offered>;
  /** For a lock: just its versions, for --lock. Throws if it is not valid. */
  pins?(text: string): Pins;
}

export const pinsSchema = z.array(z.object({ name: z.string(), version: z.string().optional() }));
export type Pins = z.infer<typeof pinsSchema>;

/** What is wanted of one manifest or lock. Names are normalised. */
export interface Selection {
  /** False if the file is read only for a group. */
  dependencies: boolean;
  extras: readonly string[];
  allExtras?: boolean;
  groups: readonly string[];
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
}

/** The extras and groups that a file has. */
export interface Offered extends Offers {
  /** Only a build can tell which extras there are. */
  isOpen?: boolean;
  /** Nothing is known, because the file has faults or was not fetched. */
  isUnread?: boolean;
}

export function chosenOf(offered: readonly string[], wanted: readonly string[], all = false): string[] {
  return offered.filter((name) => all || wanted.includes(normalizeName(name)));
}
