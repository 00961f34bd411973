import { present } from "../../../shared/collections";
import { type CoreMetadata, parseMetadata } from "../../../shared/packaging/metadata";
import type { UserRequirement } from "../inputs/inputs";
import type { Catalog, Need } from "./catalog";
import { Extra, type Project, type SolverPackage } from "./project";
import { has } from "./pubgrub/term";
import { type CauseKey, dependencyKey, dependencyLever, type Lever, lineLever } from "./reason";
import type { Release } from "./releases";
import type { Acceptance } from "./rulebook";

export interface Pick {
  project: Project;
  position: number;
  release: Release;
  metadata: CoreMetadata;
  extras: string[];
}

/** A need that is in force: the user's own, or a picked release's. */
export type Demand = { need: Need; key: CauseKey; lever: Lever } & (
  | { input: UserRequirement; by?: undefined }
  | { by: Pick; extra: string }
);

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
    // A solve that is only about a core passes over what it would have to build.
    const content = catalog.contents.atHand(release) ?? {
      metadata: parseMetadata(`Name: ${pkg.name}\nVersion: ${release.version.text}`),
    };
    const metadata = present("metadata" in content ? content.metadata : undefined);
    picks.set(pkg.name, { project: pkg, position, release, metadata, extras: [] });
  }
  for (const pkg of decisions.keys())
    if (pkg instanceof Extra) present(picks.get(pkg.project.name)).extras.push(pkg.name);
  const declared = [...picks.values()].flatMap((by) =>
    ["", ...by.extras.sort()].flatMap((extra) =>
      catalog.needsOf(by.metadata, extra).map((need) => ({
        need,
        by,
        extra,
        key: dependencyKey(by.project.name, extra, need.requirement.name),
        lever: dependencyLever(by.project.name, need.requirement.name),
      })),
    ),
  );
  return {
    picks,
    demands: [
      ...catalog.roots.map((root) => ({ need: root, input: root, key: root, lever: lineLever("requirement", root) })),
      ...declared,
    ],
  };
}

export function fits(name: string, accepts: readonly Acceptance[], { picks }: Solution): boolean {
  const pick = picks.get(name);
  return pick !== undefined && has(pick.project.matching(accepts), pick.position);
}

/** Whether a demand holds, as the rules have it. It can fail only where it was waived. */
export function isMet({ need }: Demand, solution: Solution): boolean {
  return need.accepts.length === 0 || fits(need.requirement.name, need.accepts, solution);
}

export function versionsOf({ picks }: Solution): Map<string, string> {
  return new Map([...picks].map(([name, { release }]) => [name, release.version.text]));
}
