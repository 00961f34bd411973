// What is amiss with an environment, beyond its packages' dependencies.
import { existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { groupBy, unique } from "../../../shared/collections";
import { toWarning, type Warning } from "../../../shared/model";
import { listOf, someOf } from "../../../shared/text";
import { attempt } from "../system";
import type { Environment } from "./environment";
import type { Interpreter } from "./interpreter";
import type { SitePackages } from "./site-packages";

export function startupWarnings({ executable, startupFault, skippedStartup }: Interpreter): Warning[] {
  if (!startupFault) return [];
  const where = skippedStartup.length ? `. Look at ${someOf(skippedStartup, 5)}` : "";
  const text = `The start-up code of ${executable} fails (${startupFault}), so the environment was read without it${where}`;
  return [toWarning("interpreter", text)];
}

/** Warns if a ._pth file hides site-packages or, with `needsSite`, leaves the .pth files there unread. */
export function pathFileWarnings({ interpreter, kind, create, folders }: Environment, needsSite = false): Warning[] {
  const { pathFile } = interpreter;
  if (!pathFile || kind !== "own" || create) return [];
  const { path: file, reachesSitePackages, importsSite } = pathFile;
  const lines = [
    ...(reachesSitePackages ? [] : [`"${path.relative(path.dirname(file), folders.purelib)}"`]),
    ...(importsSite ? [] : ['"import site"']),
  ];
  if (lines.length === 0 || (reachesSitePackages && !needsSite)) return [];
  const harm = reachesSitePackages ? "does not read the .pth files in" : "does not look in";
  const text = `This Python ${harm} ${folders.purelib}, since ${file} gives its whole search path. Add the ${lines.length > 1 ? "lines" : "line"} ${listOf(lines)} to that file`;
  return [toWarning("interpreter", text)];
}

/** Warns of each project that is installed more than once, as `pip install --target --upgrade` leaves them. */
export function duplicateWarnings({ own }: SitePackages): Warning[] {
  return [...groupBy(own, ({ name }) => name)].flatMap(([name, copies]) => {
    if (copies.length < 2) return [];
    const versions = copies.map(({ version }) => version);
    const records = copies.map(({ infoPath }) => path.basename(infoPath)).join(", ");
    const text = `${name} is recorded as ${listOf(versions)} (${records}), and ${versions[0]} is taken for it; installing it again mends that`;
    return toWarning("installed-copy", text, { package: name });
  });
}

/** pip renames the folders that it is about to delete: demo becomes ~emo. */
const SET_ASIDE_BY_PIP = /^~|^-.*\.dist-info$/;
/** uv's temporary files and folders. */
const TEMPORARY = /^\.tmp[a-z\d]{6}$/i;
const NAMESPACE_DEPTH = 2;

function leftoversIn(folder: string, depth: number): string[] {
  return (attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []).flatMap((entry) => {
    const place = path.join(folder, entry.name);
    if (TEMPORARY.test(entry.name) || (entry.isDirectory() && SET_ASIDE_BY_PIP.test(entry.name))) return place;
    // Several projects may share a namespace package, so each one's folder is renamed within it.
    const mayBeShared = depth > 0 && entry.isDirectory() && /^[a-z]\w*$/i.test(entry.name);
    return mayBeShared && !existsSync(path.join(place, "__init__.py")) ? leftoversIn(place, depth - 1) : [];
  });
}

/** Names what interrupted installers have left in the environment's own folders. */
export function leftoverWarnings({ folders }: Environment, { emptyInfos }: SitePackages): Warning[] {
  const sites = unique([folders.purelib, folders.platlib]);
  const found = [
    ...emptyInfos.flatMap(({ site, infoPath }) => (sites.includes(site) ? infoPath : [])),
    ...sites.flatMap((site) => leftoversIn(site, NAMESPACE_DEPTH)),
    ...leftoversIn(folders.scripts, 0),
  ];
  return [...groupBy(unique(found).sort(), (place) => path.dirname(place))].map(([folder, places]) => {
    const names = listOf(places.map((place) => path.basename(place)));
    const them = places.length > 1 ? "They belong" : "It belongs";
    return toWarning(
      "leftover",
      `An interrupted install or uninstall left ${names} in ${folder}. ${them} to no package, and can be deleted`,
    );
  });
}
