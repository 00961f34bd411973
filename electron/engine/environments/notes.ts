// What Unknot knows of an environment that no standard record has a place for.
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";
import * as z from "zod";
import { OVERRULINGS, type UnmetDeclaration } from "../../../shared/model";
import { readJson } from "../system";
import type { Store } from "../transaction";
import { type InstalledPackage, readInfo } from "./installed";

const FORMAT = 1;

/** The reason of a rule that is made from a note, and that the user has not written. */
export const EARLIER_INSTALL = "Accepted at an earlier install.";

const notesSchema = z.object({
  format: z.literal(FORMAT),
  /** Projects that the user named when they were installed already, so that they have no REQUESTED file. */
  requested: z.array(z.string()),
  /** Declarations that an install left unmet on purpose. */
  accepted: z.array(
    z.object({
      from: z.string(),
      fromVersion: z.string(),
      requirement: z.string(),
      found: z.string().optional(),
      cause: z.enum(OVERRULINGS),
      rules: z.array(z.string()).optional(),
    }),
  ),
});
export type Notes = z.infer<typeof notesSchema>;

export function notesFile({ folder }: Store): string {
  return path.join(folder, "notes.json");
}

export function readNotes(store: Store, file = notesFile(store)): Notes {
  return readJson(file, notesSchema) ?? { format: FORMAT, requested: [], accepted: [] };
}

export function isRequested(installed: InstalledPackage, notes: Notes): boolean {
  return notes.requested.includes(installed.name) || readInfo(installed, "REQUESTED") !== undefined;
}

export async function stageNotes(notes: Notes, store: Store, mirror: string): Promise<void> {
  const staged = path.join(mirror, path.relative(store.root, notesFile(store)));
  await mkdir(path.dirname(staged), { recursive: true });
  await writeFile(staged, JSON.stringify(notes));
}

/** A note holds only for the very versions that it was made for. */
export function acceptanceOf(
  unmet: Omit<UnmetDeclaration, "cause">,
  { accepted }: Notes,
): Notes["accepted"][number] | undefined {
  const fields = ["from", "fromVersion", "requirement", "found"] as const;
  return accepted.find((each) => fields.every((field) => each[field] === unmet[field]));
}

/** The notes once a change has been made, or undefined if they stay as they are. */
export function notesAfter(
  notes: Notes,
  unmet: readonly UnmetDeclaration[],
  requested: Iterable<string>,
  stored = notes,
): Notes | undefined {
  const accepted = unmet.flatMap((each) => {
    const cause = OVERRULINGS.find((overruling) => overruling === each.cause);
    const { from, fromVersion, requirement, found, rules } = each;
    return cause ? { from, fromVersion, requirement, found, cause, rules } : (acceptanceOf(each, notes) ?? []);
  });
  const after: Notes = { format: FORMAT, requested: [...new Set(requested)].sort(), accepted };
  return JSON.stringify(after) === JSON.stringify(stored) ? undefined : after;
}
