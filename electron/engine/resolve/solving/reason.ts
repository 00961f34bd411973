import { describeRule } from "../../../../shared/model";
import type { UserRequirement } from "../../projects";
import type { Catalog } from "../catalog/catalog";
import type { Hold } from "../catalog/hold";
import type { Need } from "../catalog/needs";
import type { Project, SolverPackage } from "../catalog/project";
import type { Obstacle } from "../catalog/releases";
import type { ActiveRule } from "../catalog/rulebook";
import type { Fact } from "../pubgrub/incompatibility";
import type { VersionSet } from "../pubgrub/term";

/** What a user sees as one cause: a line, a rule, or all that one project, or one extra of it, says of another. */
export type CauseKey = string | UserRequirement | ActiveRule | Hold;

/** What one edit or one rule can change: every line with a certain text, or all that one project says of another. */
export type Lever = string;

/** The origin of a fact. `project` is the one that it restricts. */
export type Reason = {
  project: Project;
  key: CauseKey;
  lever: Lever;
  /** This fact only says that the project is needed. It stands in for the whole one while that is loosened. */
  anyVersion?: boolean;
} & (
  | { kind: "requirement"; input: UserRequirement; need: Need }
  | { kind: "constraint"; input: UserRequirement }
  | { kind: "rule"; rule: ActiveRule }
  | { kind: "hold"; hold: Hold }
  /** All the releases of `from` that have been seen to declare this. */
  | { kind: "dependency"; from: Project; extra: string; releases: VersionSet; need: Need }
  /** With `waiverCount`, a whole solution was rejected for it, which holds only until the waivers change. */
  | { kind: "unavailable"; releases: VersionSet; obstacle: Obstacle; waiverCount?: number }
);

export type PythonFact = Fact<SolverPackage, Reason>;

/** Sets a cause aside, to see what the rest would come to. A loosened one accepts any version. A dropped one is gone. */
export type Waiver = "loosened" | "dropped";
export type Waivers = ReadonlyMap<Lever | CauseKey, Waiver>;

export function dependencyKey(from: string, extra: string, to: string): CauseKey {
  return `${from}[${extra}] needs ${to}`;
}

export function dependencyLever(from: string, to: string): Lever {
  return `${from} → ${to}`;
}

export function lineLever(role: "requirement" | "constraint", { text }: UserRequirement): Lever {
  return `${role} ${text}`;
}

export function rootReason(root: UserRequirement & Need, project: Project): Extract<Reason, { kind: "requirement" }> {
  return { kind: "requirement", key: root, lever: lineLever("requirement", root), project, input: root, need: root };
}

/** The user's constraints and constrain rules on a project. */
export function limitReasons(project: Project, catalog: Catalog): Reason[] {
  return [
    ...catalog.user
      .constraintsOn(project.name)
      .map(
        (input): Reason => ({ kind: "constraint", key: input, lever: lineLever("constraint", input), project, input }),
      ),
    ...catalog.user.rulebook
      .about(project.name, "constrain")
      .map((rule): Reason => ({ kind: "rule", key: rule, lever: `rule ${describeRule(rule.rule)}`, project, rule })),
  ];
}

/** The user's lines and rules that name files of a project, by hash or by URL. They shape its very list of releases. */
export function fileReasons(project: Project, by: "hash" | "url", catalog: Catalog): Reason[] {
  const own = [
    ...catalog.user.rootsOn(project.name).map((root) => rootReason(root, project)),
    ...limitReasons(project, catalog),
  ];
  return own.filter((reason) =>
    "input" in reason
      ? by === "hash"
        ? reason.input.hashes.length > 0
        : reason.input.requirement.url
      : by === "url" && reason.kind === "rule" && reason.rule.subject.url,
  );
}

/** An override has the last word, so neither an edit nor a relax rule would loosen what it has replaced. */
export function canBeLoosened({ rules }: Need): boolean {
  return !rules.some(({ kind }) => kind === "override");
}

export function waiverOf(cause: { key: CauseKey; lever: Lever; need?: Need }, waivers: Waivers): Waiver | undefined {
  const waiver = waivers.get(cause.key) ?? waivers.get(cause.lever);
  return waiver === "loosened" && cause.need && !canBeLoosened(cause.need) ? undefined : waiver;
}

/** The releases of its project that a reason leaves open. */
export function allowedBy(reason: Reason): VersionSet {
  const { project } = reason;
  if (reason.kind === "unavailable") return project.all & ~reason.releases;
  if (reason.kind === "hold") return reason.hold.allowed;
  if (reason.anyVersion) return project.all;
  return project.matching(
    "need" in reason ? reason.need.accepts : [reason.kind === "rule" ? reason.rule.subject : reason.input.requirement],
  );
}

export function held(hold: Hold): PythonFact {
  const { project, allowed } = hold;
  return {
    terms: [[project, project.all & ~allowed]],
    origin: { kind: "hold", key: hold, lever: `hold ${project.name}`, project, hold },
  };
}

export function unavailable(
  project: Project,
  releases: VersionSet,
  obstacle: Obstacle,
  waiverCount?: number,
): PythonFact {
  const key = `${project.name} ${obstacle.reason}`;
  return {
    terms: [[project, releases]],
    origin: { kind: "unavailable", key, lever: key, project, releases, obstacle, waiverCount },
  };
}
