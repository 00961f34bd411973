// pdm.lock. A package with extras is an entry of its own, which needs the plain one.
import * as z from "zod";
import { groupBy } from "../../../../shared/collections";
import { tryParse } from "../../../../shared/errors";
import {
  EITHER,
  formatLocation,
  fromPoetry,
  markerHolds,
  normalizeName,
  parseMarker,
  parseRequirement,
  parseRequiresPython,
  type Requirement,
  repositoryUrl,
  VCS_TYPES,
} from "../../../../shared/packaging";
import type { TomlFile } from "../../system";
import type { Collector } from "../model/collector";
import type { Lock, LockEntry } from "../model/lock";
import { withProjectRoot } from "../readers/pyproject-file";
import { chosenIn, chosenOf, type LockInput } from "../readers/reader";
import { reachByName } from "./entries";
import { contentHash, lockReader, orFaulty, staleByHash, toHashes, urlOfPath } from "./lock-file";

const text = z.string().optional();
const strings = z.array(z.string()).optional();
const filesSchema = z.array(z.object({ url: text, hash: z.string() }));
const packageSchema = z.object({
  name: z.string(),
  version: text,
  summary: text,
  extras: strings,
  groups: strings,
  marker: text,
  dependencies: strings,
  files: filesSchema.optional(),
  git: text,
  hg: text,
  svn: text,
  bzr: text,
  ref: text,
  revision: text,
  url: text,
  path: text,
  subdirectory: text,
  editable: z.boolean().optional(),
});
type PdmPackage = z.infer<typeof packageSchema>;

const readFile = lockReader({
  name: "pdm.lock",
  versionAt: ["metadata", "lock_version"],
  known: /^4\.[0-5](?:\.\d+)?$/,
  compatible: /^4\./,
  schema: z.object({
    package: z.array(packageSchema).default([]),
    metadata: z.object({
      groups: strings,
      content_hash: text,
      targets: z.array(z.object({ requires_python: text, platform: text })).default([]),
      files: z.record(z.string(), filesSchema).optional(),
    }),
  }),
});

function placeOf(
  raw: PdmPackage,
  files: z.infer<typeof filesSchema>,
  input: LockInput,
  collector: Collector,
): Partial<LockEntry> {
  const { ref, revision, url, path: relative, subdirectory, editable } = raw;
  const located = (address: string): string => collector.expand(withProjectRoot(address, input.folder));
  const vcs = VCS_TYPES.find((each) => raw[each]);
  if (vcs)
    return {
      url: formatLocation({
        vcs,
        url: repositoryUrl(located(raw[vcs] ?? "")),
        revision: revision ?? ref,
        subdirectory,
        hashes: {},
      }),
      revision: ref,
      editable,
    };
  const address = url ? located(url) : relative && urlOfPath(relative.replace(/^\$\{PROJECT_ROOT\}/, "."), input);
  if (address)
    return { url: formatLocation({ url: address, subdirectory, hashes: toHashes(files[0]?.hash) }), editable };
  const linked = files.flatMap(({ url: link, hash }) => (link ? { url: located(link), hashes: toHashes(hash) } : []));
  return linked.length ? { files: linked } : { hashes: files.map(({ hash }) => hash.toLowerCase()) };
}

/** The lock has the place of a dependency that is a folder or a URL. Here its name will do. */
function toNeed(written: string): Requirement[] {
  const named = /#egg=([^&\s]+)/.exec(written)?.[1] ?? written.replace(/^-e\s+/, "").replace(/\s*@\s*[^\s;]+/, "");
  return tryParse(() => [parseRequirement(named, "lenient")]) ?? [];
}

function expectedHashes(table: TomlFile["table"]): string[] {
  const [project, pdm] = [Object(table.project), Object(Object(table.tool).pdm)];
  const groups: Record<string, unknown[]> = {};
  for (const [name, items] of [table["dependency-groups"], pdm["dev-dependencies"]].flatMap((each) =>
    Object.entries(Object(each)),
  ))
    groups[normalizeName(name)] = [groups[normalizeName(name)] ?? [], items].flat();
  const common = {
    sources: pdm.source ?? [],
    dependencies: project.dependencies ?? [],
    "optional-dependencies": project["optional-dependencies"] ?? {},
    "requires-python": project["requires-python"] ?? "",
  };
  return [groups, pdm["dev-dependencies"] ?? {}].flatMap((each) =>
    [{ resolution: pdm.resolution ?? {} }, { overrides: pdm.resolution?.overrides ?? {} }].map(
      (rest) => `sha256:${contentHash({ ...common, "dev-dependencies": each, ...rest })}`,
    ),
  );
}

export async function readLock(input: LockInput, collector: Collector): Promise<Lock> {
  const { data, packageOrigin } = readFile(input, collector);
  const { selection, source, manifest } = input;
  const { targets, groups: locked = [] } = data.metadata;
  // To PDM an extra is a group too. Only the manifest tells them apart.
  const names = locked.filter((each) => each !== "default");
  const isExtra = (name: string): boolean => chosenOf(manifest?.extras ?? [], [normalizeName(name)]).length > 0;
  const offered = { extras: manifest ? names.filter(isExtra) : names, groups: names.filter((each) => !isExtra(each)) };
  const chosen = chosenIn(offered, selection);
  const groups = [...(selection.dependencies ? ["default"] : []), ...chosen.extras, ...chosen.groups];

  const withExtras = groupBy(
    data.package.filter(({ extras }) => extras?.length),
    ({ name, version }) => `${name} ${version}`,
  );
  const all = data.package.flatMap((raw, i) => {
    if (raw.extras?.length) return [];
    const [name, key] = [normalizeName(raw.name), `${raw.name} ${raw.version}`];
    const entry = orFaulty(
      { name, version: raw.version, summary: raw.summary || undefined, origin: packageOrigin(i) },
      () => ({
        marker: raw.marker ? parseMarker(raw.marker) : undefined,
        needs(extra) {
          const holder = extra
            ? withExtras
                .get(key)
                ?.filter(({ extras = [] }) => extras.map(normalizeName).includes(extra))
                .sort((a, b) => Number(a.extras?.length) - Number(b.extras?.length))[0]
            : raw;
          return (
            holder &&
            (holder.dependencies ?? []).flatMap(toNeed).filter((each) => each.name !== name || each.extras.length > 0)
          );
        },
        ...placeOf(raw, raw.files ?? data.metadata.files?.[key] ?? [], input, collector),
      }),
    );
    return { entry, own: raw.groups };
  });
  const entries = all.map(({ entry }) => entry);
  const systems = { linux: "linux", windows: "win32", macos: "darwin" };
  const environments = targets.flatMap(({ requires_python: python, platform = "" }) => {
    const system = Object.entries(systems).find(([name]) => platform.includes(name))?.[1];
    return parseRequirement(fromPoetry("python", { python, platform: system })).marker ?? [];
  });
  const wanted = chosenIn(manifest ?? offered, selection);
  const stale = staleByHash(input, data.metadata.content_hash, expectedHashes);
  const isLimited = environments.length === targets.length;
  return {
    source,
    tool: "pdm",
    ...offered,
    expectations: [
      {
        origin: { source },
        python: parseRequiresPython(targets.map((each) => each.requires_python || ">=0").join(EITHER)),
        environments: isLimited ? environments : undefined,
        isBinding: true,
      },
    ],
    entries,
    hasEdges: true,
    isUndivided: !all.every(({ own }) => own),
    chosen: (markers, roots) =>
      all.every(({ own }) => own)
        ? all.flatMap(({ entry, own }) =>
            own?.some((each) => groups.includes(each)) && markerHolds(entry.marker, markers) ? entry : [],
          )
        : manifest && roots.length === 0
          ? []
          : reachByName(entries, roots, markers),
    unlocked:
      data.metadata.groups &&
      [...wanted.extras, ...wanted.groups].filter((each) => chosenOf(locked, [normalizeName(each)]).length === 0),
    stale,
    isDoubtful: stale.length > 0,
  };
}
