import { existsSync, readFileSync } from "node:fs";
import { readFile, realpath } from "node:fs/promises";
import path from "node:path";
import { tryParse } from "../../../shared/errors";
import { type CoreMetadata, normalizeName, parseHeaders, parseMetadata } from "../../../shared/packaging";
import { findEntry, readEntry, withFileSource } from "../archive";
import { attempt, mapConcurrently, namesIn, statOf } from "../system";

export interface InstalledPackage {
  name: string;
  /** As written, which need not follow PEP 440. */
  version: string;
  /** Its .dist-info or .egg-info. */
  infoPath: string;
  /** The folder that it was installed into. A legacy editable has only a link there. */
  site: string;
  isInTarget?: boolean;
  /** Absent if it cannot be read. */
  metadata?: CoreMetadata;
}

/** What is in these folders, or linked from them, in their order. */
export async function readFolders(folders: readonly string[]): Promise<InstalledPackage[]> {
  const linkedFrom = new Map<string, string>();
  for (const folder of folders) {
    for (const link of (await namesIn(folder)).filter((name) => name.endsWith(".egg-link"))) {
      const [project = ""] = (await readFile(path.join(folder, link), "utf8").catch(() => "")).split(/\r?\n/);
      if (project.trim()) linkedFrom.set(path.resolve(folder, project.trim()), folder);
    }
  }
  const found: { infoPath: string; site: string }[] = [];
  for (const folder of await distinct([...folders, ...linkedFrom.keys()])) {
    const site = linkedFrom.get(folder) ?? (folder.endsWith(".egg") ? path.dirname(folder) : folder);
    const names = (await namesIn(folder)).filter((name) => /^(?:[a-z0-9].*\.(?:dist|egg)-info|EGG-INFO)$/i.test(name));
    if (folder.endsWith(".egg") && (await statOf(folder))?.isFile()) names.push("EGG-INFO");
    // Where a project has both, pip leaves the .egg-info behind, so the .dist-info is the later.
    names.sort((a, b) => Number(b.endsWith(".dist-info")) - Number(a.endsWith(".dist-info")));
    found.push(...names.map((name) => ({ infoPath: path.join(folder, name), site })));
  }
  return mapConcurrently(found, { concurrency: 16 }, async ({ infoPath, site }) =>
    toInstalled(await metadataText(infoPath), infoPath, site),
  );
}

/** From the text of its METADATA or PKG-INFO. */
export function toInstalled(text: string, infoPath: string, site: string): InstalledPackage {
  const fields = parseHeaders(text);
  const [name = "", version = ""] = path.parse(infoPath).name.split("-");
  return {
    name: normalizeName(fields.get("name")?.[0] ?? name),
    version: fields.get("version")?.[0] ?? version,
    infoPath,
    site,
    metadata: tryParse(() => parseMetadata(text)),
  };
}

export function metadataByName(packages: Iterable<InstalledPackage>): Map<string, CoreMetadata> {
  return new Map([...packages].flatMap(({ name, metadata }) => (metadata ? [[name, metadata]] : [])));
}

/** Like `metadataByName`, but a project whose metadata cannot be read is listed too. */
export function everyMetadata(packages: ReadonlyMap<string, InstalledPackage>): Map<string, CoreMetadata | undefined> {
  return new Map([...packages].map(([name, { metadata }]) => [name, metadata]));
}

/** Reads a file of its .dist-info, if it has one. Synchronous, since the thread pool costs more than a small read. */
export function readInfo({ infoPath }: Pick<InstalledPackage, "infoPath">, name: string): string | undefined {
  const file = path.join(infoPath, name);
  return existsSync(file) ? readFileSync(file, "utf8") : undefined;
}

export function installerOf(installed: InstalledPackage): string | undefined {
  const text = attempt(() => readInfo(installed, "INSTALLER"));
  return text?.trim().replace(/\s+/g, " ").slice(0, 60) || undefined;
}

async function metadataText(infoPath: string): Promise<string> {
  const egg = path.dirname(infoPath);
  const isZipped = egg.endsWith(".egg") && (await statOf(egg))?.isFile();
  const read = async (name: string): Promise<string> =>
    (isZipped ? await readZipped(egg, `EGG-INFO/${name}`) : readInfo({ infoPath }, name)) ?? "";
  if (infoPath.endsWith(".dist-info")) return read("METADATA");
  if (!isZipped && !(await statOf(infoPath))?.isDirectory()) return read("");
  const text = await read("PKG-INFO");
  return parseHeaders(text).has("requires-dist") ? text : eggRequirements(await read("requires.txt")) + text;
}

function readZipped(archive: string, name: string): Promise<string | undefined> {
  return withFileSource(archive, async (source) => {
    const entry = await findEntry(source, (each) => each === name);
    return entry && (await readEntry(source, entry)).toString("utf8");
  }).catch(() => undefined);
}

/** An .egg-info's requires.txt, whose sections are `[extra:marker]`, as Requires-Dist lines. */
function eggRequirements(text: string): string {
  let marker = "";
  let headers = "";
  for (const line of text.split("\n").map((each) => each.trim())) {
    const [, extra, condition] = /^\[([^:]*)(?::(.*))?\]$/.exec(line) ?? [];
    if (extra !== undefined)
      marker = [extra && `extra == "${extra}"`, condition && `(${condition})`].filter(Boolean).join(" and ");
    else if (line) headers += `Requires-Dist: ${line}${marker && ` ; ${marker}`}\n`;
  }
  return headers;
}

/** On Fedora and others platlib is purelib under another name, lib64 being a link to lib. */
async function distinct(folders: readonly string[]): Promise<string[]> {
  const real = await Promise.all(folders.map((folder) => realpath(folder).catch(() => undefined)));
  return folders.filter((_, i) => real[i] !== undefined && real.indexOf(real[i]) === i);
}
