import { getOrCreate, groupBy, rootsAmong } from "../../../shared/collections";
import {
  type Conflict,
  type Dependency,
  distinctWarnings,
  edgeTo,
  type IndexInUse,
  type Resolution,
  type ResolvedPackage,
  type Warning,
  type WheelFile,
  warned,
} from "../../../shared/model";
import type { Requirement } from "../../../shared/packaging";
import { compareText, withoutCredentials } from "../../../shared/text";
import { distinctIndexes, type IndexFile, isWheel, toIndexInUse } from "../index";
import { chosenFor } from "../projects";
import { publicRequirement } from "../system";
import type { Catalog } from "./catalog/catalog";
import { markerOf } from "./catalog/listing-notes";
import { publicRules } from "./explain/wording";
import { type Demand, fits, isMet, type Pick, type Solution } from "./solving/solution";
import { warningsOf } from "./warnings";

/** Turns a solution into the plain data that leaves the engine. */
export function toResolution(
  solution: Solution,
  conflicts: Conflict[],
  warnings: Warning[],
  catalog: Catalog,
): Resolution {
  const picks = [...solution.picks.values()].sort((a, b) => compareText(a.project.name, b.project.name));
  const demands = withoutReachedEntries(solution);
  const requested = new Set(
    demands.flatMap((each) => (each.by || each.input.bystander ? [] : each.need.requirement.name)),
  );
  const dependencies = demands
    .map((demand) => toDependency(demand, solution))
    .sort((a, b) => compareText(a.from ?? "", b.from ?? ""));
  return {
    schema: 1,
    status: conflicts.length ? "conflict" : "resolved",
    target: { label: catalog.target.label, python: catalog.target.markers.python_full_version },
    indexes: indexesInUse(catalog),
    packages: picks.map((pick) => toPackage(pick, requested.has(pick.project.name), catalog)),
    dependencies,
    conflicts,
    fixes: [],
    ...warned(distinctWarnings([...warnings, ...warningsOf(picks, solution, catalog)])),
  };
}

/** To the solver each entry of a lock is a requirement. In the graph it is one only if nothing else leads to it. */
function withoutReachedEntries(solution: Solution): Demand[] {
  const { demands } = solution;
  const isEntry = (demand: Demand): boolean =>
    !demand.by && demand.input.entry !== undefined && isMet(demand, solution);
  const entries = demands.filter(isEntry);
  if (entries.length === 0) return demands;
  const nameOf = ({ need }: Demand): string => need.requirement.name;
  const edges = demands.filter(
    (each) => !isEntry(each) && each.need.accepts.length > 0 && each.by?.project.name !== nameOf(each),
  );
  const from = groupBy(edges, ({ by }) => by?.project.name);
  const needsOf = (name?: string): string[] => from.get(name)?.map(nameOf) ?? [];
  const byName = groupBy(entries, nameOf);
  const roots = new Set(rootsAmong([...byName.keys()], needsOf, needsOf()).map((name) => byName.get(name)?.[0]));
  return demands.filter((each) => roots.has(each) || !isEntry(each));
}

function indexesInUse({ source: { indexes }, inputs }: Catalog): IndexInUse[] | undefined {
  const ties = inputs.rules.flatMap(({ rule, origin }) =>
    rule.url && rule.enabled !== false ? toIndexInUse(rule.url, "tied", origin) : [],
  );
  return indexes && distinctIndexes([...indexes, ...ties], ({ url }) => url);
}

function toPackage(
  { project: { name }, release, metadata, extras }: Pick,
  requested: boolean,
  catalog: Catalog,
): ResolvedPackage {
  const { file, index } = release.distribution;
  const alsoOn = index ? catalog.indexesWith(name).filter((each) => each !== index) : [];
  return {
    name,
    displayName: metadata.displayName,
    version: release.version.text,
    summary: metadata.summary,
    license: metadata.license,
    isSpdx: metadata.isSpdx,
    extras,
    requested,
    file: file && toFile(file, name, catalog),
    index,
    alsoOn: alsoOn.length ? alsoOn : undefined,
    tied: (index !== undefined && catalog.user.isTied(name)) || undefined,
    projectStatus: markerOf(catalog.listingOf(name)),
  };
}

function toFile(file: IndexFile, name: string, catalog: Catalog): WheelFile {
  const { filename, url, hashes, size, link, source } = file;
  // A repository that a page links to is exported at its commit, as if the user had named it.
  const direct = file.repository ? true : file.direct;
  const plain = { filename, url: withoutCredentials(url), hashes, size, direct, link, source };
  if (source || isWheel(file)) return plain;
  const { settings } = catalog.user.termsFor(name);
  const forced = chosenFor(catalog.inputs.formats, name) === "no-binary" || undefined;
  return { ...plain, source: { kind: "archive", settings: settings.length ? settings : undefined, forced } };
}

/** A declaration is parsed once for all the releases and solves that have it, and so it is put into words once. */
const wordings = new WeakMap<Requirement, ReturnType<typeof edgeTo> & { text: string }>();

function toDependency(demand: Demand, solution: Solution): Dependency {
  const { requirement, rules } = demand.need;
  const { text, to, specifier, extras, marker } = getOrCreate(wordings, requirement, () =>
    Object.assign(edgeTo(requirement), { text: publicRequirement(requirement) }),
  );
  const isAsDeclared = rules.length === 0 && demand.need.accepts[0] === requirement;
  return {
    from: demand.by ? demand.by.project.name : null,
    requirement: demand.by ? text : demand.input.text,
    extra: (demand.by && demand.extra) || undefined,
    origin: demand.by ? undefined : demand.input.origin,
    isLockEntry: (!demand.by && demand.input.entry && true) || undefined,
    to,
    specifier,
    extras,
    marker,
    state: !isMet(demand, solution) ? "unmet" : isAsDeclared || fits(to, [requirement], solution) ? "met" : "overruled",
    rules: publicRules(rules),
  };
}
