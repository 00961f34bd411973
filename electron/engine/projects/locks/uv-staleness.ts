// A uv.lock has no hash of its manifests. It records what they asked for, and that is compared with what they ask now.
import path from "node:path";
import { unique } from "../../../../shared/collections";
import { tryParse } from "../../../../shared/errors";
import { displayUrl } from "../../../../shared/model";
import {
  compareVersions,
  contains,
  normalizeName,
  parseRequirement,
  parseRequiresPython,
  parseVersion,
  plainSpaces,
  type Requirement,
  type Specifier,
} from "../../../../shared/packaging";
import { someOf } from "../../../../shared/text";
import { indexKey } from "../../index";
import { conceal } from "../../system";
import type { Collector } from "../model/collector";
import { isOnServer } from "../model/locations";
import type { Lock } from "../model/lock";
import { type PyprojectFile, pyprojectIn } from "../readers/pyproject-file";
import type { LockInput } from "../readers/reader";
import { versionOf } from "./entries";
import type { UvDeclared, UvLock, UvPackage } from "./uv-schema";

/** uv rewrites markers and the spelling of versions, so those are left out. */
function keyOf({ name, extras, specifier }: Requirement, hasVersions = true): string {
  const versions = specifier.map(({ text }) => text.replace(/(?<=^[^~].*\d)(?:\.0)+$/, "")).sort();
  return `${name} ${[...extras].sort()} ${hasVersions ? unique(versions) : ""}`;
}

function toRequirement(item: unknown): Requirement[] {
  if (typeof item === "string") return tryParse(() => [parseRequirement(plainSpaces(item), "lenient")]) ?? [];
  const { name, extras = [], specifier = "" } = Object(item);
  return typeof name === "string"
    ? [{ name: normalizeName(name), extras, specifier: parseRequiresPython(specifier) }]
    : [];
}

const isDirect = ({ git, url, path, directory, editable, virtual }: UvDeclared): boolean =>
  (git ?? url ?? path ?? directory ?? editable ?? virtual) !== undefined;

/** The names that the two sides ask for differently. uv records no versions beside a URL or a path. */
function differences(written: readonly unknown[], recorded: readonly UvDeclared[], own?: string): string[] {
  const direct = new Set(recorded.filter(isDirect).map(({ name }) => name));
  const keysOf = (items: readonly unknown[]): Map<string, string> =>
    new Map(
      items
        .flatMap(toRequirement)
        .flatMap((each) => (each.name === own ? [] : [[keyOf(each, !direct.has(each.name)), each.name]])),
    );
  const [now, then] = [keysOf(written), keysOf(recorded)];
  return [...now, ...then].flatMap(([key, name]) => (now.has(key) && then.has(key) ? [] : name));
}

/** What a project asks for now and what the lock recorded, where both can be known. */
function listsOf({ data }: PyprojectFile, { metadata }: UvPackage, isMember: boolean): [unknown[], UvDeclared[]][] {
  const { project, tool, "dependency-groups": groups = {} } = data;
  const lists: [unknown[], UvDeclared[]][] = [];
  const main = [...(project?.dependencies ?? []), ...Object.values(project?.["optional-dependencies"] ?? {}).flat()];
  const inGroups = [...Object.values(groups).flat(), ...(tool?.uv?.["dev-dependencies"] ?? [])];
  if (project && !project.dynamic?.some((field) => field.endsWith("dependencies")))
    lists.push([main, metadata?.["requires-dist"] ?? []]);
  if (isMember) lists.push([inGroups, Object.values(metadata?.["requires-dev"] ?? {}).flat()]);
  return lists;
}

/** The names that were locked from a source of their own, and have none now. */
function lostSources(
  written: readonly unknown[],
  recorded: readonly UvDeclared[],
  owners: (PyprojectFile | undefined)[],
): string[] {
  const placed = new Set([
    ...owners.flatMap((file) => Object.keys(file?.data.tool?.uv?.sources ?? {})).map(normalizeName),
    ...written.flatMap(toRequirement).flatMap(({ name, url }) => (url ? name : [])),
  ]);
  return recorded.flatMap((each) => ((each.index || isDirect(each)) && !placed.has(each.name) ? each.name : []));
}

/** uv rewrites a range, so the two are compared by the Pythons that they allow. */
function isSameRange(one: Specifier, other: Specifier): boolean {
  const named = [...one, ...other].flatMap(({ text }) => /\d+(?:\.\d+)*/.exec(text) ?? []);
  const minors = Array.from({ length: 30 }, (_, i) => `3.${i}`);
  return [...minors, ...named]
    .map((each) => parseVersion(each))
    .every((each) => contains(one, each) === contains(other, each));
}

/** Those of the lock's indexes that are gone. Like uv, this minds them only if the project names its default index. */
function lostIndexes(lock: UvLock, { inputs: { indexes } }: Collector): string[] {
  if (!indexes.origins.get(indexes.indexUrl ?? "")?.source.endsWith(".toml")) return [];
  // An index that only a source names is minded with that source.
  const ofSources = lock.package.flatMap(({ metadata }) => [
    ...(metadata?.["requires-dist"] ?? []),
    ...Object.values(metadata?.["requires-dev"] ?? {}).flat(),
  ]);
  const named = [
    indexes.indexUrl,
    ...indexes.extraIndexUrls,
    ...indexes.findLinks,
    ...[...ofSources, ...Object.values(lock.manifest?.["dependency-groups"] ?? {}).flat()].map(({ index }) => index),
  ];
  const keys = new Set(named.flatMap((url) => (url ? indexKey(url) : [])));
  return unique(lock.package.flatMap(({ source: { registry } }) => registry ?? [])).filter(
    (url) => isOnServer(url) && !keys.has(indexKey(url)),
  );
}

/** An override or an exclusion, which may be a table that limits some to one package. */
function modifierKeys(items: readonly unknown[] = []): string {
  const keys = items.flatMap((item) => {
    const { package: scope, dependencies = [item] } = Object(item);
    return [dependencies]
      .flat()
      .flatMap(toRequirement)
      .map((each) => `${normalizeName(String(scope?.name))} ${scope?.version} ${keyOf(each)}`);
  });
  return unique(keys).sort().join();
}

export async function uvStaleness(
  lock: UvLock,
  project: UvPackage | undefined,
  input: LockInput,
  collector: Collector,
): Promise<Pick<Lock, "stale" | "isDoubtful">> {
  const stale: string[] = [];
  let isDoubtful = false;
  if (!input.manifest?.source.endsWith(".toml")) return { stale };
  const doubt = (phrase: string): void => {
    stale.push(phrase);
    isDoubtful = true;
  };
  const root = await pyprojectIn(input.folder, collector);
  const pythons: Specifier[] = [];
  for (const raw of lock.package) {
    const folder = raw.source.editable ?? raw.source.virtual ?? raw.source.directory;
    const file = folder === undefined ? undefined : await pyprojectIn(path.resolve(input.folder, folder), collector);
    if (!file) continue;
    const isMember = raw === project || Boolean(lock.manifest?.members?.includes(raw.name));
    const lists = listsOf(file, raw, isMember);
    const changed = unique(lists.flatMap(([now, then]) => differences(now, then, raw.name)));
    if (changed.length) stale.push(`${file.source} has changed what it asks of ${someOf(changed, 3)}`);
    isDoubtful ||= changed.length > 0 && raw !== project;
    // Any other project may have its sources from a workspace of its own.
    const lost = isMember ? lists.flatMap(([now, then]) => lostSources(now, then, [file, root])) : [];
    const moved = unique(lost).filter((name) => name !== raw.name && !changed.includes(name));
    if (moved.length) doubt(`${file.source} no longer gives ${someOf(moved, 3)} a source`);
    const { name = raw.name, version, "requires-python": python } = file.data.project ?? {};
    const [now, then] = [versionOf({ version }), versionOf(raw)];
    if (normalizeName(name) !== raw.name || (now && then && compareVersions(now, then) !== 0))
      stale.push(`${file.source} has changed its name or version`);
    if (isMember && python) pythons.push(parseRequiresPython(python));
  }
  if (pythons.length && !isSameRange(pythons.flat(), parseRequiresPython(lock["requires-python"])))
    stale.push(`it is for Python ${lock["requires-python"]}, and requires-python has changed`);
  for (const url of lostIndexes(lock, collector)) doubt(`${displayUrl(conceal(url))} is no longer among the indexes`);
  const { "override-dependencies": overrides, "exclude-dependencies": excludes } = root?.data.tool?.uv ?? {};
  const lists = {
    "override-dependencies": [overrides, lock.manifest?.overrides],
    "exclude-dependencies": [excludes, lock.manifest?.excludes],
  };
  for (const [key, [now, then]] of Object.entries(lists)) {
    if (root && modifierKeys(now) !== modifierKeys(then)) doubt(`${root.source} has changed its ${key}`);
  }
  return { stale, isDoubtful };
}
