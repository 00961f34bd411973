// uv.lock. Its edges say which entries a target, an extra or a group takes. They have no specifiers.
import path from "node:path";
import { getOrCreate, groupBy, unique } from "../../../../shared/collections";
import { ParseError } from "../../../../shared/errors";
import { isSame } from "../../../../shared/model";
import {
  bothMarkers,
  formatLocation,
  formatRequirement,
  isRuledOut,
  type Marker,
  type MarkerEnvironment,
  markerHolds,
  normalizeName,
  parseMarker,
  parseRequiresPython,
  parseSpecifier,
  type Requirement,
  requiredExtra,
  withExtrasOn,
} from "../../../../shared/packaging";
import type { Offers } from "../../../../shared/protocol/api";
import type { Collector } from "../model/collector";
import type { UserRequirement } from "../model/inputs";
import type { Lock, LockEntry, LockedFile } from "../model/lock";
import { chosenIn, type LockInput } from "../readers/reader";
import { requireCompatible } from "../tools/uv-conflicts";
import { meets, reach } from "./entries";
import { lockReader, orFaulty, toHashes, urlOfPath } from "./lock-file";
import { liftWheels, type UvDeclared, type UvEdge, type UvPackage, uvLockSchema } from "./uv-schema";
import { uvStaleness } from "./uv-staleness";

const readFile = lockReader({
  name: "uv.lock",
  versionAt: ["version"],
  known: /^1$/,
  schema: uvLockSchema,
  lift: liftWheels,
});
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

function toDeclared({ name, extras = [], specifier = "", marker }: UvDeclared): Requirement {
  return {
    name: normalizeName(name),
    extras,
    specifier: parseSpecifier(specifier, "lenient"),
    marker: marker ? parseMarker(marker) : undefined,
  };
}

const groupsOf = (raw: UvPackage): Record<string, UvEdge[]> => ({
  ...raw["dev-dependencies"],
  ...raw["dependency-groups"],
});

export async function readLock(input: LockInput, collector: Collector): Promise<Lock> {
  const { data, lifted, originOf, packageOrigin } = readFile(input, collector);
  const { selection, source } = input;
  const folder = input.manifest?.folder ?? input.folder;
  const isHere = ({ source: { editable, virtual } }: UvPackage): boolean =>
    path.relative(path.resolve(input.folder, editable ?? virtual ?? ".."), folder) === "" &&
    (editable ?? virtual) !== undefined;
  const project = data.package.find(isHere);
  const declaredGroups = project
    ? (project.metadata?.["requires-dev"] ?? {})
    : (data.manifest?.["dependency-groups"] ?? {});
  const offered = {
    extras: unique([
      ...Object.keys(project?.["optional-dependencies"] ?? {}),
      ...(project?.metadata?.["provides-extras"] ?? []),
    ]),
    groups: Object.keys({ ...declaredGroups, ...(project && groupsOf(project)) }),
  };
  const { extras, groups } = chosenIn(offered, selection);
  requireCompatible(data.conflicts, project?.name, { extras, groups }, originOf("conflicts"));

  // Where extras or groups conflict, markers ask for them under names such as extra-3-app-gpu.
  const own = `${project?.name.length}-${project?.name}`;
  const on = new Set([
    `project-${own}`,
    ...extras.map((each) => `extra-${own}-${each}`),
    ...groups.map((each) => `group-${own}-${each}`),
  ]);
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
  const ownEntry = all.find(({ raw }) => raw === project)?.entry;

  const members = data.manifest?.members?.map((name) => ({ name })) ?? [];
  const main = project
    ? (project.metadata?.["requires-dist"] ?? project.dependencies)
    : [...members, ...(data.manifest?.requirements ?? [])];
  const [direct, inGroups] = [
    selection.dependencies ? main : [],
    groups.flatMap((group) => declaredGroups[group] ?? []),
  ];
  const declared = withOwnExtras(direct.map(toDeclared), ownEntry?.name, extras);
  const rootsFor = (taken: Offers): Requirement[] =>
    project
      ? [
          ...(selection.dependencies ? [toRequirement({ name: project.name, extra: taken.extras })] : []),
          ...taken.groups.flatMap((group) => groupsOf(project)[group] ?? []).map(toRequirement),
        ]
      : [...declared, ...taken.groups.flatMap((group) => declaredGroups[group] ?? []).map(toDeclared)];
  function reachedBy(taken: Offers, markers: MarkerEnvironment): LockEntry[] {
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
    return reach(rootsFor(taken), markers, find).filter((entry) => entry !== ownEntry);
  }
  const toLine = (requirement: Requirement): UserRequirement => ({
    requirement,
    text: formatRequirement(requirement),
    // With no line, since no fix may edit a lock.
    origin: { source: `the project's metadata in ${source}` },
    hashes: [],
  });

  return {
    source,
    tool: "uv",
    ...offered,
    expectations: [
      { origin: originOf("requires-python"), python: parseRequiresPython(data["requires-python"]), isBinding: true },
      {
        origin: originOf("supported-markers"),
        environments: data["supported-markers"]?.map(parseMarker),
        isBinding: true,
      },
    ],
    entries: all.flatMap(({ entry }) => (entry === ownEntry ? [] : entry)),
    own: ownEntry,
    hasEdges: true,
    declared: (more) => withOwnExtras(main.map(toDeclared), ownEntry?.name, more).map(toLine),
    roots: [...declared, ...inGroups.map(toDeclared)].map(toLine),
    chosen: (markers) => reachedBy({ extras, groups }, markers),
    applying: (markers) => reachedBy(offered, markers),
    ...(await uvStaleness(data, project, input, collector)),
  };
}

/** What a project's metadata asks for with these extras, and with those of its own that they ask for in turn. */
function withOwnExtras(
  requirements: Requirement[],
  name: string | undefined,
  chosen: readonly string[],
): Requirement[] {
  const extras = new Set(chosen);
  const decided = (): Requirement[] =>
    requirements
      .map((each) => ({ ...each, marker: withExtrasOn(each.marker, (extra) => extras.has(extra)) }))
      .filter(({ marker }) => !isRuledOut(marker));
  for (const _ of extras)
    for (const each of decided()) if (each.name === name) for (const own of each.extras) extras.add(own);
  return decided().filter((each) => each.name !== name);
}
