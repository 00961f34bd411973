import { lstat, readdir, readFile, realpath } from "node:fs/promises";
import path from "node:path";
import { getOrCreate } from "../../../shared/collections";
import { tryParse, UnknotError } from "../../../shared/errors";
import type { InstalledPackage } from "../python/installed";
import type { Interpreter } from "../python/interpreter";
import { ifExists, isInside } from "../system/files";
import { parseRecord } from "./record";

async function recordedFiles({ infoPath }: InstalledPackage): Promise<string[] | undefined> {
  const text = await ifExists(readFile(path.join(infoPath, "RECORD"), "utf8"));
  const rows = text === undefined ? undefined : tryParse(() => parseRecord(text));
  return rows?.map((row) => path.resolve(path.dirname(infoPath), row.path));
}

/** Throws if it is not known which files are the package's. */
export async function filesOf(installed: InstalledPackage): Promise<string[]> {
  const files = await recordedFiles(installed);
  if (files) return files;
  const { name, version, infoPath } = installed;
  throw new UnknotError(
    `${name} ${version} cannot be replaced: ${infoPath} has no usable RECORD of its files. Remove it with the tool that installed it`,
  );
}

/**
 * What to take away to uninstall these packages: their files, the bytecode of those, and their .dist-info folders.
 * Whatever a RECORD says, files outside the environment stay, and so do those that a remaining package also claims.
 */
export async function pathsToRemove(
  leaving: readonly InstalledPackage[],
  staying: readonly InstalledPackage[],
  { prefix, paths }: Interpreter,
): Promise<string[]> {
  if (leaving.length === 0) return [];
  const claimed = new Set<string>();
  for (const other of staying) for (const file of (await recordedFiles(other)) ?? []) claimed.add(file);
  const roots = await Promise.all(
    [prefix, paths.purelib, paths.platlib, paths.scripts].map((root) => ifExists(realpath(root))),
  );
  const insideFolders = new Map<string, Promise<boolean>>();
  const isInEnvironment = (folder: string): Promise<boolean> =>
    getOrCreate(insideFolders, folder, async () => {
      const real = await ifExists(realpath(folder));
      return real !== undefined && roots.some((root) => root !== undefined && (root === real || isInside(root, real)));
    });
  const bytecodeListings = new Map<string, Promise<string[] | undefined>>();

  const doomed = new Set<string>();
  for (const installed of leaving) {
    const files = await filesOf(installed);
    doomed.add(installed.infoPath);
    for (const file of files) {
      if (isInside(installed.infoPath, file) || claimed.has(file) || !(await isInEnvironment(path.dirname(file))))
        continue;
      const stats = await ifExists(lstat(file));
      if (stats && !stats.isDirectory()) doomed.add(file);
      const cache = path.join(path.dirname(file), "__pycache__");
      if (!file.endsWith(".py") || !(await isInEnvironment(cache))) continue;
      const compiled = (await getOrCreate(bytecodeListings, cache, () => ifExists(readdir(cache)))) ?? [];
      const stem = `${path.basename(file, ".py")}.`;
      for (const name of compiled)
        if (name.startsWith(stem) && name.endsWith(".pyc")) doomed.add(path.join(cache, name));
    }
  }
  return [...doomed];
}
