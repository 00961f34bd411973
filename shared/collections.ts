interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function getOrCreate<K, V>(store: Store<K, V>, key: K, create: () => NoInfer<V>): V {
  let value = store.get(key);
  if (value === undefined) {
    value = create();
    store.set(key, value);
  }
  return value;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** The first number from 0 for which `isReached` holds, as it must for all later ones. It is `end` if there is none. */
export function firstWhere(end: number, isReached: (index: number) => boolean): number {
  let low = 0;
  for (let high = end; low < high; ) {
    const middle = (low + high) >>> 1;
    if (isReached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** For a value that the surrounding logic guarantees. */
export function present<T>(value: T | undefined): T {
  if (value === undefined) throw new Error("Unknot lost track of a value that must exist");
  return value;
}

const MAX_REMEMBERED = 50_000;

/** For parsers of texts that recur thousands of times, and whose results are never changed. */
export function memoize<T>(parse: (text: string) => T): (text: string) => T {
  const results = new Map<string, T>();
  return (text) => {
    let result = results.get(text);
    if (result === undefined) {
      if (results.size >= MAX_REMEMBERED) results.clear();
      result = parse(text);
      results.set(text, result);
    }
    return result;
  };
}

/** Those of `names` that nothing leads to, and one of each cycle that nothing leads into. `given` are roots already. */
export function rootsAmong(
  names: readonly string[],
  needsOf: (name: string) => readonly string[],
  given: readonly string[] = [],
): string[] {
  const reached = new Set<string>();
  const reachFrom = (starts: readonly string[]): void => {
    const found = new Set(starts);
    for (const name of found)
      if (!reached.has(name) && reached.add(name)) for (const next of needsOf(name)) found.add(next);
  };
  reachFrom(given);
  const needed = new Set(names.flatMap(needsOf));
  const roots: string[] = [];
  // Those that are needed come last. They are left only where they lie on a cycle.
  for (const name of [...names].sort((a, b) => Number(needed.has(a)) - Number(needed.has(b)))) {
    if (!reached.has(name)) roots.push(name);
    reachFrom([name]);
  }
  return roots;
}
