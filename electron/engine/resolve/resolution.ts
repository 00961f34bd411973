import { unique } from "../../../shared/collections";
import type { Conflict, Dependency, Resolution, ResolvedPackage } from "../../../shared/model/resolution";
import { formatSpecifier } from "../../../shared/packaging/specifier";
import { compareText } from "../../../shared/text";
import type { Catalog } from "./catalog";
import { has } from "./pubgrub/term";
import type { Demand, Pick, Solution } from "./solution";
import { publicRequirement, publicRules } from "./wording";

/** Turns a solution into the plain data that leaves the engine. */
export function toResolution(
  solution: Solution,
  conflicts: Conflict[],
  warnings: string[],
  catalog: Catalog,
): Resolution {
  const picks = [...solution.picks.values()].sort((a, b) => compareText(a.project.name, b.project.name));
  const dependencies = solution.demands
    // A project that names its own extras says nothing about the graph.
    .map((demand) => toDependency(demand, solution))
    .filter(({ from, to, state }) => from !== to || state !== "met")
    .sort((a, b) => compareText(a.from ?? "", b.from ?? ""));
  return {
    schema: 1,
    status: conflicts.length ? "conflict" : "resolved",
    target: { label: catalog.target.label, python: catalog.target.markers.python_full_version },
    packages: picks.map((pick) => toPackage(pick, catalog)),
    dependencies,
    conflicts,
    fixes: [],
    warnings: unique([...warnings, ...picks.flatMap((pick) => warningsAbout(pick, solution, catalog))]),
  };
}

function toPackage({ project: { name }, release, metadata, extras }: Pick, catalog: Catalog): ResolvedPackage {
  const { file } = release.distribution;
  return {
    name,
    version: release.version.text,
    summary: metadata.summary,
    extras,
    requested: catalog.rootsOn(name).length > 0,
    file: file && { filename: file.filename, url: file.url, hashes: file.hashes, size: file.size, direct: file.direct },
  };
}

function toDependency(demand: Demand, { picks }: Solution): Dependency {
  const { requirement, accepts, rules } = demand.need;
  const pick = picks.get(requirement.name);
  const fits = (acceptances: typeof accepts): boolean =>
    pick !== undefined && has(pick.project.matching(acceptances), pick.position);
  const ruled = accepts.length === 0 || fits(accepts);
  return {
    ...(demand.by
      ? { from: demand.by.project.name, requirement: publicRequirement(requirement), extra: demand.extra || undefined }
      : { from: null, requirement: demand.input.text, origin: demand.input.origin }),
    to: requirement.name,
    specifier: formatSpecifier(requirement.specifier),
    state: !ruled ? "unmet" : fits([requirement]) ? "met" : "overruled",
    rules: publicRules(rules),
  };
}

function warningsAbout(
  { project, position, release, metadata, extras }: Pick,
  { demands }: Solution,
  catalog: Catalog,
): string[] {
  const subject = `${project.name} ${release.version.text}`;
  const unknownExtras = extras.filter(
    (extra) => !metadata.extras.includes(extra) && catalog.needsOf(metadata, extra).length === 0,
  );
  const warnings = unknownExtras.map((extra) => `${subject} has no extra named "${extra}"`);
  const yanked = release.distribution.file?.yanked;
  if (yanked !== undefined) warnings.push(`${subject} was yanked from its index${yanked && `: ${yanked}`}`);

  // pip would build such a release, so the two would disagree without a word.
  const newestSource = project.releases.map(({ obstacle }) => obstacle?.reason).lastIndexOf("source-only");
  if (
    newestSource > position &&
    release.distribution.file &&
    !has(project.prereleases | project.yanked, newestSource)
  ) {
    const wanted = demands.filter(({ need }) => need.requirement.name === project.name).map(({ need }) => need.accepts);
    if (wanted.every((accepts) => has(project.matching(accepts), newestSource))) {
      warnings.push(
        `${project.name} ${project.release(newestSource).version.text} comes only as source, so ${release.version.text} is used`,
      );
    }
  }
  return warnings;
}
