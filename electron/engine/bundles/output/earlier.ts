import { readdir } from "node:fs/promises";
import path from "node:path";
import { isCancellation, UnknotError } from "../../../../shared/errors";
import { someOf } from "../../../../shared/text";
import { textOf } from "../../archive";
import { digestOf, matchesRecord, parseRecord } from "../../environments";
import { BUNDLE_RECORD, type Manifest } from "../../index";
import { ARCHIVE, JUNK_FILE, readManifest, withBundleFiles } from "../../inventories";
import { entryAt, missingFolders, statOf } from "../../system";

export interface Earlier {
  manifest: Manifest;
  /** Its files that someone has edited. */
  changed: string[];
}

/** Undefined if the place is free. Throws if it holds anything but a bundle. */
export async function earlierBundle(output: string, signal?: AbortSignal): Promise<Earlier | undefined> {
  const stats = entryAt(output);
  if (!stats) {
    const above = path.dirname((await missingFolders(output))[0] ?? output);
    if (!(await statOf(above))?.isDirectory())
      throw new UnknotError(`${output} cannot be made: ${above} is not a folder`);
    return undefined;
  }
  const isFolder = !ARCHIVE.test(output);
  const isRightKind = isFolder ? stats.isDirectory() : stats.isFile();
  if (isFolder && isRightKind && (await readdir(output)).length === 0) return undefined;
  const manifest = isRightKind
    ? await readManifest(output, signal).catch((error: unknown) =>
        isFolder || isCancellation(error) ? Promise.reject(error) : undefined,
      )
    : undefined;
  if (!manifest)
    throw new UnknotError(`${output} exists and is not an earlier bundle, so it is not replaced; choose another place`);
  return withBundleFiles(output, signal, async (members) => {
    const rows = parseRecord((await textOf(members.get(BUNDLE_RECORD))) ?? "");
    const own = new Map(rows.map((row) => [row.path.normalize(), row]));
    const added = [...members].flatMap(([name, { kind }]) =>
      kind === "folder" || own.has(name.normalize()) || JUNK_FILE.test(name) ? [] : name,
    );
    if (added.length)
      throw new UnknotError(
        `${output} is an earlier bundle, but files were added to it (${someOf(added, 3)}); move them, or remove it`,
      );
    // The RECORD was written last, which spares reading gigabytes.
    const timeOf = (name: string): number => entryAt(path.join(output, name))?.mtimeMs ?? 0;
    const written = timeOf(BUNDLE_RECORD);
    const changed: string[] = [];
    for (const [name, member] of members) {
      signal?.throwIfAborted();
      const row = own.get(name.normalize());
      if (member.kind !== "file" || !row?.hash.startsWith("sha256=")) continue;
      if (
        String(member.size) !== row.size ||
        (timeOf(name) > written && !matchesRecord(await digestOf(member.read()), row.hash))
      )
        changed.push(name);
    }
    return { manifest, changed };
  });
}
