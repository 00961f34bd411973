import { randomUUID } from "node:crypto";
import {
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmdirSync,
  type Stats,
} from "node:fs";
import { cp, open, readdir, realpath, rm, stat, writeFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { ZodType } from "zod";
import { messageOf, UnknotError } from "../../../shared/errors";
import { inMib } from "../../../shared/limits";

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

const CAUSES = new Map([
  ["ENOENT", "no such file or folder"],
  ["ENOTDIR", "a part of the path is not a folder"],
  ["EISDIR", "it is a folder"],
  ["EACCES", "permission denied"],
  ["EPERM", "permission denied, or another program has it open"],
  ["EBUSY", "another program has it open"],
  ["EROFS", "the disk is read-only"],
  ["ENOSPC", "the disk is full"],
  ["EDQUOT", "the disk quota is used up"],
  ["EFBIG", "the file is larger than this system allows"],
  ["ENAMETOOLONG", "the name is too long"],
]);

/** The cause of a system error in plain words. */
export function causeOf(error: unknown): string {
  return CAUSES.get(errorCode(error) ?? "") ?? messageOf(error);
}

/** Any error as one message for the user, naming the file where the system did. */
export function describeError(error: unknown): string {
  const file = error instanceof Error && "path" in error ? error.path : undefined;
  return typeof file === "string" ? `${file}: ${causeOf(error)}` : causeOf(error);
}

/** Undefined if the operation fails because its file does not exist. */
export async function ifExists<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

export function statOf(file: string): Promise<Stats | undefined> {
  return ifExists(stat(file));
}

/** It may be a pipe or a device, whose size is not known beforehand. */
export async function readWithin(file: string, limit: number): Promise<Buffer> {
  const handle = await open(file);
  try {
    const chunks: Buffer[] = [];
    for (let size = 0; size <= limit; ) {
      const buffer = Buffer.allocUnsafe(size ? 2 ** 20 : 2 ** 16);
      const { bytesRead } = await handle.read(buffer, 0, buffer.length, null);
      if (bytesRead === 0) return Buffer.concat(chunks);
      chunks.push(bytesRead < buffer.length ? Buffer.from(buffer.subarray(0, bytesRead)) : buffer);
      size += bytesRead;
    }
    throw Object.assign(new UnknotError(`it is larger than the limit of ${inMib(limit)}`), { path: file });
  } finally {
    await handle.close();
  }
}

/** Undefined if the operation fails, for whatever reason. */
export function attempt<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}

/** Undefined if the file is missing, damaged or of another shape. */
export function readJson<T>(file: string, schema: ZodType<T>): T | undefined {
  // Most packages lack most records, and an exception for each is slow.
  return existsSync(file) ? attempt(() => schema.parse(JSON.parse(readFileSync(file, "utf8")))) : undefined;
}

/** What is at this very place, without following a link there. */
export function entryAt(location: string): Stats | undefined {
  try {
    return lstatSync(location, { throwIfNoEntry: false });
  } catch (error) {
    if (errorCode(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

/** A file by itself, or a folder with all that is below it. A link counts as a file. */
export function listTree(location: string): { files: string[]; folders: string[] } {
  const stats = entryAt(location);
  if (!stats?.isDirectory()) return { files: stats ? [location] : [], folders: [] };
  const [files, folders]: [string[], string[]] = [[], [location]];
  for (const folder of folders)
    for (const entry of readdirSync(folder, { withFileTypes: true }))
      (entry.isDirectory() ? folders : files).push(folder + path.sep + entry.name);
  return { files, folders };
}

export function copyTree(from: string, to: string): Promise<void> {
  return cp(from, to, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
}

/** Equal for two spellings that Windows and macOS take for one file. */
export function pathKey(location: string): string {
  return process.platform === "linux" ? location : location.toLowerCase();
}

export function removeIfEmpty(outermostFirst: readonly string[]): void {
  for (const folder of [...outermostFirst].reverse()) attempt(() => rmdirSync(folder));
}

/** An empty part of a path, or one that is . or .. */
export const UNTIDY_SEGMENT = path.sep === "/" ? /(?:^|\/)\.{0,2}(?:\/|$)/ : /(?:^|[/\\])\.{0,2}(?:[/\\]|$)/;

/** With forward slashes on every system. */
export function relativeName(folder: string, location: string): string {
  const rest =
    location.startsWith(folder) && location[folder.length] === path.sep ? location.slice(folder.length + 1) : "";
  // An install asks this several times of each file, and nearly always of a tidy path inside the folder.
  const relative = rest && !UNTIDY_SEGMENT.test(rest) ? rest : path.relative(folder, location);
  return path.sep === "/" ? relative : relative.replaceAll(path.sep, "/");
}

export function isInside(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative !== "" && relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative);
}

/** With its links resolved, or as it is if it does not exist. */
export function realPlace(location: string): string {
  return attempt(() => realpathSync.native(location)) ?? location;
}

export function isSamePlace(a: string, b: string): boolean {
  return a === b || realPlace(a) === realPlace(b);
}

export function temporaryBeside(file: string): string {
  return `${file}.${randomUUID()}.tmp`;
}

const HELD_OPEN = process.platform === "win32" ? ["EBUSY", "EPERM", "EACCES"] : ["EBUSY"];

/** On Windows a virus scanner or indexer often holds a new file for a moment. */
export async function renamePatiently(from: string, to: string): Promise<void> {
  for (let delay = 25; ; delay *= 2) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (!HELD_OPEN.includes(errorCode(error) ?? "") || delay > 2000) throw error;
      await sleep(delay);
    }
  }
}

/** A reader sees the old content or the new, never a part. It writes through a link, and keeps the permissions. */
export async function writeAtomically(location: string, content: string | Buffer): Promise<void> {
  const file = (await ifExists(realpath(location))) ?? location;
  const mode = (await statOf(file))?.mode;
  const temporary = temporaryBeside(file);
  try {
    await writeFile(temporary, content, { mode });
    await renamePatiently(temporary, file);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

/** The folders that must be made for this one to exist, outermost first. */
export async function missingFolders(folder: string): Promise<string[]> {
  const parent = path.dirname(folder);
  return parent === folder || (await statOf(folder)) ? [] : [...(await missingFolders(parent)), folder];
}

/** In order, and none if the folder cannot be read. */
export async function namesIn(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(() => [])).sort();
}
