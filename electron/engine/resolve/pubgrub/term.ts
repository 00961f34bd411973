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

/** Every operation on a bigint allocates, and most projects have no more releases than this. */
const SINGLES = Array.from({ length: 512 }, (_, version) => 1n << BigInt(version));

export function only(version: number): VersionSet {
  return SINGLES[version] ?? 1n << BigInt(version);
}

/** The versions from `start` up to, but not including, `end`. */
export function between(start: number, end: number): VersionSet {
  return end > start ? only(end) - only(start) : 0n;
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
  if (set <= 0xffffffffn) return 31 - Math.clz32(Number(set));
  const digits = set.toString(32);
  return (digits.length - 1) * 5 + 31 - Math.clz32(Number.parseInt(digits.charAt(0), 32));
}

export function lowest(set: VersionSet): number {
  return highest(set & -set);
}

export function setOf<T>(items: readonly T[], belongs: (item: T) => boolean): VersionSet {
  let set = 0n;
  // Thirty at a time, which a plain number holds.
  for (let start = 0; start < items.length; start += 30) {
    let bits = 0;
    for (let i = start; i < start + 30 && i < items.length; i++) if (belongs(items[i] as T)) bits |= 1 << (i - start);
    if (bits) set = start ? set | (BigInt(bits) << BigInt(start)) : BigInt(bits);
  }
  return set;
}

export function membersOf<T>(items: readonly T[], set: VersionSet): T[] {
  const bits = set.toString(2);
  return items.filter((_, i) => bits[bits.length - 1 - i] === "1");
}
