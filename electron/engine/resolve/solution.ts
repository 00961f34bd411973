import { present } from "../../../shared/collections";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import type { UserRequirement } from "../inputs/inputs";
import type { Catalog, Need } from "./catalog";
import { Extra, type Project, type SolverPackage } from "./project";
import type { Release } from "./releases";

export interface Pick {
  project: Project;
  position: number;
  release: Release;
  metadata: CoreMetadata;
  extras: string[];
}

/** A need that is in force: the user's own, or a picked release's. */
export type Demand = { need: Need } & ({ input: UserRequirement; by?: undefined } | { by: Pick; extra: string });

/** The solver's decisions in Python's terms. */
export interface Solution {
  picks: Map<string, Pick>;
  demands: Demand[];
}

export function toSolution(decisions: ReadonlyMap<SolverPackage, number>, catalog: Catalog): Solution {
  const picks = new Map<string, Pick>();
  for (const [pkg, position] of decisions) {
    if (pkg instanceof Extra) continue;
    const release = pkg.release(position);
    const content = present(catalog.contentAtHand(release));
    const metadata = present(content.obstacle ? undefined : content.metadata);
    picks.set(pkg.name, { project: pkg, position, release, metadata, extras: [] });
  }
  for (const pkg of decisions.keys())
    if (pkg instanceof Extra) present(picks.get(pkg.project.name)).extras.push(pkg.name);
  const declared = [...picks.values()].flatMap((by) =>
    ["", ...by.extras.sort()].flatMap((extra) =>
      catalog.needsOf(by.metadata, extra).map((need) => ({ need, by, extra })),
    ),
  );
  return { picks, demands: [...catalog.roots.map((root) => ({ need: root, input: root })), ...declared] };
}
