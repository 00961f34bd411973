// Files that more than one package claims. Whichever is installed last wins, which can silently break the other.
import { readFileSync } from "node:fs";
import path from "node:path";
import { getOrCreate, groupBy, present } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import { describeShared, type SharedFiles, toWarning, type Warning } from "../../../../shared/model";
import type { InstallMode } from "../../../../shared/protocol/schemas";
import { someOf } from "../../../../shared/text";
import { crc32, MAX_ENTRY_IN_MEMORY } from "../../archive";
import {
  type Environment,
  faultOf,
  fileOwners,
  type InstalledPackage,
  recordOf,
  type SitePackages,
} from "../../environments";
import { attempt, entryAt, isInside, listTree, pathKey, relativeName } from "../../system";
import { filesOf, isUnrecorded } from "../commit/unrecorded";
import type { Placement } from "../wheels/layout";
import type { Difference } from "./pip-check";

export interface Claimant {
  name: string;
  placements: readonly Placement[];
}

/** `content` is equal for equal files. */
interface Claim {
  name?: string;
  content?: string;
}

/** `arriving` is in the order of installation. */
export function sharedFiles(
  arriving: readonly Claimant[],
  { environment, sitePackages, leaving }: Omit<Difference, "arriving">,
): SharedFiles[] {
  const claims = new Map<string, Claim[]>();
  const destinations = new Map<string, string>();
  for (const { name, placements } of arriving) {
    for (const { destination, item, entryPoint } of placements) {
      const content = item ? `${item.entry.size} ${item.entry.crc}` : `${entryPoint.module}:${entryPoint.attribute}`;
      getOrCreate(claims, pathKey(destination), () => []).push({ name, content });
      destinations.set(pathKey(destination), destination);
    }
  }

  const folders = new Map<string, boolean>();
  const exists = (file: string): boolean =>
    getOrCreate(folders, path.dirname(file), () => entryAt(path.dirname(file)) !== undefined) &&
    entryAt(file)?.isDirectory() === false;
  const occupied = [...destinations.values()].filter(exists);
  const owners = fileOwners(occupied.length ? sitePackages.own : []);
  const guessed = new Set(
    (occupied.length ? leaving : [])
      .filter(isUnrecorded)
      .flatMap((each) =>
        [...listTree(each.infoPath).files, ...filesOf(each, environment, sitePackages.own)].map(pathKey),
      ),
  );
  for (const file of occupied) {
    const listedBy = owners.get(pathKey(file)) ?? (guessed.has(pathKey(file)) ? [] : undefined);
    const staying = listedBy?.filter((each) => !leaving.includes(each)) ?? [undefined];
    const content = staying.length ? contentOf(file) : undefined;
    claims.get(pathKey(file))?.unshift(...staying.map((each) => ({ name: each?.name, content })));
  }

  const shared = [...claims].filter(([, all]) => all.length > 1);
  return grouped(
    shared.map(([key, all]) => ({
      file: destinations.get(key) ?? key,
      packages: all.flatMap(({ name }) => name ?? []),
      identical: all.every(({ content }) => content === all[0]?.content),
    })),
    environment,
  );
}

export function grouped(
  files: readonly (Omit<SharedFiles, "files"> & { file: string })[],
  { folders }: Environment,
): SharedFiles[] {
  const shown = (file: string): string =>
    relativeName(isInside(folders.purelib, file) ? folders.purelib : folders.data, file);
  return [...groupBy(files, ({ packages, identical }) => `${packages} ${identical}`).values()].map((group) => {
    const { packages, identical } = present(group[0]);
    return { packages, identical, files: group.map(({ file }) => shown(file)).sort() };
  });
}

/** Warns of files that stay because another package lists them too, but that have a leaving package's content. */
export async function leftBehind(leaving: readonly InstalledPackage[], { own }: SitePackages): Promise<Warning[]> {
  const claims = fileOwners(leaving);
  const warnings: Warning[] = [];
  for (const staying of leaving.length ? own.filter((each) => !leaving.includes(each)) : []) {
    const overwritten: string[] = [];
    for (const row of recordOf(staying) ?? [])
      if (claims.has(pathKey(row.file)) && (await faultOf(row)) === "modified") overwritten.push(row.path);
    if (overwritten.length === 0) continue;
    const text = `${staying.name} is left with another package's ${someOf(overwritten, 3)}; --force-reinstall ${staying.name} mends that`;
    warnings.push(toWarning("files", text, { package: staying.name }));
  }
  return warnings;
}

/** Refuses to overwrite unlisted files in a --target folder. They are likely the user's code, and it has no undo. */
export function requireNoLoss(
  shared: readonly SharedFiles[],
  { environment, mode }: { environment: Environment; mode: InstallMode },
): void {
  const losses = shared.filter(({ packages, identical }) => packages.length === 1 && !identical);
  if (environment.kind === "target" && !mode.forceReinstall && losses.length > 0)
    throw new UnknotError(
      `${losses.map(describeShared).join("\n")}\nIn a --target folder that cannot be undone. Move them away, or add --force-reinstall`,
    );
}

export function contentOf(file: string): string | undefined {
  const stats = entryAt(file);
  const bytes = stats?.isFile() && stats.size <= MAX_ENTRY_IN_MEMORY ? attempt(() => readFileSync(file)) : undefined;
  return bytes && `${bytes.length} ${crc32(bytes)}`;
}
