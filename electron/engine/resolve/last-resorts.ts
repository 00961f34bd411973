import { groupBy } from "../../../shared/collections";
import type { Unavailability } from "../../../shared/model/resolution";
import { isPin, namesPrerelease } from "../../../shared/packaging/specifier";
import type { Catalog } from "./catalog";
import { Project, type SolverPackage } from "./project";
import { has, only } from "./pubgrub/term";
import { type PythonFact, unavailable } from "./reason";
import { type Demand, type Pick, toSolution } from "./solution";

/**
 * Yanked releases, pre-releases and the file of a scoped URL override may be used only when something in the solution
 * asks for them. That depends on all its requirements together, so the solver tries such releases last, and this
 * checks the finished solution. An objection holds for as long as the same releases are the ones that want the project.
 */
export function objectionsTo(
  decisions: ReadonlyMap<SolverPackage, number>,
  catalog: Catalog,
  binds: (demand: Demand) => boolean,
  solve: number,
): PythonFact[] {
  const isLastResort = ([pkg, position]: [SolverPackage, number]): boolean =>
    pkg instanceof Project && needsLeave(pkg, position);
  if (![...decisions].some(isLastResort)) return [];
  const { picks, demands } = toSolution(decisions, catalog);
  const inForce = demands.filter(({ need }) => need.accepts.length > 0);
  const demandsOn = groupBy(inForce, ({ need }) => need.requirement.name);
  return [...picks.values()].flatMap((pick): PythonFact[] => {
    const { project } = pick;
    const wanting = demandsOn.get(project.name) ?? [];
    const refusal = refuse(pick, wanting, catalog, binds);
    if (!refusal) return [];
    const dependents = wanting.flatMap(({ by }) => (by ? [[by.project, only(by.position)] as const] : []));
    const { terms, origin } = unavailable(
      project,
      only(pick.position),
      { reason: refusal, detail: pick.release.distribution.file?.yanked },
      solve,
    );
    return [{ terms: [...terms, ...dependents], origin }];
  });
}

function needsLeave({ direct, yanked, prereleases, installed, kept }: Project, position: number): boolean {
  return has((direct | yanked | prereleases) & ~(installed | kept), position);
}

function refuse(
  { project, position }: Pick,
  demands: readonly Demand[],
  catalog: Catalog,
  binds: (demand: Demand) => boolean,
): Unavailability | undefined {
  if (!needsLeave(project, position)) return undefined;
  const limits = catalog.limitsOn(project.name);
  const asks = [...demands.flatMap(({ need }) => need.accepts), ...limits].filter((ask) =>
    has(project.matching([ask]), position),
  );

  if (has(project.direct, position)) {
    return asks.some(({ url }) => url) ? undefined : "url";
  }
  if (has(project.yanked, position) && !asks.some(({ specifier }) => isPin(specifier))) {
    return "yanked";
  }
  if (!has(project.prereleases, position) || project.openToPrereleases) return undefined;
  if (asks.some(({ specifier }) => namesPrerelease(specifier))) return undefined;

  // PEP 440 admits a pre-release that nobody named only where no final release fits the specifiers.
  const fitting = [
    ...demands.filter(binds).map(({ need }) => need.accepts),
    ...catalog.narrowingsOn(project.name).map((limit) => [limit]),
  ].reduce((set, accepts) => set & project.matching(accepts), project.usable & ~project.yanked & ~project.direct);
  return fitting & ~project.prereleases ? "prerelease" : undefined;
}
