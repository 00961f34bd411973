// Where a release's code is read from: a wheel, an environment, or a project's folder.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { present } from "../../../../shared/collections";
import { ParseError } from "../../../../shared/errors";
import { normalizeName } from "../../../../shared/packaging";
import { type ByteSource, readEntry, readWheelDirectory, spanOf, type ZipEntry } from "../../archive";
import { type InstalledPackage, readDirectOrigin, recordOf } from "../../environments";
import type { IndexClient, IndexFile } from "../../index";
import { attempt, mapConcurrently, relativeName } from "../../system";
import { moduleAt } from "./modules";

export interface CodeListing {
  /** The size of each file that is a module, by its path from site-packages. */
  sizes: Map<string, number>;
  /** Changes whenever one of those files does. */
  digest: string;
  /** Whether a build may add modules to these. */
  isUnbuilt?: boolean;
}

export interface CodeFiles {
  /** Stands for the content, where that is known without a look. */
  hash?: string;
  list(): Promise<CodeListing>;
  /** `use` may be called twice for a file. */
  read(paths: readonly string[], use: (path: string, bytes: Buffer) => Promise<void>): Promise<void>;
}

/** Skipping less than this costs more, as a request, than it saves. */
const MAX_GAP_BYTES = 32 * 2 ** 10;
const MAX_RANGE_BYTES = 4 * 2 ** 20;

function digestOf(facts: unknown): string {
  return createHash("sha256").update(JSON.stringify(facts)).digest("hex");
}

export function wheelFiles(file: IndexFile, client: IndexClient, signal: AbortSignal): CodeFiles {
  const isLocal = file.url.startsWith("file:");
  let entries: Map<string, ZipEntry> | undefined;
  const entriesIn = async (source: ByteSource): Promise<Map<string, ZipEntry>> => {
    entries ??= new Map(
      [...(await readWheelDirectory(source))]
        .map(([name, entry]) => [name.replace(/^[^/]+\.data\/(?:pure|plat)lib\//, ""), entry] as const)
        .filter(([name]) => moduleAt(name)),
    );
    return entries;
  };
  return {
    hash: isLocal || !file.hashes.sha256 ? undefined : `${file.filename} ${file.hashes.sha256}`,
    list: () =>
      client.withWheel(file, signal, async (source) => {
        const all = [...(await entriesIn(source))];
        return {
          sizes: new Map(all.map(([name, { size }]) => [name, size])),
          digest: digestOf(all.map(([name, { size, crc }]) => [name, size, crc])),
        };
      }),
    read: (paths, use) =>
      client.withWheel(file, signal, async (source) => {
        const all = await entriesIn(source);
        const wanted = paths.map((name) => all.get(name));
        if (wanted.includes(undefined)) throw new ParseError("its wheel is not the one that its hash stands for");
        const ranges = isLocal ? [] : rangesOf(wanted.map(present), source);
        await mapConcurrently(ranges, { concurrency: 4, signal }, ({ start, end }) => source.read(start, end));
        for (const name of paths) await use(name, await readEntry(source, present(all.get(name))));
      }),
  };
}

function rangesOf(entries: readonly ZipEntry[], source: ByteSource): { start: number; end: number }[] {
  const ranges: { start: number; end: number }[] = [];
  for (const span of entries.map((entry) => spanOf(entry, source)).sort((a, b) => a.start - b.start)) {
    const last = ranges.at(-1);
    if (last && span.start - last.end < MAX_GAP_BYTES && span.end - last.start < MAX_RANGE_BYTES) last.end = span.end;
    else ranges.push({ start: Math.max(span.start, last?.end ?? 0), end: span.end });
  }
  return ranges;
}

/** `find` gives the folder that stands for site-packages, and the paths from there. */
function filesOnDisk(find: () => { root: string; paths: string[]; isUnbuilt?: boolean }): CodeFiles {
  let root = "";
  return {
    async list() {
      const found = find();
      ({ root } = found);
      const facts = found.paths.flatMap((name) => {
        const stats = moduleAt(name) && attempt(() => statSync(path.join(root, name)));
        return stats?.isFile() ? [[name, stats.size, stats.mtimeMs] as const] : [];
      });
      const sizes = new Map(facts.map(([name, size]) => [name, size]));
      return { sizes, digest: digestOf([root, facts]), isUnbuilt: found.isUnbuilt };
    },
    async read(paths, use) {
      for (const name of paths) await use(name, readFileSync(path.join(root, name)));
    },
  };
}

export function installedFiles(installed: InstalledPackage): CodeFiles {
  return filesOnDisk(() => {
    const { editable, folder, url = "", subdirectory = "" } = readDirectOrigin(installed) ?? {};
    const project = editable && (folder ?? (url.startsWith("file:") && fileURLToPath(url)));
    if (project) return projectModules(path.join(project, subdirectory), installed.name);
    const root = path.dirname(installed.infoPath);
    const record = recordOf(installed);
    if (!record) return projectModules(root, installed.name, "it has no RECORD that lists its files");
    return { root, paths: record.flatMap(({ file }) => (file.endsWith(".pyc") ? [] : relativeName(root, file))) };
  });
}

export function folderFiles(folder: string, name: string): CodeFiles {
  return filesOnDisk(() => projectModules(folder, name));
}

/** Only a build knows what a project ships. These two layouts are safe to assume: all of src, or its namesake. */
function projectModules(
  folder: string,
  name: string,
  otherwise = "its folder has no src folder, and no module of its name",
): { root: string; paths: string[]; isUnbuilt: true } {
  const below = (root: string, from: string, keep = (_: string): boolean => true): string[] =>
    readdirSync(path.join(root, from), { withFileTypes: true })
      .filter((entry) => keep(entry.name))
      .flatMap((entry) => {
        if (!entry.isDirectory()) return from + entry.name;
        return /^(?!__pycache__|node_modules)\w+$/.test(entry.name) ? below(root, `${from}${entry.name}/`) : [];
      });
  const own = below(folder, "", (each) => normalizeName(each.replace(/\.py$/, "")) === name);
  if (own.some((each) => each.endsWith(".py"))) return { root: folder, paths: own, isUnbuilt: true };
  const root = path.join(folder, "src");
  const paths = existsSync(root) && !existsSync(path.join(root, "__init__.py")) ? below(root, "") : [];
  if (!paths.some((each) => each.endsWith(".py"))) throw new ParseError(otherwise);
  return { root, paths, isUnbuilt: true };
}
