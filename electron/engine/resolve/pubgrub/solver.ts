// PubGrub. It knows nothing of Python: P is any package and O any origin of a fact.
import { type Fact, Incompatibility, type Literal, literalOf } from "./incompatibility";
import { PartialSolution, type Slot, type SolverView } from "./partial-solution";
import { ANYTHING, has, only, type VersionSet } from "./term";

export interface Provider<P, O> {
  /** Facts to begin a solve with, leaving out those that were given before. */
  start(): Promise<Fact<P, O>[]>;
  /** Whether facts of this origin count. The answer may change between solves, but not during one. */
  isInForce(origin: O): boolean;
  /** The pending package with the lowest number is decided next. */
  priority(pkg: P, allowed: VersionSet): number;
  /** One of the allowed versions, or "restart" to take back every decision because priorities have changed. */
  choose(pkg: P, allowed: VersionSet): number | "restart";
  /** What follows from this choice, leaving out facts that were given before. Undefined if all were. */
  consequences(pkg: P, version: number, view: SolverView<P>): Promise<Fact<P, O>[]> | undefined;
  /** Facts that a complete solution breaks, for conditions that only a complete one can show. */
  objections(view: SolverView<P>): Fact<P, O>[];
}

export interface Reporter<P> {
  /** After each choice that is new, and now and then among the others. Throwing cancels, and a promise pauses. */
  working?(pkg: P, view: SolverView<P>): Promise<void> | undefined;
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

/** Most choices are made again after a backjump, and each takes less time than a look at the clock. */
const REPORT_EVERY = 256;

/** Can solve many times with different facts in force, keeping all that it has learnt from those that still are. */
export class Solver<P, O> {
  /** Oldest first, so that each comes after those that it was derived from. */
  private readonly history: Incompatibility<P, O>[] = [];
  /** Those with at most one term, which hold before anything is decided. */
  private readonly unconditional = new Set<Incompatibility<P, O>>();
  private readonly told = new Map<Fact<P, O>, Incompatibility<P, O>>();
  private readonly solution: PartialSolution<P, O>;
  /** The empty incompatibility, once it has been derived. */
  private failure?: Incompatibility<P, O>;

  private reporter: Reporter<P> = {};

  constructor(private readonly provider: Provider<P, O>) {
    this.solution = new PartialSolution(provider);
  }

  async solve(reporter: Reporter<P> = {}): Promise<Outcome<P, O>> {
    const { solution } = this;
    this.reporter = reporter;
    await this.begin();
    for (let turn = this.advance(); turn !== "over"; turn = this.advance()) {
      if (turn.news) {
        const { level } = solution;
        // Learning before deciding lets a doomed version be passed over without undoing any decision.
        this.propagate(this.learn(await turn.news));
        if (!this.failure && solution.level === level) this.decide(turn.slot, turn.version);
      }
      const pause = reporter.working?.(turn.slot.pkg, solution);
      if (pause) await pause;
    }
    return this.failure
      ? { solved: false, core: this.failure.facts() }
      : { solved: true, decisions: solution.decisions() };
  }

  /** Goes on while there is nothing to wait for. It stops at a choice that has news, or after many that had none. */
  private advance(): { slot: Slot<P, O>; version: number; news?: Promise<Fact<P, O>[]> } | "over" {
    const { provider, solution } = this;
    for (let steps = 1; !this.failure; steps++) {
      const slot = solution.next();
      if (!slot) {
        const objections = provider.objections(solution);
        if (objections.length === 0) break;
        this.propagate(this.learn(objections));
        continue;
      }
      const version = provider.choose(slot.pkg, slot.known);
      if (version === "restart") {
        const undone = solution.restart();
        this.reporter.backjumped?.(slot.pkg, undone);
        continue;
      }
      const news = provider.consequences(slot.pkg, version, solution);
      if (!news) this.decide(slot, version);
      if (news || steps >= REPORT_EVERY) return { slot, version, news };
    }
    return "over";
  }

  private decide(slot: Slot<P, O>, version: number): void {
    if (has(slot.known, version)) {
      this.solution.decide(slot, version);
      this.reporter.picked?.(slot.pkg, version);
      this.propagate(slot.watchers);
    } else if (this.reporter.rejected) {
      const others = slot.satisfier(~only(version)).cause?.literals.filter((each) => each.slot !== slot) ?? [];
      this.reporter.rejected(
        slot.pkg,
        version,
        others.map((each) => each.slot.pkg),
      );
    }
  }

  private async begin(): Promise<void> {
    this.solution.clear();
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
      if (superseded) this.unwatch(superseded);
      const literals = fact.terms.map((each) => literalOf(this.solution.slotOf(each[0]), each[1]));
      const incompatibility = new Incompatibility(literals, { kind: "fact", fact });
      incompatibility.inForce = this.provider.isInForce(fact.origin);
      this.told.set(fact, incompatibility);
      this.history.push(incompatibility);
      this.watch(incompatibility);
      return incompatibility;
    });
  }

  private watch(incompatibility: Incompatibility<P, O>): void {
    if (incompatibility.isWatched) return;
    incompatibility.isWatched = true;
    if (incompatibility.literals.length <= 1) this.unconditional.add(incompatibility);
    for (const { slot } of incompatibility.literals) slot.watchers.push(incompatibility);
  }

  private unwatch(incompatibility: Incompatibility<P, O>): void {
    if (!incompatibility.isWatched) return;
    incompatibility.isWatched = false;
    for (const { slot } of incompatibility.literals)
      slot.watchers.splice(slot.watchers.lastIndexOf(incompatibility), 1);
  }

  /** Unit propagation: where all terms but one hold, the last must not. */
  private propagate(start: readonly Incompatibility<P, O>[]): void {
    const changed: Slot<P, O>[] = [];
    this.visit(start, changed);
    for (let i = 0; i < changed.length; i++) {
      const slot = changed[i] as Slot<P, O>;
      slot.isUnpropagated = false;
      this.visit(slot.watchers, changed);
    }
  }

  /** Adds to `changed` the packages that it learns more of. Plain loops, since it runs before V8 has optimised it. */
  private visit(incompatibilities: readonly Incompatibility<P, O>[], changed: Slot<P, O>[]): void {
    for (let i = 0; i < incompatibilities.length && !this.failure; i++) {
      let incompatibility = incompatibilities[i] as Incompatibility<P, O>;
      if (this.solution.isIdle(incompatibility) || !incompatibility.inForce) continue;
      let open = openLiteral(incompatibility);
      while (open === "conflict") {
        incompatibility = this.resolveConflict(incompatibility);
        if (incompatibility.literals.length === 0) {
          this.failure = incompatibility;
          return;
        }
        open = openLiteral(incompatibility);
      }
      if (!open) continue;
      const { slot } = open;
      this.solution.derive(open, incompatibility);
      if (!slot.isUnpropagated) changed.push(slot);
      slot.isUnpropagated = true;
    }
  }

  /** Traces a conflict to its root cause, learns that, and jumps back to where it first tells something new. */
  private resolveConflict(conflict: Incompatibility<P, O>): Incompatibility<P, O> {
    let incompatibility = conflict;
    while (incompatibility.literals.length > 0) {
      const satisfiers = incompatibility.literals.map(({ slot, term }) => slot.satisfier(term));
      const last = satisfiers.reduce((a, b) => (b.position > a.position ? b : a));
      const levels = satisfiers.filter((each) => each !== last).map((each) => each.level);
      if (last.cause) {
        // The last assignment may satisfy its term only together with an earlier one for the same package.
        const rest = incompatibility.termFor(last.slot) | last.cause.termFor(last.slot);
        if (rest !== ANYTHING) levels.push(last.slot.satisfier(rest).level);
      }
      const previousLevel = Math.max(0, ...levels);
      if (last.cause && previousLevel === last.level) {
        incompatibility = incompatibility.resolvedWith(last.cause, last.slot);
        this.history.push(incompatibility);
        continue;
      }
      const undone = this.solution.backtrack(previousLevel);
      this.reporter.backjumped?.(last.slot.pkg, undone);
      this.watch(incompatibility);
      break;
    }
    return incompatibility;
  }
}

/** The one term that does not hold yet, "conflict" if all hold, or undefined if nothing follows. */
function openLiteral<P, O>(incompatibility: Incompatibility<P, O>): Literal<P, O> | "conflict" | undefined {
  const { literals } = incompatibility;
  let open: Literal<P, O> | undefined;
  for (let i = 0; i < literals.length; i++) {
    const literal = literals[i] as Literal<P, O>;
    const { known, latest } = literal.slot;
    if (latest) {
      const overlap = known & literal.term;
      if (overlap === known) continue;
      if (overlap === 0n) {
        incompatibility.idleWhile(latest);
        return undefined;
      }
    } else if (literal.term === 0n) return undefined;
    if (open) return undefined;
    open = literal;
  }
  return open ?? "conflict";
}
