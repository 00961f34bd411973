import { groupBy } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import type { Target } from "../../../shared/packaging/target";
import { someOf } from "../../../shared/text";
import type { Environment } from "../python/environment";
import type { Holdings } from "../python/holdings";
import type { InstalledPackage } from "../python/installed";
import { interpreterTarget } from "../python/target";
import { declarationsOf } from "../resolve/declarations";
import { closest } from "../resolve/explain/near-names";
import type { Job } from "./commit";
import { type Notes, notesAfter } from "./notes";
import { emptyPlan, isRequested, isSeed, readStanding } from "./plan";
import { refusalToRemove, requireRemovable } from "./removal";
import { leftBehind } from "./shared-files";
import { foresee } from "./soundness";

export async function planUninstall(
  environment: Environment,
  names: readonly string[],
  withOrphans = false,
): Promise<Job> {
  const { holdings, notes } = await readStanding(environment);
  const ownByName = groupBy(holdings.own, ({ name }) => name);
  const absent: string[] = [];
  for (const name of new Set(names)) {
    if (ownByName.has(name)) continue;
    const outside = holdings.visible.get(name);
    if (outside)
      throw new UnknotError(
        `${name} ${outside.version} is in ${outside.site}, which is not a part of ${environment.path}`,
      );
    const [near] = closest(name, [...ownByName.keys()]);
    absent.push(`${name} is not installed${near ? `. Did you mean ${near}?` : ""}`);
  }
  const named = holdings.own.filter(({ name }) => names.includes(name));
  await requireRemovable(named, () => "removed");
  const orphans = await orphansOf(named, holdings, environment, (each) => isRequested(each, notes));
  const unneeded = await orphansOf(named, holdings, environment, async () => false);
  const leaving = [...named, ...(withOrphans ? orphans : [])];
  const outlook = await foresee({ environment, holdings, leaving, arriving: [] }, notes);
  const plan = {
    ...emptyPlan(environment),
    ...outlook,
    removals: leaving.map(({ name, version }) => ({ name, version, orphan: !names.includes(name) || undefined })),
    orphans: orphans.map(({ name }) => name),
    warnings: [
      ...absent,
      ...(await leftBehind(leaving, holdings)),
      ...(await keptByName(unneeded, notes)),
      ...outlook.warnings,
    ],
  };
  const requested = notes.requested.filter((name) => !leaving.some((each) => each.name === name));
  return {
    plan,
    environment,
    holdings,
    leaving,
    notes: leaving.length ? notesAfter(notes, plan.unmet, requested) : undefined,
  };
}

async function keptByName(unneeded: readonly InstalledPackage[], notes: Notes): Promise<string[]> {
  const names: string[] = [];
  for (const each of unneeded) if (await isRequested(each, notes)) names.push(each.name);
  return names.length
    ? [`Nothing else needs ${someOf(names)}, but what was once asked for by name stays until you name it`]
    : [];
}

/** What only the leaving packages need. */
async function orphansOf(
  leaving: readonly InstalledPackage[],
  holdings: Holdings,
  environment: Environment,
  isWanted: (installed: InstalledPackage) => Promise<boolean>,
): Promise<InstalledPackage[]> {
  const target = interpreterTarget(environment.interpreter);
  const gone = new Set(leaving.map(({ name }) => name));
  const below = reachedFrom(gone, holdings, target, new Set());
  const candidates: InstalledPackage[] = [];
  for (const each of holdings.own) {
    if (!below.has(each.name) || gone.has(each.name) || isSeed(each.name, environment)) continue;
    if (!(await isWanted(each)) && !(await refusalToRemove(each, "removed"))) candidates.push(each);
  }
  const staying = [...holdings.visible.keys()].filter(
    (name) => !gone.has(name) && !candidates.some((each) => each.name === name),
  );
  const needed = reachedFrom(staying, holdings, target, gone);
  return candidates.filter(({ name }) => !needed.has(name));
}

/** No record says which extras the user installed a package with, so all those of the starting ones count. */
function reachedFrom(
  start: Iterable<string>,
  { visible }: Holdings,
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
