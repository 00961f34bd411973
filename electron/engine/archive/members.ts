// A folder, a ZIP and a tar archive, all read as one list of members.
import { closeSync, createReadStream, lstatSync, openSync, readlinkSync, writeFileSync } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import path from "node:path";
import { Parser, type ReadEntry } from "tar";
import { messageOf, ParseError } from "../../../shared/errors";
import { compareText, formatBytes } from "../../../shared/text";
import { listTree, relativeName, withTemporaryFolder } from "../system";
import { isLink, MAX_UNPACKED_BYTES, tidyName } from "./entries";
import { withFileSource } from "./file-source";
import { type ByteSource, MAX_ENTRY_IN_MEMORY, readDirectory, readEntry, streamEntry } from "./zip";

export interface FileMember {
  kind: "file";
  size: number;
  executable: boolean;
  read(): AsyncIterable<Buffer> | Iterable<Buffer>;
}
export type Member = FileMember | { kind: "link"; target: string } | { kind: "folder" };

/** By relative name with forward slashes, in the order of the names. */
export type Members = Map<string, Member>;

const CHUNK_BYTES = 2 ** 20;

export interface MemberOptions {
  signal?: AbortSignal;
  /** A tar archive is read no further than to the first member that this accepts. */
  until?(name: string): boolean;
}

/** Throws a ParseError for an archive that is damaged, or of another kind. */
export async function withMembers<T>(
  location: string,
  options: MemberOptions,
  use: (members: Members) => Promise<T>,
): Promise<T> {
  const sorted = (members: Members): Promise<T> => use(new Map([...members].sort(([a], [b]) => compareText(a, b))));
  if ((await stat(location)).isDirectory()) return sorted(folderMembers(await realpath(location)));
  return withFileSource(location, async (source) => {
    const start = (await source.read(0, 262)).toString("latin1");
    if (start.startsWith("PK")) return sorted(await zipMembers(source));
    if (!start.startsWith("\x1f\x8b") && !start.endsWith("ustar"))
      throw new ParseError("it is neither a ZIP nor a .tar.gz; unpack it, and name the folder");
    return withTemporaryFolder(async (work) => sorted(await tarMembers(location, path.join(work, "spool"), options)));
  });
}

/** Undefined unless it is a file, and small enough to hold. */
export async function bytesOf(member: Member | undefined): Promise<Buffer | undefined> {
  if (member?.kind !== "file" || member.size > MAX_ENTRY_IN_MEMORY) return undefined;
  const chunks: Buffer[] = [];
  for await (const chunk of member.read()) chunks.push(chunk);
  return Buffer.concat(chunks);
}

export async function textOf(member: Member | undefined): Promise<string | undefined> {
  return (await bytesOf(member))?.toString("utf8");
}

/** The member for the first of these names that is there. */
export function firstMember(members: Members, names: readonly string[]): Member | undefined {
  return names.map((name) => members.get(name)).find(Boolean);
}

/** Those below a folder, by their names within it. */
export function membersBelow(members: Members, folder: string): Members {
  if (folder === "") return members;
  return new Map(
    [...members].flatMap(([name, member]) =>
      name.startsWith(`${folder}/`) ? [[name.slice(folder.length + 1), member] as const] : [],
    ),
  );
}

export function partOfFile(file: string, start: number, size: number, executable = false): FileMember {
  async function* read(): AsyncGenerator<Buffer> {
    for (let at = 0; at < size; at += CHUNK_BYTES) {
      const length = Math.min(CHUNK_BYTES, size - at);
      const chunk = await withFileSource(file, (source) => source.read(start + at, start + at + length));
      if (chunk.length < length) throw new ParseError(`${file} changed while it was read`);
      yield chunk;
    }
  }
  return { kind: "file", size, executable, read };
}

function folderMembers(root: string): Members {
  const { files, folders } = listTree(root);
  const nameOf = (location: string): string => relativeName(root, location);
  const members: Members = new Map(folders.slice(1).map((folder) => [nameOf(folder), { kind: "folder" }]));
  for (const file of files) {
    const stats = lstatSync(file);
    if (stats.isSymbolicLink()) members.set(nameOf(file), { kind: "link", target: readlinkSync(file) });
    else if (stats.isFile()) members.set(nameOf(file), partOfFile(file, 0, stats.size, (stats.mode & 0o111) !== 0));
  }
  return members;
}

async function zipMembers(source: ByteSource): Promise<Members> {
  const members: Members = new Map();
  const directory = await readDirectory(source);
  requireWithinLimit(directory.reduce((sum, { size }) => sum + size, 0));
  for (const entry of directory) {
    const name = tidyName(entry.name, "its folder");
    const { size, mode } = entry;
    if (/[/\\]$/.test(entry.name)) members.set(name, { kind: "folder" });
    else if (isLink(entry)) members.set(name, { kind: "link", target: (await readEntry(source, entry)).toString() });
    else
      members.set(name, {
        kind: "file",
        size,
        executable: (mode & 0o111) !== 0,
        read: () => streamEntry(source, entry),
      });
  }
  members.delete("");
  return members;
}

/** A compressed stream can be read only from its start, so the files are laid end to end in `spool`. */
async function tarMembers(archive: string, spool: string, { signal, until }: MemberOptions): Promise<Members> {
  const members: Members = new Map();
  const descriptor = openSync(spool, "w");
  let length = 0;
  let isDone = false;
  let failure: unknown;
  function take(entry: ReadEntry): void {
    const name = tidyName(entry.path, "its folder");
    const { type, size, mode = 0, linkpath = "" } = entry;
    const twin = type === "Link" ? members.get(tidyName(linkpath, "its folder")) : undefined;
    if (twin) members.set(name, twin);
    else if (type === "Directory") members.set(name, { kind: "folder" });
    else if (type === "SymbolicLink") members.set(name, { kind: "link", target: linkpath });
    else if (type.endsWith("File")) {
      members.set(name, partOfFile(spool, length, size, (mode & 0o111) !== 0));
      length += size;
      requireWithinLimit(length);
      entry
        .on("data", (chunk) => writeFileSync(descriptor, chunk))
        .on("end", () => (isDone ||= Boolean(until?.(name))));
    }
    entry.resume();
  }
  const parser = new Parser({ strict: true, onReadEntry: take }).on("error", (error: unknown) => {
    failure ??= error;
  });
  try {
    for await (const chunk of createReadStream(archive, { signal })) {
      parser.write(chunk);
      if (isDone || failure) break;
    }
    if (!isDone && !failure) parser.end();
  } finally {
    closeSync(descriptor);
  }
  if (failure instanceof ParseError) throw failure;
  if (failure) throw new ParseError(`it cannot be unpacked: ${messageOf(failure).replace(/^TAR_\w+: /, "")}`);
  members.delete("");
  return members;
}

function requireWithinLimit(bytes: number): void {
  if (bytes > MAX_UNPACKED_BYTES)
    throw new ParseError(`it unpacks to more than the limit of ${formatBytes(MAX_UNPACKED_BYTES)}`);
}
