// Brings a pylock.toml of Unknot's up to date, entry by entry.
import { isDeepStrictEqual } from "node:util";
import { parse } from "smol-toml";
import * as z from "zod";
import { UnknotError } from "../../../../shared/errors";
import { normalizeName } from "../../../../shared/packaging";
import { compareText, lineEndOf } from "../../../../shared/text";
import { attempt } from "../../system";

const lockSchema = z.looseObject({ packages: z.array(z.looseObject({ name: z.string() })).default([]) });

/** Before each table that is not a part of an entry, and before the comments above it. */
const TABLE_START = /(?<=\n)(?<!(?:^|\n)[ \t]*#.*\r?\n)(?=(?:[ \t]*#.*\r?\n)*[ \t]*\[(?!\[?\s*packages\s*\.))/;
const COMMENT = /^(?:[^"'#\n]|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')*(#.*)/gm;

interface Part {
  text: string;
  /** Absent for what comes before the entries, and for other tables. */
  name?: string;
}

function partsOf(text: string): Part[] {
  return text.split(TABLE_START).map((part) => {
    const name = attempt(() => lockSchema.parse(parse(part)).packages[0]?.name);
    return { text: part, name: name && normalizeName(name) };
  });
}

/** The comments within an entry that is replaced go above it. */
function commentsOf({ text }: Part): string {
  return [...text.matchAll(COMMENT)].map(([, comment]) => `${comment}\n`).join("");
}

/** Takes the entries that `changed` names from `fresh`. Those that it lacks are removed. */
export function withLockEntries(source: string, current: string, fresh: string, changed: ReadonlySet<string>): string {
  const end = lineEndOf(current);
  const coming = partsOf(fresh).filter(({ name }) => name && changed.has(name));
  const old = partsOf(current.replace(/\r\n/g, "\n").replace(/^packages = \[\s*\]\n/m, ""));
  const parts = old.filter(({ name }) => !name || !changed.has(name));
  for (const { name = "", text } of coming) {
    const replaced = old.filter((part) => part.name === name);
    const [first] = replaced;
    const next = first
      ? parts.findIndex((part) => old.indexOf(part) > old.indexOf(first))
      : parts.findIndex((part) => compareText(part.name ?? "", name) > 0);
    const part = { name, text: replaced.map(commentsOf).join("") + text };
    parts.splice(next < 0 ? parts.length : next, 0, part);
    if (first) old[old.indexOf(first)] = part;
  }
  const body = parts.map(({ text }) => text.trimEnd()).join("\n\n");
  const text = `${body}${parts.some(({ name }) => name) ? "" : "\npackages = []"}\n`;

  const read = (lock: string, isWanted: (name: string) => boolean): unknown[] =>
    lockSchema.parse(parse(lock)).packages.filter(({ name }) => isWanted(normalizeName(name)));
  const agrees = (lock: string, isWanted: (name: string) => boolean): boolean =>
    isDeepStrictEqual(new Set(read(text, isWanted)), new Set(read(lock, isWanted)));
  if (!attempt(() => agrees(fresh, (name) => changed.has(name)) && agrees(current, (name) => !changed.has(name))))
    throw new UnknotError(
      `${source} was not written: its layout could not be kept. Write it afresh with unknot resolve -o`,
    );
  return text.replaceAll("\n", end);
}
