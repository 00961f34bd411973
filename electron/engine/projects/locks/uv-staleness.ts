// A uv.lock has no hash of its manifests. It records what they asked for, and that is compared with what they ask now.
import path from "node:path";
import { unique } from "../../../../shared/collections";
import { tryParse } from "../../../../shared/errors";
import {
  normalizeName,
  parseRequirement,
  parseRequiresPython,
  plainSpaces,
  type Requirement,
} from "../../../../shared/packaging";
import { someOf } from "../../../../shared/text";
import type { Collector } from "../model/collector";
import type { Lock } from "../model/lock";
import { type PyprojectFile, pyprojectIn } from "../readers/pyproject-file";
import type { LockInput } from "../readers/reader";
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

/** The names that the two sides ask for differently. uv records no versions beside a URL or a path. */
function differences(written: readonly unknown[], recorded: readonly UvDeclared[], own?: string): string[] {
  const direct = new Set(
    recorded.flatMap(({ name, git, url, path, directory, editable, virtual }) =>
      (git ?? url ?? path ?? directory ?? editable ?? virtual) ? name : [],
    ),
  );
  const keysOf = (items: readonly unknown[]): Map<string, string> =>
    new Map(
      items
        .flatMap(toRequirement)
        .flatMap((each) => (each.name === own ? [] : [[keyOf(each, !direct.has(each.name)), each.name]])),
    );
  const [now, then] = [keysOf(written), keysOf(recorded)];
  return [...now, ...then].flatMap(([key, name]) => (now.has(key) && then.has(key) ? [] : name));
}

function changedNames({ data }: PyprojectFile, { name, metadata }: UvPackage, isMember: boolean): string[] {
  const { project, tool, "dependency-groups": groups = {} } = data;
  const isStatic = project && !project.dynamic?.some((field) => field.endsWith("dependencies"));
  const main = [...(project?.dependencies ?? []), ...Object.values(project?.["optional-dependencies"] ?? {}).flat()];
  const inGroups = [...Object.values(groups).flat(), ...(tool?.uv?.["dev-dependencies"] ?? [])];
  return unique([
    ...(isStatic ? differences(main, metadata?.["requires-dist"] ?? [], name) : []),
    ...(isMember ? differences(inGroups, Object.values(metadata?.["requires-dev"] ?? {}).flat(), name) : []),
  ]);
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
  for (const raw of lock.package) {
    const folder = raw.source.editable ?? raw.source.virtual ?? raw.source.directory;
    const file = folder === undefined ? undefined : await pyprojectIn(path.resolve(input.folder, folder), collector);
    const names = file
      ? changedNames(file, raw, raw === project || Boolean(lock.manifest?.members?.includes(raw.name)))
      : [];
    if (names.length) stale.push(`${file?.source} has changed what it asks of ${someOf(names, 3)}`);
    isDoubtful ||= names.length > 0 && raw !== project;
  }
  const root = await pyprojectIn(input.folder, collector);
  const { "override-dependencies": overrides, "exclude-dependencies": excludes } = root?.data.tool?.uv ?? {};
  const lists = {
    "override-dependencies": [overrides, lock.manifest?.overrides],
    "exclude-dependencies": [excludes, lock.manifest?.excludes],
  };
  for (const [key, [now, then]] of Object.entries(lists)) {
    if (!root || modifierKeys(now) === modifierKeys(then)) continue;
    stale.push(`${root.source} has changed its ${key}`);
    isDoubtful = true;
  }
  return { stale, isDoubtful };
}
