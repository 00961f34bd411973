import { getOrCreate } from "../../../shared/collections";
import { formatRequirement } from "../../../shared/packaging/requirement";
import type { UserRequirement } from "../inputs/inputs";
import type { Need } from "./catalog";
import { ASKED_FOR, type Project, type SolverPackage } from "./project";
import type { Terms } from "./pubgrub/incompatibility";
import { only } from "./pubgrub/term";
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
  whole: PythonFact[];
  loose: PythonFact[];
}

/** Puts requirements and declarations as facts. */
export class NeedFacts {
  private readonly declarations = new Map<string, Statement<NeedReason & { kind: "dependency" }>>();
  /** Statements whose any-version facts have not been told since they last changed. */
  private readonly notLoosened = new Map<Lever | CauseKey, Set<Statement>>();

  ofRoot(root: UserRequirement & Need, project: Project): PythonFact[] {
    return this.tell({
      reason: rootReason(root, project),
      whole: [],
      loose: [],
    });
  }

  /**
   * Releases that declare the same dependency share one fact, which grows as the solver looks at more of them.
   * Releases that were merely prefetched stay out of it, or the order of arrival would steer the solver.
   */
  ofRelease(from: Project, position: number, extra: string, need: Need, project: Project): PythonFact[] {
    const wording = formatRequirement({ ...need.requirement, marker: undefined });
    const identity = `${from.name}[${extra}] ${wording} ${project.matching(need.accepts).toString(32)}`;
    const statement = getOrCreate(this.declarations, identity, () => ({
      reason: {
        kind: "dependency" as const,
        key: dependencyKey(from.name, extra, project.name),
        lever: dependencyLever(from.name, project.name),
        from,
        extra,
        releases: 0n,
        project,
        need,
      },
      whole: [],
      loose: [],
    }));
    statement.reason.releases |= only(position);
    return this.tell(statement);
  }

  /** The any-version facts that these waivers call for and that the solver does not have yet. */
  loosen(waivers: Waivers): PythonFact[] {
    const facts: PythonFact[] = [];
    for (const key of waivers.keys()) {
      for (const statement of this.notLoosened.get(key) ?? []) {
        statement.loose = toFacts({ ...statement.reason, anyVersion: true }, statement.loose);
        facts.push(...statement.loose);
      }
      this.notLoosened.delete(key);
    }
    return facts;
  }

  private tell(statement: Statement): PythonFact[] {
    getOrCreate(this.notLoosened, statement.reason.lever, () => new Set()).add(statement);
    statement.whole = toFacts(statement.reason, statement.whole);
    return statement.whole;
  }
}

/** "Given the declarer, this project is needed", and the same for each of the extras asked for. */
function toFacts(origin: NeedReason, earlier: readonly PythonFact[]): PythonFact[] {
  const { project, need, anyVersion } = origin;
  const premise: Terms<SolverPackage> =
    origin.kind === "dependency"
      ? [
          [origin.from, origin.releases],
          ...(origin.extra ? [[origin.from.extra(origin.extra), ASKED_FOR] as const] : []),
        ]
      : [];
  const needed: Terms<SolverPackage> = [
    [project, anyVersion ? project.all : project.matching(need.accepts)],
    ...need.requirement.extras.map((name) => [project.extra(name), ASKED_FOR] as const),
  ];
  return needed.map(([pkg, allowed], i) => ({ terms: [...premise, [pkg, ~allowed]], origin, supersedes: earlier[i] }));
}
