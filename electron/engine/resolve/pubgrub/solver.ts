// PubGrub. It knows nothing of Python: P is any package and O any origin of a fact.
import { getOrCreate } from "../../../../shared/collections";
import { derive, type Fact, factsBehind, type Incompatibility, simplify, termFor } from "./incompatibility";
import { PartialSolution, type SolverView } from "./partial-solution";
import { ANYTHING, has, only, type Term, type VersionSet } from "./term";

export interface Provider<P, O> {
  /** Facts to begin a solve with, leaving out those that were given before. */
  start(): Promise<Fact<P, O>[]>;
  /** Whether facts of this origin count. The answer may change between solves, but not during one. */
  isInForce(origin: O): boolean;
  /** The pending package with the lowest number is decided next. */
  priority(pkg: P, allowed: VersionSet): number;
  /** One of the allowed versions, or "restart" to take back every decision because priorities have changed. */
  choose(pkg: P, allowed: VersionSet): number | "restart";
  /** What follows from this choice, leaving out facts that were given before. */
  consequences(pkg: P, version: number, view: SolverView<P>): Promise<Fact<P, O>[]>;
  /** Facts that a complete solution breaks, for conditions that only a complete one can show. */
  objections(view: SolverView<P>): Fact<P, O>[];
}

export interface Reporter<P> {
  /** Before each choice is examined. Throwing cancels the solve, and a promise pauses it. */
  trying?(pkg: P, version: number, view: SolverView<P>): Promise<void> | undefined;
  picked?(pkg: P, version: number): void;
  /** The choice breaks something already known, and was not made. */
  rejected?(pkg: P, version: number, because: readonly P[]): void;
  /** Decisions were taken back, because of what was learnt about this package. */
  backjumped?(pkg: P, undone: number): void;
}

export type Outcome<P, O> =
  | { solved: true; decisions: ReadonlyMap<P, number> }
  /** The core is a set of facts that cannot all hold. */
  | { solved: false; core: Fact<P, O>[] };

/** Can solve many times with different facts in force, keeping all that it has learnt from those that still are. */
export class Solver<P, O> {
  /** Oldest first, so that each comes after those that it was derived from. */
  private readonly history: Incompatibility<P, O>[] = [];
  private readonly mentioning = new Map<P, Set<Incompatibility<P, O>>>();
  /** Those with at most one term, which hold before anything is decided. */
  private readonly unconditional = new Set<Incompatibility<P, O>>();
  private readonly told = new Map<Fact<P, O>, Incompatibility<P, O>>();
  private solution: PartialSolution<P, O>;
  /** The empty incompatibility, once it has been derived. */
  private failure?: Incompatibility<P, O>;

  private reporter: Reporter<P> = {};

  constructor(private readonly provider: Provider<P, O>) {
    this.solution = new PartialSolution(provider);
  }

  async solve(reporter: Reporter<P> = {}): Promise<Outcome<P, O>> {
    const { provider } = this;
    this.reporter = reporter;
    await this.begin();
    const { solution } = this;
    while (!this.failure) {
      const pkg = solution.next();
      if (pkg === undefined) {
        const objections = provider.objections(solution);
        if (objections.length === 0) return { solved: true, decisions: solution.decisions };
        this.propagate(this.learn(objections));
        continue;
      }
      const version = provider.choose(pkg, solution.known(pkg));
      if (version === "restart") {
        reporter.backjumped?.(pkg, solution.decisions.size);
        solution.restart();
        continue;
      }
      await reporter.trying?.(pkg, version, solution);
      // Learning before deciding lets a doomed version be passed over without undoing any decision.
      const level = solution.decisions.size;
      this.propagate(this.learn(await provider.consequences(pkg, version, solution)));
      if (this.failure || solution.decisions.size < level) continue;
      if (has(solution.known(pkg), version)) {
        solution.decide(pkg, version);
        reporter.picked?.(pkg, version);
        this.propagate(this.mentioning.get(pkg) ?? []);
      } else {
        const { cause } = solution.satisfier(pkg, ~only(version));
        reporter.rejected?.(pkg, version, cause?.terms.map(([other]) => other).filter((other) => other !== pkg) ?? []);
      }
    }
    return { solved: false, core: factsBehind(this.failure) };
  }

  private async begin(): Promise<void> {
    this.solution = new PartialSolution(this.provider);
    this.failure = undefined;
    for (const each of this.history) {
      const { cause } = each;
      each.inForce =
        cause.kind === "fact" ? this.provider.isInForce(cause.fact.origin) : cause.from.every(({ inForce }) => inForce);
    }
    this.learn(await this.provider.start());
    this.propagate([...this.unconditional]);
  }

  private learn(facts: readonly Fact<P, O>[]): Incompatibility<P, O>[] {
    return facts.map((fact) => {
      const superseded = fact.supersedes && this.told.get(fact.supersedes);
      if (superseded) for (const [pkg] of superseded.terms) this.mentioning.get(pkg)?.delete(superseded);
      const inForce = this.provider.isInForce(fact.origin);
      const incompatibility: Incompatibility<P, O> = {
        terms: simplify(fact.terms),
        cause: { kind: "fact", fact },
        inForce,
      };
      this.told.set(fact, incompatibility);
      this.history.push(incompatibility);
      this.watch(incompatibility);
      return incompatibility;
    });
  }

  private watch(incompatibility: Incompatibility<P, O>): void {
    if (incompatibility.terms.length <= 1) this.unconditional.add(incompatibility);
    for (const [pkg] of incompatibility.terms) getOrCreate(this.mentioning, pkg, () => new Set()).add(incompatibility);
  }

  /** Unit propagation: where all terms but one hold, the last must not. */
  private propagate(start: Iterable<Incompatibility<P, O>>): void {
    const changed = new Set<P>();
    const visit = (incompatibilities: Iterable<Incompatibility<P, O>>): void => {
      for (let incompatibility of incompatibilities) {
        if (!incompatibility.inForce) continue;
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
        this.history.push(incompatibility);
        continue;
      }
      this.reporter.backjumped?.(last.pkg, this.solution.decisions.size - previousLevel);
      this.solution.backtrack(previousLevel);
      this.watch(incompatibility);
      break;
    }
    return incompatibility;
  }
}
