import type { UserRequirement } from "../inputs/inputs";
import type { Need } from "./catalog";
import type { Project, SolverPackage } from "./project";
import type { Fact } from "./pubgrub/incompatibility";
import type { VersionSet } from "./pubgrub/term";
import type { Obstacle } from "./releases";
import type { ActiveRule } from "./rulebook";

/** The origin of a fact. `project` is the one that it restricts. */
export type Reason = { project: Project } & (
  | { kind: "requirement"; input: UserRequirement; need: Need }
  | { kind: "constraint"; input: UserRequirement }
  | { kind: "rule"; rule: ActiveRule }
  /** All the releases of `from` that have been seen to declare this. */
  | { kind: "dependency"; from: Project; extra: string; releases: VersionSet; need: Need }
  | { kind: "unavailable"; releases: VersionSet; obstacle: Obstacle }
);

export type PythonFact = Fact<SolverPackage, Reason>;

/** What a user sees as one cause: a line, a rule, or all that one project says of another. */
export type CauseKey = string | UserRequirement | ActiveRule;

export function dependencyKey(from: string, extra: string, to: string): CauseKey {
  return `${from}[${extra}] needs ${to}`;
}

export function causeKey(reason: Reason): CauseKey {
  switch (reason.kind) {
    case "requirement":
    case "constraint":
      return reason.input;
    case "rule":
      return reason.rule;
    case "dependency":
      return dependencyKey(reason.from.name, reason.extra, reason.project.name);
    case "unavailable":
      return `${reason.project.name} ${reason.obstacle.reason}`;
  }
}

/**
 * Causes that are set aside after a conflict, so that the rest can still be solved and drawn.
 * A loosened one accepts any version. A dropped one is gone.
 */
export type Waivers = ReadonlyMap<CauseKey, "loosened" | "dropped">;
