import { present } from "../../../../shared/collections";
import type { Rule, Unavailability } from "../../../../shared/model";
import type { Target } from "../../../../shared/packaging";
import { listOf } from "../../../../shared/text";
import { publicRule } from "../../system";
import type { Project } from "../catalog/project";
import type { Obstacle } from "../catalog/releases";
import type { ActiveRule } from "../catalog/rulebook";
import { has, membersOf, type VersionSet } from "../pubgrub/term";

export function publicRules(rules: readonly ActiveRule[]): Rule[] | undefined {
  return rules.length ? rules.map(publicRule) : undefined;
}

export function versionsIn(project: Project, set: VersionSet): string[] {
  return membersOf(project.releases, set).map((release) => release.version.text);
}

const MAX_RUNS = 3;

/** "1.0", "1.0 to 1.4 and 2.0", or "(12 releases from 1.0 to 3.2)" when they are too scattered to list. */
export function describeVersions(project: Project, set: VersionSet): string {
  const runs: string[][] = [[]];
  for (const [position, { version }] of project.releases.entries()) {
    if (has(set, position)) present(runs.at(-1)).push(version.text);
    else if (has(project.ordinary, position)) runs.push([]);
  }
  const parts = runs.flatMap((run) => (run.length > 2 ? [`${run[0]} to ${run.at(-1)}`] : run));
  const all = runs.flat();
  return parts.length <= MAX_RUNS ? listOf(parts) : `(${all.length} releases from ${all[0]} to ${all.at(-1)})`;
}

/** Completes a sentence that starts with one release. */
export function describeObstacle({ reason, detail }: Obstacle, target: Target): string {
  return describeUnavailability(reason, detail ? [detail] : [], true, target);
}

/** The same for one release or for several, each with a detail of its own. */
export function describeUnavailability(
  reason: Unavailability,
  details: readonly string[],
  isOne: boolean,
  target: Target,
): string {
  const verb = (one: string, many: string): string => (isOne ? one : many);
  return {
    python: `${verb("needs", "need")} Python ${listOf(details, "or")}, and the target is ${target.markers.python_full_version}`,
    "no-wheel": `${verb("has", "have")} no wheel for ${target.label}`,
    "source-only": `${verb("comes", "come")} only as source, ${details[0] ? `and ${details[0]}` : "which --only-binary rules out"}`,
    "no-source": `${verb("comes", "come")} only as a wheel, which --no-binary rules out`,
    "build-failed": `cannot be used: ${details[0]}`,
    yanked: `${verb("was", "were")} yanked${details.length ? ` ("${details[0]}")` : ""}`,
    prerelease: `${verb("is a pre-release", "are pre-releases")} that ${details[0] ?? "nothing asks for"}`,
    "too-new": `${verb("was", "were")} uploaded after the date of --exclude-newer`,
    hash: `${verb("has", "have")} no file for this target with a hash that you listed`,
    url: "from a URL is only for the package that your override names",
    "bad-metadata": `cannot be used: ${details[0]}`,
  }[reason];
}
