// PubGrub. It knows nothing of Python: P is any package and O any origin of a fact.
import { getOrCreate } from "../../../../shared/collections";
import { derive, type Fact, factsBehind, type Incompatibility, simplify, termFor } from "./incompatibility";
import { PartialSolution, type SolverView } from "./partial-solution";
import { ANYTHING, has, type Term } from "./term";

export interface Provider<P, O> {
  /** What the user asks for. */
  start(): Promise<Fact<P, O>[]>;
  /** A pending package and one of its allowed versions, or "restart" to take back every decision. */
  choose(view: SolverView<P>): { pkg: P; version: number } | "restart";
  /** What follows from this choice, leaving out facts that were given before. */
  consequences(pkg: P, version: number, view: SolverView<P>): Promise<Fact<P, O>[]>;
  /** Facts that a complete solution breaks, for conditions that only a complete one can show. */
  objections(view: SolverView<P>): Fact<P, O>[];
}

export interface Reporter<P> {
  /** Before each choice is examined. Throwing cancels the solve, and a promise pauses it. */
  trying?(pkg: P, version: number, view: SolverView<P>): Promise<void> | undefined;
  /** The choice breaks something already known, and was not made. */
  rejected?(pkg: P, version: number): void;
  backjumped?(fromLevel: number, toLevel: number): void;
}

export type Outcome<P, O> =
  | { solved: true; decisions: ReadonlyMap<P, number> }
  /** The core is a set of facts that cannot all hold. */
  | { solved: false; core: Fact<P, O>[] };

export async function solve<P, O>(provider: Provider<P, O>, reporter: Reporter<P> = {}): Promise<Outcome<P, O>> {
  const solver = new Solver<P, O>(reporter);
  const { solution } = solver;
  solver.learn(await provider.start());
  while (!solver.failure) {
    if (solution.pending.size === 0) {
      const objections = provider.objections(solution);
      if (objections.length === 0) return { solved: true, decisions: solution.decisions };
      solver.learn(objections);
      continue;
    }
    const choice = provider.choose(solution);
    if (choice === "restart") {
      solution.backtrack(0);
      continue;
    }
    const { pkg, version } = choice;
    await reporter.trying?.(pkg, version, solution);
    // Learning before deciding lets a doomed version be passed over without undoing any decision.
    const level = solution.decisions.size;
    solver.learn(await provider.consequences(pkg, version, solution));
    if (solver.failure || solution.decisions.size < level) continue;
    if (has(solution.known(pkg), version)) solver.decide(pkg, version);
    else reporter.rejected?.(pkg, version);
  }
  return { solved: false, core: factsBehind(solver.failure) };
}

class Solver<P, O> {
  readonly solution = new PartialSolution<P, O>();
  /** The empty incompatibility, once it has been derived. */
  failure?: Incompatibility<P, O>;
  private readonly mentioning = new Map<P, Set<Incompatibility<P, O>>>();
  private readonly told = new Map<Fact<P, O>, Incompatibility<P, O>>();

  constructor(private readonly reporter: Reporter<P>) {}

  learn(facts: readonly Fact<P, O>[]): void {
    const added = facts.map((fact) => {
      const superseded = fact.supersedes && this.told.get(fact.supersedes);
      if (superseded) for (const [pkg] of superseded.terms) this.mentioning.get(pkg)?.delete(superseded);
      const incompatibility: Incompatibility<P, O> = { terms: simplify(fact.terms), cause: { kind: "fact", fact } };
      this.told.set(fact, incompatibility);
      this.add(incompatibility);
      return incompatibility;
    });
    this.propagate(added);
  }

  decide(pkg: P, version: number): void {
    this.solution.decide(pkg, version);
    this.propagate(this.mentioning.get(pkg) ?? []);
  }

  private add(incompatibility: Incompatibility<P, O>): void {
    for (const [pkg] of incompatibility.terms) getOrCreate(this.mentioning, pkg, () => new Set()).add(incompatibility);
  }

  /** Unit propagation: where all terms but one hold, the last must not. */
  private propagate(start: Iterable<Incompatibility<P, O>>): void {
    const changed = new Set<P>();
    const visit = (incompatibilities: Iterable<Incompatibility<P, O>>): void => {
      for (let incompatibility of incompatibilities) {
        let open = this.openTerm(incompatibility);
        while (open === "conflict") {
          incompatibility = this.resolveConflict(incompatibility);
          if (incompatibility.terms.length === 0) {
            this.failure = incompatibility;
            return;
          }
          open = this.openTerm(incompatibility);
        }
        if (!open) continue;
        this.solution.assign(open[0], ~open[1], incompatibility);
        changed.add(open[0]);
      }
    };
    visit(start);
    for (const pkg of changed) {
      if (this.failure) return;
      changed.delete(pkg);
      visit(this.mentioning.get(pkg) ?? []);
    }
  }

  /** The one term that does not hold yet, "conflict" if all hold, or undefined if nothing follows. */
  private openTerm({ terms }: Incompatibility<P, O>): readonly [P, Term] | "conflict" | undefined {
    let open: readonly [P, Term] | undefined;
    for (const entry of terms) {
      const known = this.solution.known(entry[0]);
      const overlap = known & entry[1];
      if (overlap === known) continue;
      if (overlap === 0n || open) return undefined;
      open = entry;
    }
    return open ?? "conflict";
  }

  /** Traces a conflict to its root cause, learns that, and jumps back to where it first tells something new. */
  private resolveConflict(conflict: Incompatibility<P, O>): Incompatibility<P, O> {
    let incompatibility = conflict;
    while (incompatibility.terms.length > 0) {
      const satisfiers = incompatibility.terms.map(([pkg, term]) => this.solution.satisfier(pkg, term));
      const last = satisfiers.reduce((a, b) => (b.position > a.position ? b : a));
      const levels = satisfiers.filter((each) => each !== last).map((each) => each.level);
      if (last.cause) {
        // The last assignment may satisfy its term only together with an earlier one for the same package.
        const rest = termFor(incompatibility.terms, last.pkg) | termFor(last.cause.terms, last.pkg);
        if (rest !== ANYTHING) levels.push(this.solution.satisfier(last.pkg, rest).level);
      }
      const previousLevel = Math.max(0, ...levels);
      if (last.cause && previousLevel === last.level) {
        incompatibility = derive(incompatibility, last.cause, last.pkg);
        continue;
      }
      this.reporter.backjumped?.(this.solution.decisions.size, previousLevel);
      this.solution.backtrack(previousLevel);
      this.add(incompatibility);
      break;
    }
    return incompatibility;
  }
}
