import { groupBy } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { toWarning, type Warning, warned } from "../../../shared/model";
import { closest, didYouMean } from "../../../shared/near-names";
import { declarationsOf, type Target } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import { someOf } from "../../../shared/text";
import {
  type Environment,
  type InstalledPackage,
  interpreterTarget,
  type Notes,
  notesAfter,
  type SitePackages,
} from "../environments";
import { commit, type Job } from "./commit/commit";
import { refusalToRemove, requireRemovable } from "./commit/removal";
import { predictPipCheck } from "./plan/pip-check";
import { emptyPlan, isRequested, isSeed, readEnvironmentState } from "./plan/plan";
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
  requireRemovable(named, () => "removed");
  const orphans = orphansOf(named, sitePackages, environment, (each) => isRequested(each, notes));
  const unneeded = orphansOf(named, sitePackages, environment, () => false);
  const leaving = [...named, ...(withOrphans ? orphans : [])];
  const predicted = predictPipCheck({ environment, sitePackages, leaving, arriving: [] }, notes);
  const plan = {
    ...emptyPlan(environment),
    ...predicted,
    removals: leaving.map(({ name, version }) => ({ name, version, orphan: !names.includes(name) || undefined })),
    orphans: orphans.map(({ name }) => name),
    ...warned([
      ...absent,
      ...(await leftBehind(leaving, sitePackages)),
      ...keptByName(unneeded, notes),
      ...predicted.warnings,
    ]),
  };
  const requested = notes.requested.filter((name) => !leaving.some((each) => each.name === name));
  return {
    plan,
    environment,
    sitePackages,
    leaving,
    notes: leaving.length ? notesAfter(notes, plan.unmet, requested) : undefined,
  };
}

export function uninstall(job: Job, call: CallOptions): Promise<void> {
  return commit(job, { ...call, record: { action: "uninstall" } });
}

function keptByName(unneeded: readonly InstalledPackage[], notes: Notes): Warning[] {
  const names = unneeded.filter((each) => isRequested(each, notes)).map(({ name }) => name);
  return names.length
    ? [
        toWarning(
          "not-removed",
          `Nothing else needs ${someOf(names)}, but what was once asked for by name stays until you name it`,
        ),
      ]
    : [];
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
  const below = reachedFrom(gone, sitePackages, target, new Set());
  const candidates = sitePackages.own
    .filter(({ name }) => below.has(name) && !gone.has(name) && !isSeed(name, environment))
    .filter((each) => !isWanted(each) && !refusalToRemove(each, "removed"));
  const staying = [...sitePackages.visible.keys()].filter(
    (name) => !gone.has(name) && !candidates.some((each) => each.name === name),
  );
  const needed = reachedFrom(staying, sitePackages, target, gone);
  return candidates.filter(({ name }) => !needed.has(name));
}

/** No record says which extras the user installed a package with, so all those of the starting ones count. */
function reachedFrom(
  start: Iterable<string>,
  { visible }: SitePackages,
  target: Target,
  avoiding: ReadonlySet<string>,
): Set<string> {
  const seen = new Set<string>();
  const reached = new Set<string>();
  const visit = (name: string, extra: string): void => {
    const metadata = visible.get(name)?.metadata;
    if (avoiding.has(name) || seen.has(`${name} ${extra}`)) return;
    seen.add(`${name} ${extra}`);
    reached.add(name);
    for (const needed of metadata ? declarationsOf(metadata, extra, target) : [])
      for (const next of ["", ...needed.extras]) visit(needed.name, next);
  };
  for (const name of start)
    for (const extra of ["", ...(visible.get(name)?.metadata?.extras ?? [])]) visit(name, extra);
  return reached;
}
