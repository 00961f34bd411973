import { getOrCreate } from "../../../../shared/collections";
import { formatRequirement } from "../../../../shared/packaging";
import type { UserRequirement } from "../../projects";
import type { Need } from "../catalog/needs";
import { ASKED_FOR, type Project, type SolverPackage } from "../catalog/project";
import { only, type Term, type VersionSet } from "../pubgrub/term";
import {
  type CauseKey,
  dependencyKey,
  dependencyLever,
  type Lever,
  type PythonFact,
  type Reason,
  rootReason,
  type Waivers,
} from "./reason";

type NeedReason = Extract<Reason, { need: Need }>;

/** A need, and the facts that were last told of it: whole, and for any version. */
interface Statement<R extends NeedReason = NeedReason> {
  reason: R;
  allowed: VersionSet;
  whole: PythonFact[];
  loose: PythonFact[];
}

/** Puts requirements and declarations as facts. */
export class NeedFacts {
  /** By the project that declares, and the one that it needs. */
  private readonly declarations = new Map<Project, Map<Project, Statement<NeedReason & { kind: "dependency" }>[]>>();
  /** Statements whose any-version facts have not been told since they last changed. */
  private readonly notLoosened = new Map<Lever | CauseKey, Set<Statement>>();
  /** More of those, which are sorted only once something is waived. */
  private readonly changed: Statement[] = [];

  ofRoot(root: UserRequirement & Need, project: Project): PythonFact[] {
    return this.tell({
      reason: rootReason(root, project),
      allowed: project.matching(root.accepts),
      whole: [],
      loose: [],
    });
  }

  /**
   * Releases that declare the same dependency share one fact, which grows as the solver looks at more of them.
   * Releases that were merely prefetched stay out of it, or the order of arrival would steer the solver.
   */
  ofRelease(from: Project, position: number, extra: string, need: Need, project: Project): PythonFact[] {
    const allowed = project.matching(need.accepts);
    const alike = getOrCreate(
      getOrCreate(this.declarations, from, () => new Map()),
      project,
      () => [],
    );
    let statement = alike.find(
      (each) => each.allowed === allowed && each.reason.extra === extra && isSameWording(each.reason.need, need),
    );
    if (!statement) {
      const reason = {
        kind: "dependency" as const,
        key: dependencyKey(from.name, extra, project.name),
        lever: dependencyLever(from.name, project.name),
        from,
        extra,
        releases: 0n,
        project,
        need,
      };
      statement = { reason, allowed, whole: [], loose: [] };
      alike.push(statement);
    }
    statement.reason.releases |= only(position);
    return this.tell(statement);
  }

  /** The any-version facts that these waivers call for and that the solver does not have yet. */
  loosen(waivers: Waivers): PythonFact[] {
    const facts: PythonFact[] = [];
    if (waivers.size === 0) return facts;
    for (const statement of this.changed.splice(0))
      getOrCreate(this.notLoosened, statement.reason.lever, () => new Set()).add(statement);
    for (const key of waivers.keys()) {
      for (const statement of this.notLoosened.get(key) ?? []) {
        statement.loose = toFacts(
          { ...statement.reason, anyVersion: true },
          statement.reason.project.all,
          statement.loose,
        );
        facts.push(...statement.loose);
      }
      this.notLoosened.delete(key);
    }
    return facts;
  }

  private tell(statement: Statement): PythonFact[] {
    this.changed.push(statement);
    statement.whole = toFacts(statement.reason, statement.allowed, statement.whole);
    return statement.whole;
  }
}

function isSameWording({ requirement: a }: Need, { requirement: b }: Need): boolean {
  return a === b || formatRequirement({ ...a, marker: undefined }) === formatRequirement({ ...b, marker: undefined });
}

/** "Given the declarer, this project is needed", and the same for each of the extras asked for. */
function toFacts(origin: NeedReason, allowed: VersionSet, earlier: readonly PythonFact[]): PythonFact[] {
  const { project, need } = origin;
  const needs = (pkg: SolverPackage, wanted: VersionSet, supersedes?: PythonFact): PythonFact => {
    const terms: [SolverPackage, Term][] = origin.kind === "dependency" ? [[origin.from, origin.releases]] : [];
    if (origin.kind === "dependency" && origin.extra) terms.push([origin.from.extra(origin.extra), ASKED_FOR]);
    terms.push([pkg, ~wanted]);
    return { terms, origin, supersedes };
  };
  const facts = [needs(project, allowed, earlier[0])];
  for (const name of need.requirement.extras) facts.push(needs(project.extra(name), ASKED_FOR, earlier[facts.length]));
  return facts;
}
