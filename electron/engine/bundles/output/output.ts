// Where a bundle goes. It is written beside that place, and takes it only when complete.

import { closeSync, openSync } from "node:fs";
import { mkdir, mkdtemp, readdir, realpath, rm } from "node:fs/promises";
import { hostname } from "node:os";
import path from "node:path";
import { UnknotError } from "../../../../shared/errors";
import { FolderSink, type Sink, TarWriter, ZipWriter } from "../../archive";
import { ARCHIVE, readManifest } from "../../inventories";
import { entryAt, hasProcess, ifExists, missingFolders, removeIfEmpty, renamePatiently, statOf } from "../../system";
import { earlierBundle } from "./earlier";

/** A folder for each of several bundles, or the archive's name with theirs added. */
export function placeOfCell(shared: string, cell: string): string {
  return ARCHIVE.test(shared) ? shared.replace(ARCHIVE, (end) => `-${cell}${end}`) : path.join(shared, cell);
}

export async function outputFor(named: string, cell?: string): Promise<string> {
  if (/\.(?:7z|rar|tar|exe|t?(?:xz|bz2|zst))$|(?<!\.tar)\.gz$/i.test(named))
    throw new UnknotError(`${named}: a bundle is a folder, a .zip or a .tar.gz`);
  const isParentFolder = cell !== undefined && !ARCHIVE.test(named);
  if (isParentFolder && (await statOf(named))?.isDirectory() && (await readManifest(named)))
    throw new UnknotError(`${named} is one bundle, and there are now several; remove it, or choose another folder`);
  const own = cell === undefined ? named : placeOfCell(named, cell);
  const [firstMissing] = await missingFolders(own);
  const existing = firstMissing ? path.dirname(firstMissing) : own;
  return path.join(await realpath(existing), path.relative(existing, own));
}

const workPrefix = (output: string): string => `.${path.basename(output)}.unknot-${hostname().replace(/\W/g, "")}-`;

/** Clears away what a killed run has left. If it was between its two renames, the earlier bundle comes back. */
export async function sweep(output: string): Promise<void> {
  const [parent, prefix] = [path.dirname(output), workPrefix(output)];
  for (const name of (await ifExists(readdir(parent))) ?? []) {
    if (name.startsWith(prefix) && !hasProcess(Number.parseInt(name.slice(prefix.length), 10)))
      await discard(path.join(parent, name), output);
  }
}

async function discard(work: string, output: string): Promise<void> {
  const old = path.join(work, "old");
  if (entryAt(old) && entryAt(path.join(work, "new")) && !entryAt(output)) await renamePatiently(old, output);
  // On Windows a Python that still runs from the earlier bundle holds its files. The next run tries again.
  await rm(work, { recursive: true, force: true, maxRetries: 5 }).catch(() => {});
}

/** Changes when an archive there does. */
export function stateOf(output: string): string {
  const { size, mtimeMs } = entryAt(output) ?? {};
  return `${size} ${mtimeMs}`;
}

/**
 * `before` is the output's state at the review. `fill` gets a scratch folder too, and `top`, which is what an archive
 * puts before every name.
 */
export async function writeOutput<T>(
  output: string,
  name: string,
  before: string,
  fill: (sink: Sink, top: string, scratch: string) => Promise<T>,
): Promise<T> {
  const parent = path.dirname(output);
  const made = await missingFolders(parent);
  await mkdir(parent, { recursive: true });
  const work = await mkdtemp(path.join(parent, `${workPrefix(output)}${process.pid}-`));
  try {
    const fresh = path.join(work, "new");
    const result = await (ARCHIVE.test(output)
      ? writeArchive(fresh, output, (sink) => fill(sink, `${name}/`, work))
      : fill(new FolderSink(fresh), "", work));
    // Much time has passed since the review.
    if (stateOf(output) !== before || !ARCHIVE.test(output)) await earlierBundle(output);
    if (entryAt(output)?.isDirectory()) await renamePatiently(output, path.join(work, "old"));
    await renamePatiently(fresh, output);
    return result;
  } finally {
    await discard(work, output);
    removeIfEmpty(made);
  }
}

async function writeArchive<T>(file: string, output: string, fill: (sink: Sink) => Promise<T>): Promise<T> {
  const descriptor = openSync(file, "wx");
  try {
    const writer = /\.zip$/i.test(output) ? new ZipWriter(descriptor) : new TarWriter(descriptor);
    const result = await fill(writer);
    writer.finish();
    return result;
  } finally {
    closeSync(descriptor);
  }
}
