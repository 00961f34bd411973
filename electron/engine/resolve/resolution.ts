import { getOrCreate } from "../../../shared/collections";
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
  const dependencies = solution.demands
    .map((demand) => toDependency(demand, solution))
    .sort((a, b) => compareText(a.from ?? "", b.from ?? ""));
  return {
    schema: 1,
    status: conflicts.length ? "conflict" : "resolved",
    target: { label: catalog.target.label, python: catalog.target.markers.python_full_version },
    indexes: indexesInUse(catalog),
    packages: picks.map((pick) => toPackage(pick, catalog)),
    dependencies,
    conflicts,
    fixes: [],
    ...warned(distinctWarnings([...warnings, ...warningsOf(picks, solution, catalog)])),
  };
}

function indexesInUse({ source: { indexes }, inputs }: Catalog): IndexInUse[] | undefined {
  const ties = inputs.rules.flatMap(({ rule, origin }) =>
    rule.url && rule.enabled !== false ? toIndexInUse(rule.url, "tied", origin) : [],
  );
  return indexes && distinctIndexes([...indexes, ...ties], ({ url }) => url);
}

function toPackage({ project: { name }, release, metadata, extras }: Pick, catalog: Catalog): ResolvedPackage {
  const { file, index } = release.distribution;
  const alsoOn = index ? catalog.indexesWith(name).filter((each) => each !== index) : [];
  return {
    name,
    displayName: metadata.displayName,
    version: release.version.text,
    summary: metadata.summary,
    license: metadata.license,
    extras,
    requested: catalog.user.isAskedFor(name),
    file: file && toFile(file, name, catalog),
    index,
    alsoOn: alsoOn.length ? alsoOn : undefined,
    tied: (index !== undefined && catalog.user.tieOf(name) !== undefined) || undefined,
  };
}

function toFile(file: IndexFile, name: string, catalog: Catalog): WheelFile {
  const { filename, url, hashes, size, direct, link, source } = file;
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
    to,
    specifier,
    extras,
    marker,
    state: !isMet(demand, solution) ? "unmet" : isAsDeclared || fits(to, [requirement], solution) ? "met" : "overruled",
    rules: publicRules(rules),
  };
}
