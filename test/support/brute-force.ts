// Small random indexes, and a judge that tries every combination. It shares no code with the engine.
import fc from "fast-check";

const NAMES = ["a", "b", "c", "d", "e"];
const HOLDS = {
  "": () => true,
  "==": (v, n) => v === n,
  "!=": (v, n) => v !== n,
  ">=": (v, n) => v >= n,
  "<": (v, n) => v < n,
};

const need = fc.record({
  name: fc.constantFrom(...NAMES),
  operator: fc.constantFrom(...Object.keys(HOLDS)),
  number: fc.integer({ min: 1, max: 3 }),
  withExtra: fc.constantFrom(false, false, false, true),
});
const declaration = fc
  .record({ need, onlyForExtra: fc.constantFrom(false, false, true) })
  .map(({ need, onlyForExtra }) => ({ ...need, onlyForExtra }));
const releases = fc.array(fc.array(declaration, { maxLength: 3 }), { minLength: 2, maxLength: 3 });

/** `projects[name][i]` lists the declarations of version i + 1. */
export const worlds = fc.record({
  projects: fc.record(Object.fromEntries(NAMES.map((name) => [name, releases]))),
  roots: fc.uniqueArray(need, { minLength: 1, maxLength: 4, selector: (each) => toText(each) }),
});

export function toText({ name, operator, number, withExtra, onlyForExtra }) {
  return `${name}${withExtra ? "[x]" : ""}${operator && operator + number}${onlyForExtra ? "; extra == 'x'" : ""}`;
}

export function toIndex({ projects }) {
  return Object.fromEntries(
    Object.entries(projects).map(([name, all]) => [
      name,
      Object.fromEntries(all.map((needs, i) => [i + 1, needs.map(toText)])),
    ]),
  );
}

/**
 * The names that these picks need, or undefined if they break something.
 * `treat(from, need)` may return "any" or "drop" to waive a requirement.
 */
export function reach({ projects, roots }, picks, treat = (_from, _need) => undefined) {
  const seen = new Set();
  const queue = roots.map((root) => [null, root]);
  for (const [from, each] of queue) {
    const waiver = treat(from, each);
    if (waiver === "drop") continue;
    const version = picks[each.name];
    if (!version || (waiver !== "any" && !HOLDS[each.operator](version, each.number))) return undefined;
    for (const forExtra of each.withExtra ? [false, true] : [false]) {
      if (seen.has(each.name + forExtra)) continue;
      seen.add(each.name + forExtra);
      queue.push(
        ...projects[each.name][version - 1]
          .filter((next) => next.onlyForExtra === forExtra)
          .map((next) => [each.name, next]),
      );
    }
  }
  return NAMES.filter((name) => seen.has(`${name}false`));
}

export function isSolvable(world, treat?) {
  const search = (picks, [name, ...rest]) =>
    name
      ? world.projects[name].some((_, i) => search({ ...picks, [name]: i + 1 }, rest))
      : reach(world, picks, treat) !== undefined;
  return search({}, NAMES);
}
