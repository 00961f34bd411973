/**
 * A set of one package's versions: bit i stands for the i-th entry of its finite, ascending list.
 * Sets are never negative.
 */
export type VersionSet = bigint;

/**
 * A statement about one package. A VersionSet means "chosen, at one of these". Its complement `~set` is negative,
 * and means "not chosen, or at another version": the endless leading ones stand for "not chosen".
 * So `&`, `|` and `~` are the and, or and not of terms.
 */
export type Term = bigint;

/** The term that always holds. */
export const ANYTHING: Term = -1n;

export function only(version: number): VersionSet {
  return 1n << BigInt(version);
}

export function has(set: VersionSet, version: number): boolean {
  return (set & only(version)) !== 0n;
}

export function isPositive(term: Term): boolean {
  return term >= 0n;
}

export function implies(term: Term, other: Term): boolean {
  return (term & other) === term;
}

export function isSingle(set: VersionSet): boolean {
  return (set & (set - 1n)) === 0n;
}

/** The highest version in a set, or -1 if it is empty. */
export function highest(set: VersionSet): number {
  return set === 0n ? -1 : set.toString(2).length - 1;
}

export function lowest(set: VersionSet): number {
  return highest(set & -set);
}

export function setOf<T>(items: readonly T[], belongs: (item: T) => boolean): VersionSet {
  let bits = "";
  for (const item of items) bits = (belongs(item) ? "1" : "0") + bits;
  return BigInt(`0b0${bits}`);
}

export function membersOf<T>(items: readonly T[], set: VersionSet): T[] {
  const bits = set.toString(2);
  return items.filter((_, i) => bits[bits.length - 1 - i] === "1");
}
