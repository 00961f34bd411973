import { getOrCreate } from "../../../../shared/collections";

type Sets<T> = readonly (readonly T[])[];
type Weight<T> = (element: T) => number;

/**
 * A smallest set that shares an element with each of `sets`, by branch and bound on each connected part.
 * Among equals it favours a low `rank`. `check` is called often, and may throw to give up.
 * With `weight`, a whole number for each element, smallest means lightest.
 */
export function smallestHittingSet<T>(
  sets: Sets<T>,
  rank: (element: T) => number,
  check: () => void,
  weight: Weight<T> = () => 1,
): T[] {
  const found = search(sets, Infinity, weight, check) ?? [];
  for (const [i, element] of found.entries()) {
    const hitOnlyByIt = sets.filter(
      (set) => set.includes(element) && !found.some((other) => other !== element && set.includes(other)),
    );
    const substitutes = hitOnlyByIt[0]?.filter((each) => hitOnlyByIt.every((set) => set.includes(each))) ?? [];
    found[i] = substitutes.reduce(
      (best, each) => (weight(each) === weight(best) && rank(each) < rank(best) ? each : best),
      element,
    );
  }
  return found;
}

/** A smallest hitting set, if there is one that weighs less than `limit`. */
function search<T>(original: Sets<T>, limit: number, weight: Weight<T>, check: () => void): T[] | undefined {
  check();
  if (original.some((set) => set.length === 0)) return undefined;
  const sets = withoutDominated(original, weight);
  const parts = connectedParts(sets);
  const bounds = parts.map((part) => disjointWeight(part, weight));
  let spare = limit - bounds.reduce((sum, bound) => sum + bound, 0);
  if (spare <= 0) return undefined;

  const found: T[] = [];
  for (const [i, part] of parts.entries()) {
    const bound = bounds[i] ?? 0;
    let best: T[] | undefined;
    let toBeat = bound + spare;
    let rest = part;
    // Some element of the shortest set must be in. Once one has been tried, the other branches do without it.
    const frequency = (element: T): number => part.filter((set) => set.includes(element)).length;
    for (const element of [...(part[0] ?? [])].sort((a, b) => weight(a) - weight(b) || frequency(b) - frequency(a))) {
      const others = search(
        rest.filter((set) => !set.includes(element)),
        toBeat - weight(element),
        weight,
        check,
      );
      if (others) {
        best = [element, ...others];
        toBeat = best.reduce((sum, each) => sum + weight(each), 0);
        if (toBeat === bound) break;
      }
      rest = rest.map((set) => set.filter((each) => each !== element));
    }
    if (!best) return undefined;
    spare -= toBeat - bound;
    found.push(...best);
  }
  return found;
}

/** Drops an element if another as light hits all that it does, and then a set if it holds another. Shortest sets come first. */
function withoutDominated<T>(sets: Sets<T>, weight: Weight<T>): Sets<T> {
  const containing = new Map<T, (readonly T[])[]>();
  for (const set of sets) for (const element of set) getOrCreate(containing, element, () => []).push(set);
  const dropped = new Set<T>();
  for (const [element, [first = [], ...others]] of [...containing].reverse()) {
    const isRival = (other: T): boolean => other !== element && !dropped.has(other) && weight(other) <= weight(element);
    if (first.some((other) => isRival(other) && others.every((set) => set.includes(other)))) dropped.add(element);
  }
  const kept: T[][] = [];
  for (const set of sets
    .map((each) => each.filter((element) => !dropped.has(element)))
    .sort((a, b) => a.length - b.length)) {
    if (!kept.some((smaller) => smaller.every((element) => set.includes(element)))) kept.push(set);
  }
  return kept;
}

function connectedParts<T>(sets: Sets<T>): Sets<T>[] {
  const parts: Sets<T>[] = [];
  for (let left = sets; left.length; ) {
    const elements = new Set(left[0]);
    const touches = (set: readonly T[]): boolean => set.some((element) => elements.has(element));
    for (let size = 0; size < elements.size; ) {
      size = elements.size;
      for (const set of left) if (touches(set)) for (const element of set) elements.add(element);
    }
    parts.push(left.filter(touches));
    left = left.filter((set) => !touches(set));
  }
  return parts;
}

/** Sets that share nothing each need an element of their own, which bounds the answer from below. */
function disjointWeight<T>(sets: Sets<T>, weight: Weight<T>): number {
  const used = new Set<T>();
  let disjoint = 0;
  for (const set of sets) {
    if (set.some((element) => used.has(element))) continue;
    disjoint += Math.min(...set.map(weight));
    for (const element of set) used.add(element);
  }
  return disjoint;
}
