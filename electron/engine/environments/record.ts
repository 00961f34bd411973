import { createHash, type Hash } from "node:crypto";
import { createReadStream } from "node:fs";
import path from "node:path";
import { parse } from "csv-parse/sync";
import { getOrCreate } from "../../../shared/collections";
import { messageOf, ParseError, tryParse } from "../../../shared/errors";
import type { FileFault } from "../../../shared/model";
import type { Content } from "../archive";
import { attempt, pathKey, statOf } from "../system";
import { type InstalledPackage, readInfo } from "./installed";

/** A row of RECORD. `hash` is "sha256=…" in unpadded URL-safe base64, or empty. */
export interface RecordRow {
  path: string;
  hash: string;
  size: string;
}

export function parseRecord(text: string): RecordRow[] {
  const toRow = (row: string[]): RecordRow => ({ path: row[0] ?? "", hash: row[1] ?? "", size: row[2] ?? "" });
  // Nearly all have no quotes, and a large environment has a hundred thousand rows.
  if (!text.includes('"'))
    return text
      .split(/[\r\n]+/)
      .filter(Boolean)
      .map((line) => toRow(line.split(",")));
  try {
    const options = {
      relaxColumnCount: true,
      relaxQuotes: true,
      skipEmptyLines: true,
      recordDelimiter: ["\r\n", "\n", "\r"],
    };
    return parse(text, options).map(toRow);
  } catch (error) {
    throw new ParseError(`its RECORD cannot be read: ${messageOf(error)}`);
  }
}

export function formatRecord(rows: readonly RecordRow[]): string {
  const quote = (field: string): string => (/[",\r\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field);
  return rows.map(({ path, hash, size }) => `${quote(path)},${hash},${size}\r\n`).join("");
}

/** A new hash of the kind that a row has, unless it has none or one that is not known. */
export function recordHashing(recorded: string): Hash | undefined {
  const algorithm = /^(\w+)=/
    .exec(recorded)?.[1]
    ?.replace("_", "-")
    .replace(/^blake2b$/, "$&512")
    .replace(/^blake2s$/, "$&256");
  return algorithm ? attempt(() => createHash(algorithm)) : undefined;
}

/** The sha256, as a RECORD spells it. */
export async function digestOf(content: Content): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of content) hash.update(chunk);
  return hash.digest("base64url");
}

/** Some tools pad the digest, or write it in hex. */
export function matchesRecord(base64url: string, recorded: string): boolean {
  if (recorded === `sha256=${base64url}`) return true;
  const digest = recorded.replace(/^\w+=|=+$/g, "");
  return digest === base64url || digest.toLowerCase() === Buffer.from(base64url, "base64url").toString("hex");
}

export type RecordedFile = RecordRow & { file: string };

/** Undefined if it has no RECORD that can be read. */
export function recordOf(installed: InstalledPackage): RecordedFile[] | undefined {
  const text = readInfo(installed, "RECORD");
  const rows = text === undefined ? undefined : tryParse(() => parseRecord(text));
  const site = path.dirname(installed.infoPath);
  // pip writes the RECORD of a --target before it moves the files there.
  const moved = (written: string): string => (installed.isInTarget ? written.replace(/^\.\.\/\.\.\//, "") : written);
  return rows?.flatMap((row) => (row.path.includes("\0") ? [] : { ...row, file: path.resolve(site, moved(row.path)) }));
}

/** For each file, by its `pathKey`, the packages that list it. */
export function fileOwners(packages: readonly InstalledPackage[]): Map<string, InstalledPackage[]> {
  const claims = new Map<string, InstalledPackage[]>();
  for (const installed of packages)
    for (const { file } of recordOf(installed) ?? []) getOrCreate(claims, pathKey(file), () => []).push(installed);
  return claims;
}

export async function faultOf({ file, hash: recorded, size }: RecordedFile): Promise<FileFault["state"] | undefined> {
  try {
    const stats = await statOf(file);
    if (!stats) return "missing";
    const hash = recordHashing(recorded);
    if (!hash) return stats.isFile() && /^\d+$/.test(size) && stats.size !== Number(size) ? "modified" : undefined;
    if (!stats.isFile()) return "modified";
    for await (const chunk of createReadStream(file, { highWaterMark: Math.min(stats.size + 1, 2 ** 20) }))
      hash.update(chunk);
    return matchesRecord(hash.digest("base64url"), recorded) ? undefined : "modified";
  } catch {
    return "unreadable";
  }
}
