import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import { counter } from "../../../shared/model";
import { normalizeName } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import { FolderSink, type Members, streamEntry, textOf, withFileSource } from "../archive";
import { digestOf, parseRecord, type RecordRow } from "../environments";
import { BUNDLE_RECORD, type BundledPackage, type Manifest } from "../index";
import { INSTALLER_FILES, listWheel, refusing } from "../install";
import { HashCheck, withTemporaryFolder } from "../system";
import { recordIn, withBundleFiles } from "./bundle-reader";

export interface BundledFiles {
  /** By paths from site-packages. Only a portable bundle knows of any outside that, such as scripts. */
  packages: Map<string, RecordRow[]>;
  /** Of a portable bundle, the files of Python itself and the terminal, from the bundle's top. */
  base: RecordRow[];
}

export function bundledFiles(
  location: string,
  manifest: Manifest,
  names: ReadonlySet<string>,
  call: CallOptions,
): Promise<BundledFiles> {
  return withBundleFiles(location, call.signal, async (members) => {
    if (manifest.base) return portableFiles(members, manifest.base.site, names);
    const entries = manifest.packages.filter(({ name }) => names.has(name));
    const tick = counter("prepare", entries.length, call);
    const packages = new Map<string, RecordRow[]>();
    for (const entry of entries) {
      call.signal?.throwIfAborted();
      packages.set(entry.name, await wheelFiles(entry, members));
      tick(entry.name);
    }
    return { packages, base: [] };
  });
}

function wheelFiles({ name, file }: BundledPackage, members: Members): Promise<RecordRow[]> {
  const member = file && members.get(file.name);
  if (member?.kind !== "file" || !file) throw new UnknotError(`the bundle lacks the wheel of ${name}`);
  return withTemporaryFolder(async (work) => {
    const copy = path.join(work, "wheel");
    await new FolderSink(work).file("wheel", { size: member.size, content: member.read() });
    await new HashCheck(`the bundle's ${file.name}`, { sha256: file.sha256 }).ofFile(copy);
    return refusing(file.name, () => filesOfWheel(copy, name));
  });
}

function filesOfWheel(file: string, project: string): Promise<RecordRow[]> {
  return withFileSource(file, async (source) => {
    const rows: RecordRow[] = [];
    // A published wheel's own RECORD may be stale.
    for (const { entry, scheme, path: name } of (await listWheel(source, project)).items) {
      if (scheme !== "purelib" && scheme !== "platlib") continue;
      rows.push({ path: name, hash: `sha256=${await digestOf(streamEntry(source, entry))}`, size: String(entry.size) });
    }
    return rows;
  });
}

export const PAPERS = /^(?:licenses\/|[^/]*\.(?:json|toml|txt|md|csv)$|RECORD$)/;

/** The bundle's own RECORD has the hashes, and each package's says whose the files are. */
async function portableFiles(members: Members, site: string, names: ReadonlySet<string>): Promise<BundledFiles> {
  const listed = parseRecord((await textOf(members.get(BUNDLE_RECORD))) ?? "");
  const isRun = ({ path: name }: RecordRow): boolean => !PAPERS.test(name) && !/(?:^|[/\\])\.\.(?:$|[/\\])/.test(name);
  const all = new Map(listed.filter(isRun).map((row) => [row.path, row]));
  const owned = new Set<string>();
  const packages = new Map<string, RecordRow[]>();
  for (const record of members.keys()) {
    const stem =
      record.startsWith(`${site}/`) && /^([^/]+)-[^/-]+\.dist-info\/RECORD$/.exec(record.slice(site.length + 1))?.[1];
    if (!stem) continue;
    const files = (await recordIn(members, path.posix.dirname(record)))?.map(({ name }) => name) ?? [];
    for (const file of files) owned.add(file);
    const rows = files.flatMap((file) => {
      const [row, within] = [all.get(file), path.posix.relative(`/${site}`, `/${file}`)];
      const isInstallers = INSTALLER_FILES.includes(within.replace(/^[^/]+\.dist-info\//, ""));
      return row && !isInstallers ? { ...row, path: within } : [];
    });
    if (names.has(normalizeName(stem))) packages.set(normalizeName(stem), rows);
  }
  return { packages, base: [...all.values()].filter((row) => !owned.has(row.path)) };
}
