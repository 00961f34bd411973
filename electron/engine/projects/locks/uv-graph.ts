// The packages of a uv.lock as entries, and the edges between them.
import path from "node:path";
import { getOrCreate, groupBy } from "../../../../shared/collections";
import { ParseError } from "../../../../shared/errors";
import { isSame } from "../../../../shared/model";
import {
  bothMarkers,
  formatLocation,
  isRuledOut,
  type Marker,
  type MarkerEnvironment,
  markerHolds,
  normalizeName,
  parseMarker,
  parseSpecifier,
  type Requirement,
  requiredExtra,
  withExtrasOn,
} from "../../../../shared/packaging";
import type { LockEntry, LockedFile } from "../model/lock";
import type { LockInput } from "../readers/reader";
import { meets, reach } from "./entries";
import { type LockFile, orFaulty, toHashes, urlOfPath } from "./lock-file";
import type { UvDeclared, UvEdge, UvLock, UvPackage } from "./uv-schema";

const lockedFiles = new WeakMap<UvPackage, LockedFile[]>();

function placeOf(raw: UvPackage, lifted: LockedFile[][], input: LockInput): Partial<LockEntry> {
  const { registry, git, url, subdirectory, path: archive, directory, editable, virtual } = raw.source;
  const wheels = typeof raw.wheels === "number" ? (lifted[raw.wheels] ?? []) : raw.wheels;
  const listed: (Partial<LockedFile> & { path?: string })[] = [...wheels, ...(raw.sdist ? [raw.sdist] : [])];
  if (registry !== undefined) {
    const isUrl = /^\w{2,}:/.test(registry);
    const files = getOrCreate(lockedFiles, raw, () =>
      listed.map((file) => {
        const { url: address, path: relative = "" } = file;
        return {
          url: address ?? urlOfPath(path.isAbsolute(relative) ? relative : `${registry}/${relative}`, input),
          hash: file.hash,
          size: file.size,
        };
      }),
    );
    // A folder of wheels is no index.
    return { files, index: isUrl ? registry : undefined };
  }
  if (git !== undefined) {
    const [, address = "", query = "", commit] = /^([^?#]*)\??([^#]*)#?(.+)?$/s.exec(git) ?? [];
    const fields = new URLSearchParams(query);
    const location = {
      vcs: "git" as const,
      url: address,
      revision: commit,
      subdirectory: fields.get("subdirectory") ?? undefined,
      hashes: {},
    };
    return {
      url: formatLocation(location),
      revision: fields.get("rev") ?? fields.get("tag") ?? fields.get("branch") ?? undefined,
    };
  }
  const folder = directory ?? editable ?? virtual;
  if (folder !== undefined) return { url: urlOfPath(folder, input), editable: directory === undefined || undefined };
  if (url === undefined && archive === undefined)
    throw new ParseError(`the source of ${raw.name} is of a kind that Unknot does not know`);
  return {
    url: formatLocation({
      url: url ?? urlOfPath(archive ?? "", input),
      subdirectory,
      hashes: toHashes(listed[0]?.hash),
    }),
  };
}

export function toDeclared({ name, extras = [], specifier = "", marker }: UvDeclared): Requirement {
  return {
    name: normalizeName(name),
    extras,
    specifier: parseSpecifier(specifier, "lenient"),
    marker: marker ? parseMarker(marker) : undefined,
  };
}

export const groupsOf = (raw: UvPackage): Record<string, UvEdge[]> => ({
  ...raw["dev-dependencies"],
  ...raw["dependency-groups"],
});

/** Where extras or groups conflict, markers ask for them under names such as extra-3-app-gpu. */
export function conflictName(kind: "project" | "extra" | "group", name: string, own?: string): string {
  return [kind, name.length, name, own ?? []].flat().join("-");
}

/** Those names, for the chosen groups and for every package and extra that some edges lead to on any target. */
export function conflictNamesOn(lock: UvLock, starts: readonly UvEdge[], groups: readonly string[]): Set<string> {
  const on = new Set(groups);
  const byName = groupBy(lock.package, ({ name }) => name);
  // Each name that is turned on can open more edges.
  for (let before = -1; lock.conflicts.length > 0 && on.size > before; ) {
    before = on.size;
    const edges = new Set(starts);
    for (const { name, version, extra = [], marker } of edges) {
      // An edge's marker may ask for just what the edge itself turns on.
      const own = [conflictName("project", name), ...extra.map((each) => conflictName("extra", name, each))];
      if (marker && isRuledOut(withExtrasOn(parseMarker(marker), (each) => on.has(each) || own.includes(each))))
        continue;
      for (const each of own) on.add(each);
      for (const raw of byName.get(name)?.filter((each) => !version || each.version === version) ?? [])
        for (const next of [raw.dependencies, ...extra.map((each) => raw["optional-dependencies"][each] ?? [])].flat())
          edges.add(next);
    }
  }
  return on;
}

export interface UvGraph {
  /** One for each package of the lock, in its order. */
  entries: LockEntry[];
  reachedFrom(edges: readonly UvEdge[], declared: readonly Requirement[], markers: MarkerEnvironment): LockEntry[];
}

/** The graph as it is with these names of conflicts on. */
export function graphOf(
  { data, lifted, packageOrigin }: LockFile<UvLock>,
  input: LockInput,
  on: ReadonlySet<string>,
): UvGraph {
  const markerOf = (text?: string): Marker | undefined =>
    withExtrasOn(text ? parseMarker(text) : undefined, (name) => on.has(name));
  const edges = new Map<Requirement, UvEdge>();
  const toRequirement = (edge: UvEdge): Requirement => {
    const requirement = {
      name: normalizeName(edge.name),
      extras: edge.extra ?? [],
      specifier: [],
      marker: markerOf(edge.marker),
    };
    edges.set(requirement, edge);
    return requirement;
  };
  // Only a source tree has its declarations in the lock.
  const withSpecifiers = (edge: UvEdge, extra: string, { metadata }: UvPackage): Requirement[] => {
    const plain = toRequirement(edge);
    const own = metadata?.["requires-dist"].filter(({ name }) => name === edge.name).map(toDeclared) ?? [];
    const declared = own.filter(({ marker }) => requiredExtra(marker) === extra);
    const full = declared.map(({ specifier, marker }) => {
      const where = declared.length > 1 ? withExtrasOn(marker, (name) => name === extra) : undefined;
      return { ...plain, specifier, marker: bothMarkers(plain.marker, where) };
    });
    for (const each of full) edges.set(each, edge);
    return full.length ? full : [plain];
  };
  const all = data.package.map((raw, i) => ({
    raw,
    entry: orFaulty({ name: normalizeName(raw.name), version: raw.version, origin: packageOrigin(i) }, () => {
      const lists = Object.entries({ ...raw["optional-dependencies"], "": raw.dependencies });
      const needs = new Map(
        lists.map(([extra, list]) => [extra, list.flatMap((edge) => withSpecifiers(edge, extra, raw))]),
      );
      // An extra that adds nothing is listed only for a source tree.
      for (const extra of raw.metadata?.["provides-extras"] ?? []) getOrCreate(needs, extra, () => []);
      const marker = markerOf(raw["resolution-markers"]?.map((each) => `(${each})`).join(" or "));
      return {
        marker,
        needs: (extra) => needs.get(extra),
        lacksSpecifiers: !raw.metadata && lists.some(([, list]) => list.length > 0),
        ...placeOf(raw, lifted, input),
      };
    }),
  }));
  const byName = groupBy(all, ({ entry }) => entry.name);

  function reachedFrom(
    starts: readonly UvEdge[],
    declared: readonly Requirement[],
    markers: MarkerEnvironment,
  ): LockEntry[] {
    const find = (requirement: Requirement): LockEntry | undefined => {
      const named = byName.get(requirement.name) ?? [];
      if (named.length < 2) return named[0]?.entry;
      const { version, source: wanted } = edges.get(requirement) ?? {};
      const alike = named.filter(
        ({ raw }) => (!version || raw.version === version) && (!wanted || isSame(raw.source, wanted)),
      );
      return (alike.find(({ entry }) => markerHolds(entry.marker, markers) && meets(entry, requirement)) ?? alike[0])
        ?.entry;
    };
    return reach([...starts.map(toRequirement), ...declared], markers, find);
  }
  return { entries: all.map(({ entry }) => entry), reachedFrom };
}
