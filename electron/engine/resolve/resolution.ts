import { unique } from "../../../shared/collections";
import {
  type Conflict,
  type Dependency,
  describeOrigin,
  type Resolution,
  type ResolvedPackage,
} from "../../../shared/model/resolution";
import { formatMarker } from "../../../shared/packaging/marker";
import type { Requirement } from "../../../shared/packaging/requirement";
import { formatSpecifier } from "../../../shared/packaging/specifier";
import { compareText, listOf } from "../../../shared/text";
import type { Catalog } from "./catalog";
import { closest } from "./explain/near-names";
import { publicRequirement, publicRules } from "./explain/wording";
import { has } from "./pubgrub/term";
import { type Demand, fits, isMet, type Pick, type Solution } from "./solution";

/** Turns a solution into the plain data that leaves the engine. */
export function toResolution(
  solution: Solution,
  conflicts: Conflict[],
  warnings: string[],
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
    packages: picks.map((pick) => toPackage(pick, catalog)),
    dependencies,
    conflicts,
    fixes: [],
    warnings: unique([
      ...warnings,
      ...undatedWarning(picks, catalog),
      ...picks.flatMap((pick) => warningsAbout(pick, solution, catalog)),
    ]),
  };
}

function toPackage({ project: { name }, release, metadata, extras }: Pick, catalog: Catalog): ResolvedPackage {
  const { file } = release.distribution;
  return {
    name,
    displayName: metadata.displayName,
    version: release.version.text,
    summary: metadata.summary,
    license: metadata.license,
    extras,
    requested: catalog.rootsOn(name).length > 0,
    file: file && { filename: file.filename, url: file.url, hashes: file.hashes, size: file.size, direct: file.direct },
  };
}

/** The part of a dependency that its requirement alone decides. */
export function edgeTo({
  name,
  specifier,
  extras,
  marker,
}: Requirement): Omit<Dependency, "from" | "requirement" | "state"> {
  return {
    to: name,
    specifier: formatSpecifier(specifier),
    extras: extras.length ? [...extras] : undefined,
    marker: marker && formatMarker(marker),
  };
}

function toDependency(demand: Demand, solution: Solution): Dependency {
  const { requirement, rules } = demand.need;
  return {
    ...(demand.by
      ? { from: demand.by.project.name, requirement: publicRequirement(requirement), extra: demand.extra || undefined }
      : { from: null, requirement: demand.input.text, origin: demand.input.origin }),
    ...edgeTo(requirement),
    state: !isMet(demand, solution) ? "unmet" : fits(requirement.name, [requirement], solution) ? "met" : "overruled",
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
  const warnings = unknownExtras.map((extra) => {
    const asker = demands.find(
      ({ need: { requirement } }) => requirement.name === project.name && requirement.extras.includes(extra),
    );
    const who =
      asker &&
      (asker.by ? `${asker.by.project.name} ${asker.by.release.version.text}` : describeOrigin(asker.input.origin));
    const [near] = closest(extra, metadata.extras);
    const advice = near ? `Did you mean "${near}"?` : `It has ${listOf(metadata.extras) || "no extras"}.`;
    return `${subject} has no extra named "${extra}" (asked for by ${who}), so nothing is added for it. ${advice}`;
  });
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

function undatedWarning(picks: readonly Pick[], { inputs }: Catalog): string[] {
  const undated = picks.filter(
    ({ release: { distribution } }) => distribution.file && distribution.file.uploaded === undefined,
  );
  if (inputs.excludeNewer === undefined || undated.length === 0) return [];
  const others = undated.length > 1 ? ` and ${undated.length - 1} more` : "";
  return [`--exclude-newer has no effect on ${undated[0]?.project.name}${others}: the index gives no upload times`];
}
