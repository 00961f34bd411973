// What committed transactions leave behind: an entry each, and the files that they took away.
import { rm } from "node:fs/promises";
import path from "node:path";
import * as z from "zod";
import { UnknotError } from "../../../shared/errors";
import { readJson, writeAtomically } from "../system";
import { storedPath } from "./journal";
import { ENTRY, JOURNAL, type Store, transactionFolders } from "./store";

const FORMAT = 1;
const FORMER = "former.json";
const MAX_ENTRIES = 20;
const DEFAULT_MEGABYTES = 1000;

/** One installed copy of a project. `digest` is the sha256 of its RECORD, so no other copy has the same. */
const copySchema = z.object({ version: z.string(), info: storedPath, digest: z.string() });
export type Copy = z.infer<typeof copySchema>;

const entrySchema = z.object({
  format: z.literal(FORMAT),
  time: z.string(),
  action: z.enum(["install", "uninstall", "undo"]),
  /** For an undo: it went back to before the entry of this id. */
  undid: z.number().optional(),
  packages: z.array(z.object({ name: z.string(), before: z.array(copySchema), after: z.array(copySchema) })),
  /** Of the files that were taken away. */
  bytes: z.number(),
});
export type Summary = Pick<z.infer<typeof entrySchema>, "action" | "undid" | "packages">;
export type Entry = z.infer<typeof entrySchema> & { id: number; folder: string };

/** For each path that a transaction touched: where what was there before is kept, or null if nothing was. */
export type Former = Map<string, string | null>;
const formerSchema = z.array(z.tuple([storedPath, storedPath.nullable()]));

/** This commits the transaction. */
export async function writeEntry(folder: string, summary: Summary, former: Former, bytes: number): Promise<void> {
  await writeAtomically(path.join(folder, FORMER), JSON.stringify([...former]));
  const entry = { format: FORMAT, time: new Date().toISOString(), ...summary, bytes };
  await writeAtomically(path.join(folder, ENTRY), JSON.stringify(entry));
}

/** Oldest first. It starts after any entry that is damaged or of a later format, as no undo could get past that. */
export function readHistory(store: Store): Entry[] {
  let entries: Entry[] = [];
  for (const { id, path: folder, state } of transactionFolders(store)) {
    if (state !== "committed") continue;
    const entry = readJson(path.join(folder, ENTRY), entrySchema);
    entries = entry ? [...entries, { ...entry, id, folder }] : [];
  }
  return entries;
}

export function readFormer({ folder, id }: Entry): Former {
  const file = path.join(folder, FORMER);
  const rows = readJson(file, formerSchema);
  if (!rows) throw new UnknotError(`change ${id} cannot be undone: ${file} is damaged`);
  return new Map(rows);
}

export function historyLimit(): { entries: number; bytes: number } {
  const text = process.env.UNKNOT_HISTORY_MB?.trim() || String(DEFAULT_MEGABYTES);
  if (!/^\d+$/.test(text)) throw new UnknotError(`UNKNOT_HISTORY_MB must be a whole number, and is "${text}"`);
  return { entries: Number(text) === 0 ? 0 : MAX_ENTRIES, bytes: Number(text) * 1e6 };
}

/** Drops the oldest entries that are over the limit. The latest stays whatever its size. It needs the lock. */
export async function trimHistory(store: Store, limit: ReturnType<typeof historyLimit>): Promise<void> {
  const sizes = new Map(readHistory(store).map(({ folder, bytes }) => [folder, bytes]));
  const folders = transactionFolders(store).filter(({ state }) => state === "committed");
  let total = [...sizes.values()].reduce((sum, bytes) => sum + bytes, 0);
  for (const [i, { path: folder }] of folders.entries()) {
    const left = folders.length - i;
    if (left <= limit.entries && (left === 1 || total <= limit.bytes)) break;
    total -= sizes.get(folder) ?? 0;
    try {
      // In this order, so that what remains is never taken for a transaction to roll back, nor for a whole entry.
      for (const name of [JOURNAL, ENTRY]) await rm(path.join(folder, name), { force: true, maxRetries: 3 });
      await rm(folder, { recursive: true, force: true });
    } catch {
      // A file is in use. The next transaction tries again.
    }
  }
}
