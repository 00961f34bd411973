// A line of steps is on disk before any of them is taken. The first line has the format.
import { closeSync, fsyncSync, openSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import * as z from "zod";
import { UnknotError } from "../../../shared/errors";
import { attempt } from "../system";
import { isStoredPath, JOURNAL } from "./store";

const FORMAT = 1;

export const storedPath = z.string().refine(isStoredPath);

/** `path` is below the store's root, and `kept` and `staged` are below the transaction's folder. */
const stepSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("take"), path: storedPath, kept: storedPath, project: z.string().optional() }),
  z.object({ kind: z.literal("put"), path: storedPath, staged: storedPath }),
  /** A folder that has to be made in place. With `isShared`, others may come to use it too. */
  z.object({ kind: z.literal("make"), path: storedPath, isShared: z.boolean().optional() }),
  /** No step, but the .dist-info folders that a site-packages had before any. The root's own path is empty. */
  z.object({ kind: z.literal("site"), path: storedPath.or(z.literal("")), infos: z.array(z.string()) }),
  /** The root is made a virtual environment. */
  z.object({ kind: z.literal("venv") }),
]);
export type Step = z.infer<typeof stepSchema>;

export class Journal {
  private header = `${JSON.stringify({ format: FORMAT })}\n`;

  constructor(private readonly folder: string) {}

  write(steps: readonly Step[]): void {
    const descriptor = openSync(path.join(this.folder, JOURNAL), "a");
    try {
      writeFileSync(descriptor, `${this.header}${JSON.stringify(steps)}\n`);
      this.header = "";
      // Some network file systems do not support fsync.
      attempt(() => fsyncSync(descriptor));
    } finally {
      closeSync(descriptor);
    }
  }
}

export function readJournal(folder: string): Step[] {
  const file = path.join(folder, JOURNAL);
  // A last line with no end was cut short, so none of its steps was taken.
  const lines = readFileSync(file, "utf8").split("\n").slice(0, -1);
  function parse<T>(index: number, schema: z.ZodType<T>): T {
    const value = attempt(() => schema.parse(JSON.parse(lines[index] ?? "")));
    if (value === undefined) throw new UnknotError(`${file}, line ${index + 1}: the journal is damaged`);
    return value;
  }
  if (lines.length === 0) return [];
  const { format } = parse(0, z.object({ format: z.number() }));
  if (format !== FORMAT) throw new UnknotError(`${file}, line 1: format ${format} needs a newer Unknot`);
  return lines.slice(1).flatMap((_, i) => parse(i + 1, z.array(stepSchema)));
}
