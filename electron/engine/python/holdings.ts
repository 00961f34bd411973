import { createHash } from "node:crypto";
import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import path from "node:path";
import { groupBy, present, unique } from "../../../shared/collections";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import { listOf } from "../../../shared/text";
import { attempt } from "../system/files";
import type { Environment } from "./environment";
import { type InstalledPackage, metadataByName, readFolders } from "./installed";

/** What an environment has. */
export interface Holdings {
  /** Every copy that Python could find, in the order that it looks. */
  all: InstalledPackage[];
  /** Those that are in the environment's own folders, less any stale .egg-info beside a .dist-info. */
  own: InstalledPackage[];
  /** Of each project, the copy that Python finds first. */
  visible: Map<string, InstalledPackage>;
  /** Emptied .dist-info folders, which stand for no package. */
  husks: InstalledPackage[];
  /** The folders that were read, in order. */
  folders: string[];
  stamp: string;
}

export async function readHoldings(environment: Environment): Promise<Holdings> {
  const sites = unique([environment.folders.purelib, environment.folders.platlib]);
  const real = (folder: string): string => attempt(() => realpathSync.native(folder)) ?? folder;
  const respelt = environment.searchPath.map((folder) => sites.find((site) => real(site) === real(folder)) ?? folder);
  const folders = environment.create ? [] : unique([...respelt, ...sites]);
  // First, so that a change during the reading shows as one after it.
  const stamp = stampOf(folders);
  const found = await readFolders(folders);
  const isHusk = ({ infoPath }: InstalledPackage): boolean =>
    infoPath.endsWith(".dist-info") && !["METADATA", "RECORD"].some((name) => existsSync(path.join(infoPath, name)));
  const husks = found.filter((each) => !each.metadata && isHusk(each));
  const all = found
    .filter((each) => !husks.includes(each))
    .map((each) => ({ ...each, isInTarget: environment.kind === "target" }));
  const here = all.filter(({ site }) => sites.includes(site));
  const modern = new Set(here.filter(({ infoPath }) => infoPath.endsWith(".dist-info")).map(({ name }) => name));
  const own = here.filter(({ name, infoPath }) => infoPath.endsWith(".dist-info") || !modern.has(name));
  return { all, own, visible: firstCopies(all), husks, folders, stamp };
}

export function firstCopies<T extends { name: string }>(all: readonly T[]): Map<string, T> {
  return new Map([...groupBy(all, ({ name }) => name)].map(([name, [first]]) => [name, present(first)]));
}

/** Changes when any tool installs, reinstalls or removes a package. */
export function stampOf(folders: readonly string[]): string {
  const hash = createHash("sha256");
  for (const folder of folders) {
    for (const name of attempt(() => readdirSync(folder).sort()) ?? []) {
      if (!/\.(?:dist-info|egg-info|egg-link)$/.test(name)) continue;
      const files = ["RECORD", "METADATA"].map((file) => attempt(() => statSync(path.join(folder, name, file))));
      hash.update(JSON.stringify([folder, name, files.map((stats) => [stats?.ino, stats?.size, stats?.mtimeMs])]));
    }
  }
  return hash.digest("hex");
}

/** Of the projects that are in the environment more than once, as `pip install --target --upgrade` leaves them. */
export function doubleWarnings({ own }: Holdings): string[] {
  return [...groupBy(own, ({ name }) => name)].flatMap(([name, copies]) =>
    copies.length > 1
      ? `${name} is recorded as ${listOf(copies.map(({ version }) => version))}, and ${copies[0]?.version} is taken for it; installing it again mends that`
      : [],
  );
}

/** Installed releases that the resolver may keep. A project that is in the environment twice is replaced. */
export function keepable({ own, visible }: Holdings): Map<string, CoreMetadata> {
  const copies = groupBy(own, ({ name }) => name);
  return metadataByName([...visible.values()].filter(({ name }) => (copies.get(name)?.length ?? 0) < 2));
}
