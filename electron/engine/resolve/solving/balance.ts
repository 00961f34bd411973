import { groupBy } from "../../../../shared/collections";
import { toWarning, type Warning } from "../../../../shared/model";
import { count } from "../../../../shared/text";
import { DAY_MS } from "../../../../shared/time";
import type { Catalog } from "../catalog/catalog";
import type { Project } from "../catalog/project";
import { between, has, membersOf, type VersionSet } from "../pubgrub/term";
import { demandsOf, type Pick, type Solution } from "./solution";
import type { Solving } from "./solving";

/** Where an index gives no upload times, one release stands for this long. */
const DAYS_PER_RELEASE = 60;
const WORTH_A_RETRY_DAYS = 120;
const FAR_BEHIND_DAYS = 730;
const MAX_RETRIES = 4;

/** How far a pick is behind the best of these releases. */
function daysBehind({ project, position }: Pick, allowed: VersionSet): number {
  const best = project.best(allowed);
  if (best <= position) return 0;
  const [from, to] = [position, best].map((each) => project.release(each).distribution.file?.uploaded);
  if (from !== undefined && to !== undefined) return Math.max(0, to - from) / DAY_MS;
  return releasesBetween(project, position, best) * DAYS_PER_RELEASE;
}

function releasesBetween(project: Project, from: number, to: number): number {
  return membersOf(project.releases, project.ordinary & between(from + 1, to + 1)).length;
}

/** Picks that are older than any requirement on them demands, because their newer releases clash with other picks. */
function slidBack({ picks }: Solution, catalog: Catalog): { pick: Pick; allowed: VersionSet; days: number }[] {
  const behind = [...picks.values()].filter(
    ({ project, position }) => project.best(project.all) !== position && !has(project.kept, position),
  );
  const names = new Set(behind.map(({ project }) => project.name));
  const demandsOn = groupBy(
    demandsOf(picks, catalog, ({ accepts, requirement }) => accepts.length > 0 && names.has(requirement.name)),
    ({ need }) => need.requirement.name,
  );
  return behind
    .map((pick) => {
      const { project } = pick;
      const allowed =
        demandsOn
          .get(project.name)
          ?.reduce((set, { need }) => set & project.matching(need.accepts), catalog.withinLimits(project)) ?? 0n;
      return { pick, allowed, days: daysBehind(pick, allowed) };
    })
    .filter(({ days }) => days >= WORTH_A_RETRY_DAYS)
    .sort((a, b) => b.days - a.days);
}

/** Squared, so that several small steps back count for less than one long slide. Giving up a kept version outweighs both. */
function cost({ picks }: Solution, among: Solution): [moved: number, lag: number] {
  const shared = [...picks.values()].filter(({ project }) => among.picks.has(project.name));
  const moved = shared.filter(({ project, position }) => project.kept !== 0n && !has(project.kept, position));
  return [moved.length, shared.reduce((sum, pick) => sum + daysBehind(pick, pick.project.all) ** 2, 0)];
}

/** The first solution favours whatever was decided first. This lets the packages that slid furthest go first instead. */
export async function balance(solving: Solving, first: Solution): Promise<Solution> {
  const steering = new Map<Project, VersionSet | undefined>();
  const tried = new Set<Project>();
  let best = first;
  let slid = slidBack(best, solving.catalog);
  while (tried.size < MAX_RETRIES) {
    const project = slid.find(({ pick }) => !tried.has(pick.project))?.pick.project;
    if (!project) break;
    tried.add(project);
    const { solution = best } = await solving.attempt(new Map(), steering.set(project, undefined));
    const [[moved, lag], [movedBefore, lagBefore]] = [cost(solution, best), cost(best, solution)];
    if (moved < movedBefore || (moved === movedBefore && lag < lagBefore)) {
      best = solution;
      slid = slidBack(best, solving.catalog);
    } else steering.delete(project);
  }
  return best;
}

export function farBehindWarnings(solution: Solution, catalog: Catalog): Warning[] {
  return slidBack(solution, catalog)
    .filter(({ days }) => days >= FAR_BEHIND_DAYS)
    .map(({ pick: { project, position, release }, allowed }) => {
      const best = project.best(allowed);
      const newest = project.release(best).version.text;
      const behind = count(releasesBetween(project, position, best), "release");
      const text = `${project.name} ${release.version.text} is far behind ${newest} (${behind}), because its newer releases clash with other packages.`;
      return toWarning("far-behind", text, { package: project.name, suggestion: `${project.name}>=${newest}` });
    });
}
