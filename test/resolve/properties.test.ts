import fc from "fast-check";
import { expect, test } from "vitest";
import { smallestHittingSet } from "../../electron/engine/resolve";
import { getOrCreate } from "../../shared/collections";
import { isSolvable, reach, toIndex, toText, worlds } from "../support/brute-force";
import { pins, resolveAt, resolveIn } from "../support/engine";
import { serveIndex } from "../support/index-server";

const SAMPLE = fc.sample(worlds, { seed: 440, numRuns: 1500, unbiased: true });
const answers = new Map();
const solve = (world) =>
  getOrCreate(answers, world, () => resolveIn(toIndex(world), world.roots.map(toText), {}, { fixBudgetMs: Infinity }));

test("a solution is valid, holds nothing needless and nothing needlessly old; a conflict is real", async () => {
  let solved = 0;
  for (const world of SAMPLE) {
    const { status, packages } = await solve(world);
    expect(status === "resolved", JSON.stringify(world)).toBe(isSolvable(world));
    if (status !== "resolved") continue;
    solved++;
    const picks = Object.fromEntries(packages.map(({ name, version }) => [name, Number(version)]));
    expect(reach(world, picks)).toEqual(Object.keys(picks));
    for (const name of Object.keys(picks)) {
      const newest = world.projects[name].length;
      if (picks[name] < newest) expect(reach(world, { ...picks, [name]: newest })).toBeUndefined();
    }
  }
  expect(solved / SAMPLE.length).toBeGreaterThan(0.25);
  expect(solved / SAMPLE.length).toBeLessThan(0.75);
});

const matches = (cause, from, need) =>
  from === null
    ? cause.kind === "requirement" && cause.requirement === toText(need)
    : cause.from === from && cause.package === need.name && Boolean(cause.extra) === need.onlyForExtra;

/** A cause that is told without its specifier rests only on the project being needed. */
const isBare = (cause) => (cause.declarations ?? [cause]).every(({ specifier }) => specifier === "");

test("the causes of a conflict are enough for it, and none is needless", async () => {
  for (const world of SAMPLE) {
    const { conflicts } = await solve(world);
    for (const { causes } of conflicts) {
      const stated = causes.filter(({ kind }) => kind !== "unavailable");
      const only = (kept) => (from, need) => {
        const cause = kept.find((each) => matches(each, from, need));
        return !cause ? "drop" : conflicts.length > 1 && isBare(cause) && loosens(conflicts, cause) ? "any" : undefined;
      };
      expect(isSolvable(world, only(stated)), JSON.stringify(world)).toBe(false);
      for (const cause of stated) {
        expect(isSolvable(world, only(stated.filter((each) => each !== cause))), JSON.stringify([cause, world])).toBe(
          true,
        );
      }
    }
  }
});

/** Whether some conflict's own fix is to loosen this cause. */
function loosens(conflicts, { from, package: name, requirement }) {
  return conflicts.some(({ fixes }) =>
    fixes.some(
      ({ edits, rules }) =>
        edits.some((edit) => edit.from === requirement) ||
        rules.some((rule) => rule.from === from && rule.requirement?.startsWith(name)),
    ),
  );
}

function subsets(items, size: number) {
  return size === 0
    ? [[]]
    : items.flatMap((item, i) => subsets(items.slice(i + 1), size - 1).map((rest) => [item, ...rest]));
}

/** The fewest levers that must accept any version, or undefined if all of them are not enough. */
function fewest(world, levers: string[], leverOf) {
  const works = (chosen) =>
    isSolvable(world, (from, need) => (chosen.includes(leverOf(from, need)) ? "any" : undefined));
  if (!works(levers)) return undefined;
  for (let size = 1; ; size++) if (subsets(levers, size).some(works)) return size;
}

test("each fix works, and the smallest of each sort is offered and is known to be smallest", async () => {
  let checked = 0;
  for (const world of SAMPLE.slice(0, 600)) {
    const { status, fixes, conflicts } = await solve(world);
    if (status === "resolved") continue;
    expect(fixes.length, JSON.stringify(world)).toBeGreaterThan(0);
    for (const { edits, rules } of fixes) {
      const edited = (line) => edits.find(({ from }) => from === line) ?? { to: line };
      const after = await resolveIn(
        toIndex(world),
        world.roots.flatMap((root) => edited(toText(root)).to ?? []),
        { rule: rules },
      );
      expect(after.status, JSON.stringify([edits, rules, world])).toBe("resolved");
      const picks = Object.fromEntries(after.packages.map(({ name, version }) => [name, Number(version)]));
      const treat = (from, need) => {
        const change = from
          ? rules.find((rule) => rule.from === from && (rule.package ?? rule.requirement[0]) === need.name)
          : edits.find((edit) => edit.from === toText(need));
        return change && (change.to === null || change.kind === "ignore" ? "drop" : "any");
      };
      expect(reach(world, picks, treat)).toBeDefined();
      checked++;
    }

    const pairOf = (from, need) => from && `${from} ${need.name}`;
    const pairs = Object.entries(world.projects).flatMap(([from, all]) =>
      all
        .flat()
        .filter(({ operator }) => operator)
        .map((need) => pairOf(from, need)),
    );
    const byRules = fixes.find(({ edits, rules }) => edits.length === 0 && rules.every(({ kind }) => kind === "relax"));
    const byEdits = fixes.find(({ edits, rules }) => rules.length === 0 && edits.every(({ to }) => to));
    expect(byRules?.rules.length, JSON.stringify(world)).toBe(fewest(world, [...new Set(pairs)], pairOf));
    expect(byEdits?.edits.length, JSON.stringify(world)).toBe(
      fewest(world, world.roots.map(toText), (from, need) => !from && toText(need)),
    );
    expect([byRules?.smallest, byEdits?.smallest]).not.toContain(false);
    if (byEdits) expect(fixes[0]).toBe(byEdits);
    for (const conflict of conflicts) expect(conflict.fixes.length).toBeGreaterThan(0);
  }
  expect(checked).toBeGreaterThan(300);
});

test("the order of the input's lines changes nothing", async () => {
  for (const world of SAMPLE.slice(0, 300)) {
    const [forward, backward] = await Promise.all(
      [world.roots, [...world.roots].reverse()].map((roots) => solve({ ...world, roots })),
    );
    expect([backward.status, backward.packages]).toEqual([forward.status, forward.packages]);
  }
});

test("a hitting set hits every set, and none is smaller", () => {
  const elements = [...Array(9).keys()];
  for (const sets of fc.sample(
    fc.array(fc.subarray(elements, { minLength: 1, maxLength: 4 }), { maxLength: 16, size: "max" }),
    { seed: 9, numRuns: 1500 },
  )) {
    const hits = (chosen) => sets.every((set) => set.some((element) => chosen.includes(element)));
    const found = smallestHittingSet(
      sets,
      (element) => element,
      () => {},
    );
    expect(hits(found)).toBe(true);
    if (found.length) expect(subsets(elements, found.length - 1).some(hits)).toBe(false);
  }
});

test("what is picked does not depend on the order in which answers arrive", async () => {
  const delays = fc.sample(fc.nat(6), { seed: 1, numRuns: 997 });
  let turn = 0;
  const intercept = () => new Promise((resolve) => setTimeout(resolve, delays[turn++ % delays.length]));
  for (const world of SAMPLE.slice(0, 25)) {
    const server = await serveIndex(toIndex(world), { intercept });
    const [direct, delayed] = [await solve(world), await resolveAt(server.url, world.roots.map(toText))];
    expect(pins({ ...delayed, status: "resolved" })).toBe(pins({ ...direct, status: "resolved" }));
    expect(delayed.conflicts.map(({ explanation }) => explanation)).toEqual(
      direct.conflicts.map(({ explanation }) => explanation),
    );
  }
});
