// poetry.lock. From lock-version 2.1 on, each entry says its groups and markers. Before that, only the edges tell.
import * as z from "zod";
import { unique } from "../../../../shared/collections";
import { ParseError, tryParse } from "../../../../shared/errors";
import {
  asTable,
  formatLocation,
  fromPoetry,
  fromPoetryPython,
  isRuledOut,
  type Marker,
  markerHolds,
  normalizeName,
  parseMarker,
  parseRequirement,
  parseRequiresPython,
  type Requirement,
  repositoryUrl,
  withExtrasOn,
} from "../../../../shared/packaging";
import { poetryDependenciesSchema } from "../../sources";
import type { TomlFile } from "../../system";
import type { Collector } from "../model/collector";
import type { Lock, LockEntry } from "../model/lock";
import { chosenIn, type LockInput } from "../readers/reader";
import { reachByName } from "./entries";
import { contentHash, lockReader, orFaulty, staleByHash, toHashes, urlOfPath } from "./lock-file";

const text = z.string().optional();
const lists = z.record(z.string(), z.array(z.string())).default({});
const filesSchema = z.array(z.object({ hash: z.string() }));
const packageSchema = z.object({
  name: z.string(),
  version: z.string(),
  description: text,
  "python-versions": text,
  groups: z.array(z.string()).optional(),
  /** For all its groups, or by group. */
  markers: z.union([z.string(), z.record(z.string(), z.string())]).optional(),
  files: filesSchema.optional(),
  develop: z.boolean().optional(),
  dependencies: poetryDependenciesSchema.default({}),
  extras: lists,
  source: z
    .object({ type: text, url: z.string(), reference: text, resolved_reference: text, subdirectory: text })
    .optional(),
});
type PoetryPackage = z.infer<typeof packageSchema>;

const readFile = lockReader({
  name: "poetry.lock",
  versionAt: ["metadata", "lock-version"],
  known: /^(?:1\.[01]|2\.[01])$/,
  compatible: /^2\./,
  schema: z.object({
    package: z.array(packageSchema).default([]),
    extras: lists,
    metadata: z.object({
      "python-versions": text,
      "content-hash": text,
      files: z.record(z.string(), filesSchema).optional(),
    }),
  }),
});

function placeOf({ name, source, develop }: PoetryPackage, hashes: string[], input: LockInput): Partial<LockEntry> {
  const { type = "legacy", url, reference, resolved_reference: commit = reference, subdirectory } = source ?? {};
  if (url === undefined || type === "legacy") return { hashes, index: url };
  if (type === "directory") return { url: urlOfPath(url, input), editable: develop || undefined };
  if (type === "git") {
    // Poetry writes None for the host of a local repository.
    const location = {
      vcs: "git" as const,
      url: repositoryUrl(url).replace("file://None/", "file:///"),
      revision: commit,
      subdirectory,
      hashes: {},
    };
    return {
      url: formatLocation(location),
      revision: reference === "HEAD" ? undefined : reference,
      editable: develop || undefined,
    };
  }
  if (type !== "url" && type !== "file") throw new ParseError(`the source of ${name} is of the unknown type ${type}`);
  return {
    url: formatLocation({
      url: type === "url" ? url : urlOfPath(url, input),
      subdirectory,
      hashes: toHashes(hashes[0]),
    }),
  };
}

/** An optional dependency is listed in full only if some extra that has it was locked. */
function needsOf({ dependencies, extras }: PoetryPackage): LockEntry["needs"] {
  const declared = Object.entries(dependencies).flatMap(([name, value]) =>
    [value]
      .flat()
      .map(asTable)
      .map(({ version, extras: asked, markers, python, platform, optional }) => {
        const requirement = parseRequirement(
          fromPoetry(name, { version, extras: asked, markers, python, platform }),
          "lenient",
        );
        return { requirement, optional };
      }),
  );
  const withExtra = (extra: string, list: Requirement[]): Requirement[] =>
    list
      .map((each) => ({ ...each, marker: withExtrasOn(each.marker, (name) => name === extra) }))
      .filter(({ marker }) => !isRuledOut(marker));
  return (extra) => {
    if (!extra)
      return withExtra(
        "",
        declared.flatMap(({ requirement, optional }) => (optional ? [] : requirement)),
      );
    const listed = Object.entries(extras).find(([name]) => normalizeName(name) === extra)?.[1];
    const named = (listed ?? []).flatMap(
      (each) => tryParse(() => parseRequirement(each.replace(/ @ .*?(?= ;|$)/, ""), "lenient")) ?? [],
    );
    return withExtra(
      extra,
      named.flatMap((each) => {
        const full = withExtra(
          extra,
          declared.flatMap(({ requirement, optional }) =>
            optional && requirement.name === each.name ? requirement : [],
          ),
        );
        return full.length ? full : each;
      }),
    );
  };
}

function expectedHashes(table: TomlFile["table"]): string[] {
  const pick = (from: unknown, keys: string[], missing?: null): object =>
    Object.fromEntries(
      keys.flatMap((key) =>
        (Object(from)[key] ?? missing) === undefined ? [] : [[key, Object(from)[key] ?? missing]],
      ),
    );
  const unlessEmpty = (value: unknown): unknown => (Object.keys(Object(value)).length ? value : undefined);
  const { poetry } = Object(table.tool);
  const legacy = ["dependencies", "source", "extras", "dev-dependencies"];
  const project = unlessEmpty(pick(table.project, ["requires-python", "dependencies", "optional-dependencies"]));
  const tool = { poetry: pick(poetry, [...legacy, "group"]) };
  return [
    { project, "dependency-groups": unlessEmpty(table["dependency-groups"]), tool },
    { project, tool },
    { ...pick(poetry, legacy, null), ...tool.poetry },
  ].map((content) => contentHash(content));
}

export async function readLock(input: LockInput, collector: Collector): Promise<Lock> {
  const { data, originOf, packageOrigin } = readFile(input, collector);
  const { selection, source } = input;
  const offered = {
    extras: Object.keys(data.extras),
    groups: unique(data.package.flatMap(({ groups = [] }) => groups)).filter((each) => each !== "main"),
  };
  const chosen = chosenIn(offered, selection);
  const extras = chosen.extras.map(normalizeName);
  const groups = [...(selection.dependencies ? ["main"] : []), ...chosen.groups];
  const all = data.package.map((raw, i) => {
    const markerIn = (among: string[], isOn: (extra: string) => boolean): Marker | undefined => {
      const texts = among.map((group) => (typeof raw.markers === "object" ? raw.markers[group] : raw.markers));
      return texts.length && texts.every(Boolean)
        ? withExtrasOn(
            parseMarker(
              unique(texts)
                .map((each) => `(${each})`)
                .join(" or "),
            ),
            isOn,
          )
        : undefined;
    };
    const hashes = (raw.files ?? data.metadata.files?.[raw.name] ?? []).map(({ hash }) => hash.toLowerCase());
    const own = raw.groups?.filter((group) => groups.includes(group)) ?? [];
    let chosenWhere: Marker | undefined;
    const entry = orFaulty(
      {
        name: normalizeName(raw.name),
        version: raw.version,
        summary: raw.description || undefined,
        origin: packageOrigin(i),
      },
      () => {
        chosenWhere = markerIn(own, (extra) => extras.includes(extra));
        const python = raw.groups
          ? undefined
          : parseRequirement(fromPoetry("python", { python: raw["python-versions"] })).marker;
        return {
          marker: python ?? markerIn(raw.groups ?? [], () => true),
          needs: needsOf(raw),
          ...placeOf(raw, hashes, input),
        };
      },
    );
    return { entry, isInGroups: own.length > 0, chosenWhere };
  });
  const entries = all.map(({ entry }) => entry);
  const python = parseRequiresPython(tryParse(() => fromPoetryPython(data.metadata["python-versions"] ?? "*")));
  const stale = staleByHash(input, data.metadata["content-hash"], expectedHashes);
  const saysGroups = data.package.every((raw) => raw.groups);
  return {
    source,
    tool: "poetry",
    ...offered,
    expectations: [{ origin: originOf("python-versions"), python, isBinding: true }],
    entries,
    hasEdges: true,
    applying: saysGroups ? undefined : (markers) => reachByName(entries, [], markers),
    isUndivided: !saysGroups,
    chosen: (markers, roots) =>
      saysGroups
        ? all.flatMap(({ entry, isInGroups, chosenWhere }) =>
            isInGroups && markerHolds(chosenWhere, markers) ? entry : [],
          )
        : input.manifest && roots.length === 0
          ? []
          : reachByName(entries, roots, markers),
    stale,
    isDoubtful: stale.length > 0,
  };
}
