import TinyQueue from "tinyqueue";
import { present } from "../../../../shared/collections";
import type { Incompatibility } from "./incompatibility";
import { ANYTHING, implies, isPositive, only, type Term, type VersionSet } from "./term";

/** A decision, or a derivation if it has a cause. */
export interface Assignment<P, O> {
  pkg: P;
  /** All that is known of the package once this assignment is made. */
  known: Term;
  /** The number of decisions so far. */
  level: number;
  position: number;
  cause?: Incompatibility<P, O>;
  previous?: Assignment<P, O>;
}

/** What a provider may see of the solver's state. */
export interface SolverView<P> {
  readonly decisions: ReadonlyMap<P, number>;
  /** Packages that must be chosen and have no version yet. */
  readonly pending: ReadonlySet<P>;
  known(pkg: P): Term;
}

export class PartialSolution<P, O> implements SolverView<P> {
  readonly decisions = new Map<P, number>();
  readonly pending = new Set<P>();
  private readonly trail: Assignment<P, O>[] = [];
  private readonly latest = new Map<P, Assignment<P, O> | undefined>();

  /** Holds stale entries too, which `next` skips. */
  private readonly queue = new TinyQueue<{ assignment: Assignment<P, O>; priority: number }>(
    [],
    (a, b) => a.priority - b.priority,
  );

  constructor(private readonly order: { priority(pkg: P, allowed: VersionSet): number }) {}

  /** The pending package to decide next. */
  next(): P | undefined {
    for (let first = this.queue.peek(); first; this.queue.pop(), first = this.queue.peek()) {
      const { pkg } = first.assignment;
      if (this.latest.get(pkg) === first.assignment) return pkg;
    }
    return undefined;
  }

  /** Takes back every decision, and asks for the priorities again. */
  restart(): void {
    this.backtrack(0);
    while (this.queue.length) this.queue.pop();
    for (const pkg of this.pending) this.setLatest(pkg, this.latest.get(pkg));
  }

  known(pkg: P): Term {
    return this.latest.get(pkg)?.known ?? ANYTHING;
  }

  decide(pkg: P, version: number): void {
    this.decisions.set(pkg, version);
    this.assign(pkg, only(version));
  }

  assign(pkg: P, term: Term, cause?: Incompatibility<P, O>): void {
    const previous = this.latest.get(pkg);
    const known = this.known(pkg) & term;
    const assignment = { pkg, known, cause, previous, level: this.decisions.size, position: this.trail.length };
    this.trail.push(assignment);
    this.setLatest(pkg, assignment);
  }

  /** Keeps the first `level` decisions and what was derived from them. */
  backtrack(level: number): void {
    while ((this.trail.at(-1)?.level ?? 0) > level) {
      const { pkg, cause, previous } = present(this.trail.pop());
      if (!cause) this.decisions.delete(pkg);
      this.setLatest(pkg, previous);
    }
  }

  /** The earliest assignment after which `term` holds. It must hold now. */
  satisfier(pkg: P, term: Term): Assignment<P, O> {
    let assignment = present(this.latest.get(pkg));
    while (assignment.previous && implies(assignment.previous.known, term)) assignment = assignment.previous;
    return assignment;
  }

  private setLatest(pkg: P, assignment: Assignment<P, O> | undefined): void {
    this.latest.set(pkg, assignment);
    if (assignment && isPositive(assignment.known) && !this.decisions.has(pkg)) {
      this.pending.add(pkg);
      this.queue.push({ assignment, priority: this.order.priority(pkg, assignment.known) });
    } else {
      this.pending.delete(pkg);
    }
  }
}
