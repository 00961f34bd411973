import { present } from "../../../../shared/collections";
import type { Assignment, Slot } from "./partial-solution";
import { ANYTHING, type Term } from "./term";

export type Terms<P> = readonly (readonly [P, Term])[];

/**
 * Something that the provider knows: these terms cannot all hold.
 * "a 1.0 needs b>=2" is `[[a, {1.0}], [b, ~{2.0, 2.1}]]`, and "the user wants a" is `[[a, ~{every a}]]`.
 */
export interface Fact<P, O> {
  terms: Terms<P>;
  origin: O;
  /** An earlier fact that this one implies, which the solver may stop looking at. */
  supersedes?: Fact<P, O>;
}

/** A term, with the package that it is about. */
export interface Literal<P, O> {
  slot: Slot<P, O>;
  term: Term;
  /** `~term`, worked out once. */
  opposite: Term;
}

export function literalOf<P, O>(slot: Slot<P, O>, term: Term): Literal<P, O> {
  return { slot, term, opposite: ~term };
}

/** Told by the provider, or derived: "a needs b" and "b needs c" give "a needs c". */
type Cause<P, O> = { kind: "fact"; fact: Fact<P, O> } | { kind: "derived"; from: readonly Incompatibility<P, O>[] };

export class Incompatibility<P, O> {
  /** One a package, and none that always holds. */
  readonly literals: readonly Literal<P, O>[];
  /** Whether every fact behind it counts in the current solve. */
  inForce = true;
  isWatched = false;
  /** While the assignment with this position and serial stands, one of the terms is false. */
  idlePosition = 0;
  idleSerial = 0;

  constructor(
    literals: readonly Literal<P, O>[],
    readonly cause: Cause<P, O>,
  ) {
    const merged: Literal<P, O>[] = [];
    for (const literal of literals) {
      const twin = merged.findIndex(({ slot }) => slot === literal.slot);
      if (twin < 0) merged.push(literal);
      else merged[twin] = literalOf(literal.slot, literal.term & present(merged[twin]).term);
    }
    this.literals = merged.filter(({ term }) => term !== ANYTHING);
  }

  idleWhile({ position, serial }: Assignment<P, O>): void {
    this.idlePosition = position;
    this.idleSerial = serial;
  }

  termFor(slot: Slot<P, O>): Term {
    return this.literals.find((each) => each.slot === slot)?.term ?? ANYTHING;
  }

  /** The rule of resolution: what follows from two incompatibilities that both speak of `pivot`. */
  resolvedWith(other: Incompatibility<P, O>, pivot: Slot<P, O>): Incompatibility<P, O> {
    const rest = [...this.literals, ...other.literals].filter(({ slot }) => slot !== pivot);
    const joint = literalOf(pivot, this.termFor(pivot) | other.termFor(pivot));
    return new Incompatibility([...rest, joint], { kind: "derived", from: [this, other] });
  }

  /** The facts that it was derived from. */
  facts(): Fact<P, O>[] {
    const facts: Fact<P, O>[] = [];
    const seen = new Set<Incompatibility<P, O>>([this]);
    for (const { cause } of seen) {
      if (cause.kind === "fact") facts.push(cause.fact);
      else for (const parent of cause.from) seen.add(parent);
    }
    return facts;
  }
}
