import { present } from "../../../../shared/collections";
import { type CoreMetadata, parseMetadata } from "../../../../shared/packaging";
import { compareText } from "../../../../shared/text";
import type { UserRequirement } from "../../projects";
import type { Catalog } from "../catalog/catalog";
import type { Need } from "../catalog/needs";
import { Extra, type Project, type SolverPackage } from "../catalog/project";
import type { Release } from "../catalog/releases";
import type { Acceptance } from "../catalog/rulebook";
import { has } from "../pubgrub/term";
import { type CauseKey, dependencyKey, dependencyLever, type Lever, lineLever } from "./reason";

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
  readonly demands: Demand[];
}

export function toSolution(decisions: ReadonlyMap<SolverPackage, number>, catalog: Catalog): Solution {
  const picks = toPicks(decisions, catalog);
  let demands: Demand[] | undefined;
  return {
    picks,
    // Most solutions are only compared by their picks, and then dropped.
    get demands() {
      demands ??= demandsOf(picks, catalog);
      return demands;
    },
  };
}

export function toPicks(decisions: ReadonlyMap<SolverPackage, number>, catalog: Catalog): Solution["picks"] {
  const picks = new Map<string, Pick>();
  const extras: Extra[] = [];
  decisions.forEach((position, pkg) => {
    if (pkg instanceof Extra) {
      extras.push(pkg);
      return;
    }
    const release = pkg.release(position);
    // A solve that is only about a core passes over what it would have to build.
    const content = catalog.contents.atHand(pkg, release) ?? {
      metadata: parseMetadata(`Name: ${pkg.name}\nVersion: ${release.version.text}`),
    };
    const metadata = present("metadata" in content ? content.metadata : undefined);
    picks.set(pkg.name, { project: pkg, position, release, metadata, extras: [] });
  });
  for (const { project, name } of extras.sort((a, b) => compareText(a.name, b.name)))
    present(picks.get(project.name)).extras.push(name);
  return picks;
}

export function demandsOf(picks: Solution["picks"], catalog: Catalog, counts?: (need: Need) => boolean): Demand[] {
  const roots = counts ? catalog.user.roots.filter(counts) : catalog.user.roots;
  const demands = roots.map(
    (root): Demand => ({ need: root, input: root, key: root, lever: lineLever("requirement", root) }),
  );
  const add = (by: Pick, extra: string): void => {
    for (const need of catalog.needsOf(by.metadata, extra)) {
      if (counts && !counts(need)) continue;
      const from = by.project.name;
      const to = need.requirement.name;
      demands.push({ need, by, extra, key: dependencyKey(from, extra, to), lever: dependencyLever(from, to) });
    }
  };
  for (const pick of picks.values()) {
    add(pick, "");
    for (const extra of pick.extras) add(pick, extra);
  }
  return demands;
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
