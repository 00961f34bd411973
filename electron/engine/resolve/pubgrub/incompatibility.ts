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

export interface Incompatibility<P, O> {
  terms: Terms<P>;
  /** Told by the provider, or derived: "a needs b" and "b needs c" give "a needs c". */
  cause: { kind: "fact"; fact: Fact<P, O> } | { kind: "derived"; from: readonly Incompatibility<P, O>[] };
  /** Whether every fact behind it counts in the current solve. */
  inForce: boolean;
}

/** Leaves one term a package, and none that always holds. */
export function simplify<P>(terms: Terms<P>): Terms<P> {
  const merged = new Map<P, Term>();
  for (const [pkg, term] of terms) merged.set(pkg, (merged.get(pkg) ?? ANYTHING) & term);
  return [...merged].filter(([, term]) => term !== ANYTHING);
}

export function termFor<P>(terms: Terms<P>, pkg: P): Term {
  return terms.find(([each]) => each === pkg)?.[1] ?? ANYTHING;
}

/** The rule of resolution: what follows from two incompatibilities that both speak of `pivot`. */
export function derive<P, O>(a: Incompatibility<P, O>, b: Incompatibility<P, O>, pivot: P): Incompatibility<P, O> {
  const others = [...a.terms, ...b.terms].filter(([pkg]) => pkg !== pivot);
  const terms = simplify([...others, [pivot, termFor(a.terms, pivot) | termFor(b.terms, pivot)]]);
  return { terms, cause: { kind: "derived", from: [a, b] }, inForce: true };
}

/** The facts that an incompatibility was derived from. */
export function factsBehind<P, O>(incompatibility: Incompatibility<P, O>): Fact<P, O>[] {
  const facts: Fact<P, O>[] = [];
  const seen = new Set([incompatibility]);
  for (const { cause } of seen) {
    if (cause.kind === "fact") facts.push(cause.fact);
    else for (const parent of cause.from) seen.add(parent);
  }
  return facts;
}
