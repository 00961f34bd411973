// The steps that the readers of tools' locks have in common.
import { createHash } from "node:crypto";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type * as z from "zod";
import { memoize } from "../../../../shared/collections";
import { ParseError, UnknotError } from "../../../../shared/errors";
import { describeOrigin, type Origin } from "../../../../shared/model";
import { compareText } from "../../../../shared/text";
import { attempt, parseTomlFile, type TomlFile } from "../../system";
import type { Collector } from "../model/collector";
import type { LockEntry, LockedFile } from "../model/lock";
import type { LockInput } from "../readers/reader";

interface LockFormat<T> {
  /** As messages call it. */
  name: string;
  /** The keys of its format's version, and the versions that Unknot reads. */
  versionAt: string[];
  known: RegExp;
  /** Later versions that only add to those. */
  compatible?: RegExp;
  schema: z.ZodType<T>;
  /** Takes its lists of files out of the text, ahead of the parser. */
  lift?(text: string): { text: string; lifted: LockedFile[][] };
}

export interface LockFile<T> {
  data: T;
  lifted: LockedFile[][];
  /** Finding any key's line takes long in a large lock. These two look at whole lines only. */
  originOf(key: string): Origin;
  packageOrigin(index: number): Origin;
}

export function checkVersion(toml: TomlFile, format: Omit<LockFormat<unknown>, "schema">, collector: Collector): void {
  const { name, versionAt, known, compatible } = format;
  const version = versionAt.reduce((table: unknown, key) => Object(table)[key], toml.table);
  if (known.test(String(version))) return;
  const [origin, key] = [toml.originOf(...versionAt), versionAt.at(-1)];
  if (compatible?.test(String(version)))
    collector.warn(origin, `${key} ${version} is newer than Unknot knows, and what it adds is ignored`);
  else {
    const cause =
      version === undefined ? `this ${name} has no ${key}` : `Unknot does not read ${key} ${version} of ${name}`;
    throw new UnknotError(`${describeOrigin(origin)}: ${cause}`);
  }
}

function linesStarting(text: string, start: string): number[] {
  const lines: number[] = [];
  for (let [at, line] = [0, 1]; at > 0 || line === 1; at = text.indexOf("\n", at) + 1, line++)
    if (text.startsWith(start, at)) lines.push(line);
  return lines;
}

/** A window reads its lock again for each edit, so the last is remembered. */
export function lockReader<T>(format: LockFormat<T>): (input: LockInput, collector: Collector) => LockFile<T> {
  let last: { key: string; text: string; toml: TomlFile; lifted: LockedFile[][]; file?: LockFile<T> } | undefined;
  return ({ text, source, folder }, collector) => {
    const key = `${folder} ${source}`;
    if (last?.key !== key || last.text !== text) {
      const { text: rest, lifted } = format.lift?.(text) ?? { text, lifted: [] };
      last = { key, text, lifted, toml: parseTomlFile(rest, source) };
    }
    checkVersion(last.toml, format, collector);
    if (!last.file) {
      const headers = linesStarting(text, "[[package]]");
      last.file = {
        lifted: last.lifted,
        data: last.toml.checked(format.schema),
        originOf: memoize((name) => ({ source, line: linesStarting(text, `${name} =`).at(-1) ?? 1 })),
        packageOrigin: (index) => ({ source, line: headers[index] ?? 1 }),
      };
    }
    return last.file;
  };
}

/** A path in a lock starts at the lock. One on a server may not lead to this machine's files. */
export function urlOfPath(relative: string, { folder, url }: Pick<LockInput, "folder" | "url">): string {
  if (url) throw new ParseError(`${relative} is a path, and the lock is on a server`);
  return pathToFileURL(path.resolve(folder, relative.replaceAll("\\", "/"))).href;
}

/** An entry for another target is passed over, whatever is wrong with it. */
export function orFaulty(entry: LockEntry, rest: () => Partial<LockEntry>): LockEntry {
  try {
    return { ...entry, ...rest() };
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    return { ...entry, fault: error.message };
  }
}

/** From "sha256:…". */
export function toHashes(hash: string | undefined): Record<string, string> {
  const [algorithm, digest] = hash?.toLowerCase().split(":") ?? [];
  return algorithm && digest ? { [algorithm]: digest } : {};
}

/** The tools tell a stale lock by the sha256 of Python's `json.dumps(…, sort_keys=True)`. */
export function contentHash(content: unknown, space = " "): string {
  const dump = (value: unknown): string => {
    if (Array.isArray(value)) return `[${value.map(dump).join(`,${space}`)}]`;
    if (value && typeof value === "object" && !(value instanceof Date)) {
      const pairs = Object.entries(value)
        .filter(([, each]) => each !== undefined)
        .sort(([a], [b]) => compareText(a, b));
      return `{${pairs.map(([key, each]) => `${dump(key)}:${space}${dump(each)}`).join(`,${space}`)}}`;
    }
    const json = typeof value === "bigint" ? String(value) : JSON.stringify(value);
    return json.replace(/[^ -~]/g, (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, "0")}`);
  };
  return createHash("sha256").update(dump(content)).digest("hex");
}

/** `expected` has the hash as each release of the tool works it out. */
export function staleByHash(
  { manifest }: LockInput,
  recorded: string | undefined,
  expected: (table: TomlFile["table"]) => string[],
): string[] {
  const table = manifest && attempt(() => parseTomlFile(manifest.text, manifest.source).table);
  return !manifest || !table || !recorded || expected(table).includes(recorded)
    ? []
    : [`${manifest.source} has changed since it was locked`];
}
