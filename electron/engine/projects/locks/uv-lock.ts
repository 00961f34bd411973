// uv.lock. Its edges say which entries a target, an extra or a group takes. They have no specifiers.
import path from "node:path";
import { present, unique } from "../../../../shared/collections";
import {
  formatRequirement,
  isRuledOut,
  type MarkerEnvironment,
  parseMarker,
  parseRequiresPython,
  type Requirement,
  withExtrasOn,
} from "../../../../shared/packaging";
import type { Offers } from "../../../../shared/protocol/api";
import type { Collector } from "../model/collector";
import type { UserRequirement } from "../model/inputs";
import type { Lock, LockEntry } from "../model/lock";
import { chosenIn, type LockInput } from "../readers/reader";
import { requireCompatible } from "../tools/uv-conflicts";
import { lockReader } from "./lock-file";
import { conflictName, conflictNamesOn, graphOf, groupsOf, toDeclared, type UvGraph } from "./uv-graph";
import { liftWheels, type UvEdge, type UvPackage, uvLockSchema } from "./uv-schema";
import { uvStaleness } from "./uv-staleness";

const readFile = lockReader({
  name: "uv.lock",
  versionAt: ["version"],
  known: /^1$/,
  schema: uvLockSchema,
  lift: liftWheels,
});

const extrasOf = (raw: UvPackage): string[] => [
  ...Object.keys(raw["optional-dependencies"]),
  ...(raw.metadata?.["provides-extras"] ?? []),
];

export async function readLock(input: LockInput, collector: Collector): Promise<Lock> {
  const file = readFile(input, collector);
  const { data, originOf } = file;
  const { selection, source } = input;
  const folder = input.manifest?.folder ?? input.folder;
  const isHere = ({ source: { editable, virtual } }: UvPackage): boolean =>
    path.relative(path.resolve(input.folder, editable ?? virtual ?? ".."), folder) === "" &&
    (editable ?? virtual) !== undefined;
  const project = data.package.find(isHere);
  // A script is no package, and nor is a workspace's root that only stands for its members.
  const bare = project ? undefined : data.manifest;
  const owners = project ? [project] : data.package.filter(({ name }) => bare?.members?.includes(name));
  const bareGroups = bare?.["dependency-groups"] ?? {};
  const declaredGroups = [bareGroups, ...owners.map(({ metadata }) => metadata?.["requires-dev"] ?? {})];
  const offered = {
    extras: unique(owners.flatMap(extrasOf)),
    groups: unique([...declaredGroups, ...owners.map(groupsOf)].flatMap(Object.keys)),
  };
  const chosen = chosenIn(offered, selection);
  for (const { name } of owners) requireCompatible(data.conflicts, name, chosen, originOf("conflicts"));

  const edgeTo = (raw: UvPackage, extras: readonly string[]): UvEdge => ({
    name: raw.name,
    extra: extras.filter((each) => extrasOf(raw).includes(each)),
  });
  const edgesFor = ({ extras, groups }: Offers): UvEdge[] =>
    owners.flatMap((raw) => [
      ...(selection.dependencies ? [edgeTo(raw, extras)] : []),
      ...groups.flatMap((group) => groupsOf(raw)[group] ?? []),
    ]);
  const graphFor = (taken: Offers): UvGraph => {
    const groups = owners.flatMap(({ name }) => taken.groups.map((each) => conflictName("group", name, each)));
    return graphOf(file, input, conflictNamesOn(data, edgesFor(taken), groups));
  };
  const graph = graphFor(chosen);
  const own = project && graph.entries[data.package.indexOf(project)];
  function reachedBy(taken: Offers, markers: MarkerEnvironment, { entries, reachedFrom } = graph): LockEntry[] {
    const declared = [
      ...(selection.dependencies ? (bare?.requirements ?? []) : []),
      ...taken.groups.flatMap((group) => bareGroups[group] ?? []),
    ];
    const reached = reachedFrom(edgesFor(taken), declared.map(toDeclared), markers);
    const inGraph =
      entries === graph.entries ? reached : reached.map((each) => present(graph.entries[entries.indexOf(each)]));
    return inGraph.filter((entry) => entry !== own);
  }
  // Those that conflict cannot be on together, so each has a graph of its own.
  const eachAlone: Offers[] = [
    ...offered.extras.map((extra) => ({ extras: [extra], groups: [] })),
    ...offered.groups.map((group) => ({ extras: [], groups: [group] })),
  ];
  const applying = (markers: MarkerEnvironment): LockEntry[] =>
    data.conflicts.length
      ? unique([chosen, ...eachAlone].flatMap((taken) => reachedBy(taken, markers, graphFor(taken))))
      : reachedBy(offered, markers);

  const declaredWith = (extras: readonly string[]): Requirement[] =>
    project
      ? withOwnExtras((project.metadata?.["requires-dist"] ?? project.dependencies).map(toDeclared), own?.name, extras)
      : [
          ...owners.map((raw) => ({ name: raw.name, extras: edgeTo(raw, extras).extra })),
          ...(bare?.requirements ?? []),
        ].map(toDeclared);
  const inGroups = declaredGroups.flatMap((each) => chosen.groups.flatMap((group) => each[group] ?? []));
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
    entries: graph.entries.filter((entry) => entry !== own),
    own,
    hasEdges: true,
    declared: (extras) => declaredWith(extras).map(toLine),
    roots: [...(selection.dependencies ? declaredWith(chosen.extras) : []), ...inGroups.map(toDeclared)].map(toLine),
    chosen: (markers) => reachedBy(chosen, markers),
    applying,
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
