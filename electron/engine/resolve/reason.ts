import type { UserRequirement } from "../inputs/inputs";
import type { Need } from "./catalog";
import type { Project, SolverPackage } from "./project";
import type { Fact } from "./pubgrub/incompatibility";
import type { VersionSet } from "./pubgrub/term";
import type { Obstacle } from "./releases";
import type { ActiveRule } from "./rulebook";

/** The origin of a fact. `project` is the one that it restricts. */
export type Reason = {
  project: Project;
  key: CauseKey;
  /** This fact only says that the project is needed. It stands in for the whole one while its cause is loosened. */
  anyVersion?: boolean;
} & (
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

/**
 * Causes that are set aside after a conflict, so that the rest can still be solved and drawn.
 * A loosened one accepts any version. A dropped one is gone.
 */
export type Waiver = "loosened" | "dropped";
export type Waivers = ReadonlyMap<CauseKey, Waiver>;

export function unavailable(project: Project, releases: VersionSet, obstacle: Obstacle): PythonFact {
  const key = `${project.name} ${obstacle.reason}`;
  return { terms: [[project, releases]], origin: { kind: "unavailable", key, project, releases, obstacle } };
}
