import { groupBy } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { toWarning, type Warning, warned } from "../../../shared/model";
import { closest, didYouMean } from "../../../shared/near-names";
import type { CallOptions } from "../../../shared/protocol/api";
import { someOf } from "../../../shared/text";
import {
  type Environment,
  everyMetadata,
  type InstalledPackage,
  InstalledWalk,
  interpreterTarget,
  isRequested,
  type Notes,
  notesAfter,
  type SitePackages,
} from "../environments";
import { commit, type Job } from "./commit/commit";
import { guessWarnings, isUnrecorded, refusalToRemove, requireRemovable } from "./commit/unrecorded";
import { predictPipCheck } from "./plan/pip-check";
import { debrisOf, emptyPlan, isSeed, readEnvironmentState } from "./plan/plan";
import { leftBehind } from "./plan/shared-files";

export async function planUninstall(
  environment: Environment,
  names: readonly string[],
  withOrphans = false,
): Promise<Job> {
  const { sitePackages, notes } = await readEnvironmentState(environment);
  const ownByName = groupBy(sitePackages.own, ({ name }) => name);
  const absent: Warning[] = [];
  for (const name of new Set(names)) {
    if (ownByName.has(name)) continue;
    const outside = sitePackages.visible.get(name);
    if (outside)
      throw new UnknotError(
        `${name} ${outside.version} is in ${outside.site}, which is not a part of ${environment.path}`,
      );
    const hint = didYouMean(closest(name, ownByName.keys()).slice(0, 1), ". ");
    absent.push(toWarning("not-installed", `${name} is not installed${hint}`, { package: name }));
  }
  const named = sitePackages.own.filter(({ name }) => names.includes(name));
  requireRemovable(named.map((each) => refusalToRemove(each, environment, "removed")));
  const orphans = orphansOf(named, sitePackages, environment, (each) => isRequested(each, notes));
  const unneeded = orphansOf(named, sitePackages, environment, () => false);
  const leaving = [...named, ...(withOrphans ? orphans : [])];
  const predicted = predictPipCheck({ environment, sitePackages, leaving, arriving: [] }, notes);
  const { debris, warnings: cleared } = debrisOf(
    leaving.map(({ name }) => name),
    { environment, sitePackages },
  );
  const plan = {
    ...emptyPlan(environment),
    ...predicted,
    removals: leaving.map(({ name, version }) => ({ name, version, orphan: !names.includes(name) || undefined })),
    orphans: orphans.map(({ name }) => name),
    ...warned([
      ...absent,
      ...guessWarnings(leaving, environment, sitePackages.own),
      ...cleared,
      ...(await leftBehind(leaving, sitePackages)),
      ...keptByName(unneeded, notes),
      ...predicted.warnings,
    ]),
  };
  const requested = notes.requested.filter((name) => !leaving.some((each) => each.name === name));
  const after = leaving.length ? notesAfter(notes, plan.unmet, requested) : undefined;
  return { plan, environment, sitePackages, leaving, debris, notes: after };
}

/** What an uninstall of one package would offer to remove with it. */
export async function orphansWithout(name: string, environment: Environment): Promise<string[]> {
  const { sitePackages, notes } = await readEnvironmentState(environment);
  const leaving = sitePackages.own.filter((each) => each.name === name);
  return orphansOf(leaving, sitePackages, environment, (each) => isRequested(each, notes)).map((each) => each.name);
}

export function uninstall(job: Job, call: CallOptions): Promise<void> {
  return commit(job, { ...call, record: { action: "uninstall" } });
}

function keptByName(unneeded: readonly InstalledPackage[], notes: Notes): Warning[] {
  const names = unneeded.filter((each) => isRequested(each, notes)).map(({ name }) => name);
  if (names.length === 0) return [];
  const text = `Nothing else needs ${someOf(names)}, but what was once asked for by name stays until you name it`;
  return [toWarning("not-removed", text)];
}

/** What only the leaving packages need. */
function orphansOf(
  leaving: readonly InstalledPackage[],
  sitePackages: SitePackages,
  environment: Environment,
  isWanted: (installed: InstalledPackage) => boolean,
): InstalledPackage[] {
  const target = interpreterTarget(environment.interpreter);
  const gone = new Set(leaving.map(({ name }) => name));
  const installed = everyMetadata(sitePackages.visible);
  function reachedFrom(start: Iterable<string>): InstalledWalk["reached"] {
    const walk = new InstalledWalk(installed, target);
    // No record says which extras the user installed a package with, so all those of the starting ones count.
    for (const name of start) walk.visit(name, installed.get(name)?.extras);
    return walk.reached;
  }
  const below = reachedFrom(gone);
  const candidates = sitePackages.own
    .filter(({ name }) => below.has(name) && !gone.has(name) && !isSeed(name, environment))
    .filter((each) => !isWanted(each) && !isUnrecorded(each));
  for (const name of gone) installed.delete(name);
  const needed = reachedFrom([...installed.keys()].filter((name) => !candidates.some((each) => each.name === name)));
  return candidates.filter(({ name }) => !needed.has(name));
}
