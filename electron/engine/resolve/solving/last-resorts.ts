import { groupBy, present } from "../../../../shared/collections";
import type { Unavailability } from "../../../../shared/model";
import { isPin, namesPrerelease } from "../../../../shared/packaging";
import type { Catalog } from "../catalog/catalog";
import { Project, type SolverPackage } from "../catalog/project";
import { has, only } from "../pubgrub/term";
import { type PythonFact, unavailable } from "./reason";
import { type Demand, demandsOf, type Pick, toPicks } from "./solution";

/**
 * Yanked releases, pre-releases and the file of a scoped URL override may be used only when something in the solution
 * asks for them. That depends on all its requirements together, so the solver tries such releases last, and this
 * checks the finished solution. An objection holds for as long as the same releases are the ones that want the project.
 */
export function objectionsTo(
  decisions: ReadonlyMap<SolverPackage, number>,
  catalog: Catalog,
  binds: (demand: Demand) => boolean,
  waiverCount: number,
): PythonFact[] {
  const doubtful = new Set<string>();
  for (const [pkg, position] of decisions)
    if (pkg instanceof Project && pkg.lastResorts && has(pkg.lastResorts, position)) doubtful.add(pkg.name);
  if (doubtful.size === 0) return [];
  const picks = toPicks(decisions, catalog);
  const demandsOn = groupBy(
    demandsOf(picks, catalog, ({ accepts, requirement }) => accepts.length > 0 && doubtful.has(requirement.name)),
    ({ need }) => need.requirement.name,
  );
  return [...doubtful].flatMap((name): PythonFact[] => {
    const pick = present(picks.get(name));
    const { project } = pick;
    const wanting = demandsOn.get(name) ?? [];
    const refusal = refuse(pick, wanting, catalog, binds);
    if (!refusal) return [];
    const dependents = wanting.flatMap(({ by }) => (by ? [[by.project, only(by.position)] as const] : []));
    const { terms, origin } = unavailable(
      project,
      only(pick.position),
      { reason: refusal, detail: pick.release.distribution.file?.yanked },
      waiverCount,
    );
    return [{ terms: [...terms, ...dependents], origin }];
  });
}

function refuse(
  { project, position }: Pick,
  demands: readonly Demand[],
  catalog: Catalog,
  binds: (demand: Demand) => boolean,
): Unavailability | undefined {
  const limits = catalog.user.limitsOn(project.name);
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
    ...catalog.user.narrowingsOn(project.name).map((limit) => [limit]),
  ].reduce((set, accepts) => set & project.matching(accepts), project.usable & ~project.yanked & ~project.direct);
  return fitting & ~project.prereleases ? "prerelease" : undefined;
}
