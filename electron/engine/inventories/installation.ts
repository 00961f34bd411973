// What an environment really holds, by its own records.

import path from "node:path";
import { unique } from "../../../shared/collections";
import { tryParse, UnknotError } from "../../../shared/errors";
import type { Inventory, Item } from "../../../shared/model";
import { declarationsOf, describedTarget, parsePlatform, type Target } from "../../../shared/packaging";
import type { CallOptions, Results } from "../../../shared/protocol/api";
import type { EnvironmentChoice } from "../../../shared/protocol/schemas";
import { compareText } from "../../../shared/text";
import {
  everyMetadata,
  firstCopies,
  type InstalledPackage,
  installerOf,
  interpreterTarget,
  locateEnvironment,
  readFolders,
  readInfo,
  readOrigin,
  readSitePackages,
  walkInstalled,
} from "../environments";
import type { Manifest } from "../index";
import { statOf } from "../system";
import { ARCHIVE, readManifest } from "./bundle-reader";
import { toSbom } from "./sbom";

export interface Installation {
  path: string;
  /** If `path` is the top of a portable bundle. */
  manifest?: Manifest;
  /** Further copies in its own folders, which Python does not find. */
  hidden: InstalledPackage[];
  target: Target;
  installed: Map<string, InstalledPackage>;
  inventory: Inventory;
}

export function targetOf({ target: { python, platform } }: Manifest): Target | undefined {
  return tryParse(() => describedTarget(python.replace(/[^\d.].*/, ""), parsePlatform(platform)));
}

/** `own` are the packages in its own folders. */
type Located = Omit<Installation, "inventory" | "hidden"> & { own: InstalledPackage[] };

/** Reads the portable bundle that this is the top, the Python folder or the interpreter of. */
async function portableAt(location: string): Promise<Located | undefined> {
  const isFolder = (await statOf(location))?.isDirectory();
  for (const up of isFolder ? [".", ".."] : ["../..", "../../.."]) {
    const top = path.resolve(location, up);
    const manifest = (await statOf(top))?.isDirectory() ? await readManifest(top) : undefined;
    const target = manifest && targetOf(manifest);
    if (manifest && up === "." && !manifest.base)
      throw new UnknotError(`${location} is a wheelhouse, and not an environment`);
    const [root] = manifest?.base?.site.split("/") ?? [];
    const [entered] = path.relative(top, location).split(path.sep);
    if (!manifest?.base || !target || (entered && entered !== root)) continue;
    const own = await readFolders([path.join(top, manifest.base.site)]);
    return { path: top, manifest, target, own, installed: firstCopies(own) };
  }
  return undefined;
}

/** A portable bundle is read without running it, since it may be for another system. */
async function locate(choice: EnvironmentChoice, call: CallOptions): Promise<Located> {
  const { python, venv, target, user } = choice;
  if (python && ARCHIVE.test(python)) throw new UnknotError(`${python} is an archive; unpack it, and name its folder`);
  const portable =
    python && !venv && !target && !user && (await statOf(python)) && (await portableAt(path.resolve(python)));
  if (portable) return portable;
  const environment = await locateEnvironment(choice, "read", call);
  const { own, visible } = await readSitePackages(environment);
  return { path: environment.path, target: interpreterTarget(environment.interpreter), own, installed: visible };
}

export async function readInstallation(choice: EnvironmentChoice, call: CallOptions): Promise<Installation> {
  const { own, ...found } = await locate(choice, call);
  const { installed, target } = found;
  const graph = walkInstalled(everyMetadata(installed), target);
  const packages: Item[] = [];
  for (const each of [...installed.values()].sort((a, b) => compareText(a.name, b.name))) {
    const { name, version, metadata } = each;
    const origin = readOrigin(each);
    const needs = [...(graph.extras.get(name) ?? [])].flatMap((extra) =>
      metadata ? declarationsOf(metadata, extra, target) : [],
    );
    const isAskedFor = each.infoPath.endsWith(".dist-info") && readInfo(each, "REQUESTED") !== undefined;
    packages.push({
      name,
      version,
      summary: metadata?.summary,
      license: metadata?.license,
      isSpdx: metadata?.isSpdx,
      origins: origin ? [origin] : [],
      hashes: origin?.sha256 ? [origin.sha256.toLowerCase()] : [],
      dependencies: unique(needs.map((need) => need.name))
        .filter((need) => need !== name && installed.has(need))
        .sort(),
      requested: isAskedFor || graph.topLevel.includes(name),
      fromBase: found.manifest?.packages.some(
        (entry) => entry.name === name && entry.version === version && !entry.file,
      ),
      notes: { installer: installerOf(each) },
    });
  }
  const python = target.markers.python_full_version;
  const hidden = own.filter((each) => installed.get(each.name) !== each);
  return { ...found, hidden, inventory: { kind: "environment", name: path.basename(found.path), python, packages } };
}

export async function describeInstallation(choice: EnvironmentChoice, call: CallOptions): Promise<Results["sbom"]> {
  const { inventory } = await readInstallation(choice, call);
  const unknown = inventory.packages.flatMap(({ name, origins }) => (origins.length ? [] : name));
  return { text: toSbom(inventory), packages: inventory.packages.length, unknown };
}
