import fc from "fast-check";
import { expect, test } from "vitest";
import { isSolvable, reach, toIndex, toText, worlds } from "../support/brute-force";
import { pins, resolveAt, resolveIn } from "../support/engine";
import { serveIndex } from "../support/index-server";

const SAMPLE = fc.sample(worlds, { seed: 440, numRuns: 1500, unbiased: true });
const solve = (world) => resolveIn(toIndex(world), world.roots.map(toText));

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

test("the causes of a conflict are enough for it, and none is needless", async () => {
  for (const world of SAMPLE) {
    for (const { causes } of (await solve(world)).conflicts) {
      const stated = causes.filter(({ kind }) => kind !== "unavailable");
      const matches = (cause, from, need) =>
        from === null
          ? cause.kind === "requirement" && cause.requirement === toText(need)
          : cause.from === from && cause.package === need.name && Boolean(cause.extra) === need.onlyForExtra;
      const only = (kept) => (from, need) => (kept.some((cause) => matches(cause, from, need)) ? undefined : "drop");
      expect(isSolvable(world, only(stated)), JSON.stringify(world)).toBe(false);
      for (const cause of stated) {
        expect(isSolvable(world, only(stated.filter((each) => each !== cause))), JSON.stringify([cause, world])).toBe(
          true,
        );
      }
    }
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
