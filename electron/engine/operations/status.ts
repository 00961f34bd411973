// How a project's manifest, lock and environment agree with a result.
import {
  describeDrift,
  describeStale,
  type ProjectStatus,
  type Resolution,
  SEEDS,
  toWarning,
  type VersionChange,
  versionChanges,
  versionsByName,
  withWarnings,
} from "../../../shared/model";
import { normalizeName } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import { someOf } from "../../../shared/text";
import { type KeptLock, UNKNOWN_VERSION } from "../projects";
import { coverageOf, isCoveredByLock, type Problem } from "../resolve";
import { findProject } from "./choose";
import type { Found } from "./find";
import type { OpenProject } from "./open";

type Versions = Map<string, string | undefined>;

/** A version that only a build can tell agrees with any. */
function changesBetween(before: Versions, after: Versions): VersionChange[] {
  const known = (own: Versions, other: Versions): Map<string, string> =>
    new Map(
      [...own].map(([name, version]) => [
        name,
        (version !== UNKNOWN_VERSION && version) || (other.get(name) ?? UNKNOWN_VERSION),
      ]),
    );
  return versionChanges(known(before, after), known(after, before));
}

function movesOf({ lock, chosen, all }: KeptLock, result: Versions): VersionChange[] {
  // What another group has locked already is no news to the lock.
  const locked = [...all.values()].filter(({ name }) => chosen.has(name) || result.has(name));
  return changesBetween(versionsByName(locked), result).filter(({ name }) => name !== lock.own?.name);
}

/** A function that adds the status to a result, if a folder is the project. */
export async function statusOf(
  project: OpenProject,
  problem: Problem,
  call: CallOptions,
): Promise<(resolution: Resolution) => Resolution> {
  const found = problem.inputs.manifest && (await findProject(project, call));
  if (!found) return (resolution) => resolution;
  const isElsewhere = project.target.platform !== undefined && problem.target.markers.sys_platform !== process.platform;
  return statusAdder(found, problem, isElsewhere, project.target.python !== undefined);
}

/** Gives a function, since each improvement of the fixes is a result too. */
function statusAdder(
  { project, environment }: Found,
  problem: Problem,
  isElsewhere: boolean,
  hasChosenPython: boolean,
): (resolution: Resolution) => Resolution {
  const { kept, manifest } = problem.inputs;
  const gaps = kept ? coverageOf(kept, problem).gaps : [];
  // A lock for other targets is as good as ever for those.
  const isForOthers = kept?.unfit !== undefined && kept.lock.stale.length === 0;
  const stale = isForOthers ? [] : gaps.length ? gaps : (kept?.lock.stale ?? []);
  const isCovered = isCoveredByLock(problem);
  const minor = problem.target.markers.python_version;
  const hasOtherPython =
    environment?.python !== undefined && !`${environment.python.replace("t", "")}.`.startsWith(`${minor}.`);
  const expectedAnyway = new Set([
    ...SEEDS,
    normalizeName(manifest?.name ?? ""),
    ...(kept?.lock.entries.map(({ name }) => name) ?? []),
  ]);

  function driftOf(result: Versions, isResolved: boolean): VersionChange[] {
    if (!environment || hasOtherPython || isElsewhere || (kept ? kept.unfit : !isResolved)) return [];
    const expected = kept
      ? versionsByName(
          [...kept.all.values()].filter(({ name }) => kept.chosen.has(name) || environment.installed.has(name)),
        )
      : result;
    return changesBetween(expected, versionsByName(environment.installed.values())).filter(
      ({ name, change }) => change !== "add" || (kept && !expectedAnyway.has(name)),
    );
  }

  return (resolution) => {
    const result = versionsByName(resolution.packages);
    const isResolved = resolution.status === "resolved";
    const moves = kept && isResolved && !isForOthers ? movesOf(kept, result) : [];
    const lacking = moves.flatMap(({ name, from }) => (isCovered && from === null ? name : []));
    const status: ProjectStatus = {
      ...project,
      stale: stale.length === 0 && lacking.length ? [`it lacks ${someOf(lacking, 3)}`] : stale,
      moves,
      drift: driftOf(result, isResolved),
      otherPython: hasOtherPython && !hasChosenPython ? environment.python : undefined,
    };
    const packages = resolution.packages.map((each) => ({
      ...each,
      locked: kept?.all.get(each.name)?.version,
      installed: environment?.installed.get(each.name)?.version,
    }));
    const [ofLock, ofEnvironment] = [describeStale(status), describeDrift(status)];
    return withWarnings({ ...resolution, project: status, packages }, [
      ...(isForOthers
        ? [toWarning("lock", `Only the versions of ${project.lock} are kept, where they fit: ${kept.unfit}`)]
        : []),
      ...(ofLock ? [toWarning("stale-lock", ofLock)] : []),
      ...(ofEnvironment ? [toWarning("drift", ofEnvironment)] : []),
    ]);
  };
}
