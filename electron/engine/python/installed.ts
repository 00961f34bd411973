import { readdir, readFile, realpath } from "node:fs/promises";
import path from "node:path";
import { tryParse } from "../../../shared/errors";
import { type CoreMetadata, parseHeaders, parseMetadata } from "../../../shared/packaging/metadata";
import { normalizeName } from "../../../shared/packaging/name";
import { ifExists, statOf } from "../system/files";
import { mapConcurrently } from "../system/tasks";
import type { Interpreter } from "./interpreter";

export interface InstalledPackage {
  name: string;
  /** As written, which need not follow PEP 440. */
  version: string;
  /** Its .dist-info or .egg-info. */
  infoPath: string;
  /** Absent if it cannot be read. */
  metadata?: CoreMetadata;
}

/** What is installed in the interpreter's own site-packages. A broken environment may hold a project twice. */
export function readInstalled({ paths }: Interpreter): Promise<InstalledPackage[]> {
  return readFolders([paths.purelib, paths.platlib]);
}

/** All that the interpreter can import, the system's and the user's packages included, in the order that it looks. */
export function readImportable({ searchPath }: Interpreter): Promise<InstalledPackage[]> {
  return readFolders(searchPath);
}

async function readFolders(folders: readonly string[]): Promise<InstalledPackage[]> {
  const infoPaths: string[] = [];
  for (const folder of await distinct(folders)) {
    const names = ((await ifExists(readdir(folder))) ?? []).filter((name) =>
      /^(?:[a-z0-9].*\.(?:dist|egg)-info|EGG-INFO)$/i.test(name),
    );
    infoPaths.push(...names.sort().map((name) => path.join(folder, name)));
  }
  return mapConcurrently(infoPaths, { concurrency: 16 }, async (infoPath) => {
    const text = await metadataText(infoPath);
    const fields = parseHeaders(text);
    const [name = "", version = ""] = path.parse(infoPath).name.split("-");
    return {
      name: normalizeName(fields.get("name")?.[0] ?? name),
      version: fields.get("version")?.[0] ?? version,
      infoPath,
      metadata: tryParse(() => parseMetadata(text)),
    };
  });
}

async function metadataText(infoPath: string): Promise<string> {
  const read = async (name: string): Promise<string> =>
    (await ifExists(readFile(path.join(infoPath, name), "utf8"))) ?? "";
  if (infoPath.endsWith(".dist-info")) return read("METADATA");
  if (!(await statOf(infoPath))?.isDirectory()) return read("");
  const text = await read("PKG-INFO");
  return parseHeaders(text).has("requires-dist") ? text : eggRequirements(await read("requires.txt")) + text;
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
  const real = await Promise.all(folders.map((folder) => ifExists(realpath(folder))));
  return folders.filter((_, i) => real[i] !== undefined && real.indexOf(real[i]) === i);
}
