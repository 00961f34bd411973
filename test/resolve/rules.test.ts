import { expect, test } from "vitest";
import { scratch } from "../support/context";
import { inputsOf, LINUX_312, newEngine, pins, resolveAt, resolveIn } from "../support/engine";
import { serveIndex } from "../support/index-server";

const LIB = { 1: [], 2: [], 3: [] };
const INDEX = { old: { 1: ["lib<2"] }, other: { 1: ["lib<3"] }, lib: LIB };
const withRules = async (requirements, ...rule) => pins(await resolveIn(INDEX, requirements, { rule }));

test("relax widens declarations, and leaves the user's own requirements alone", async () => {
  const relax = { kind: "relax", requirement: "lib==2" };
  expect(await withRules(["old", "lib>=2"])).toBe("conflict");
  expect(await withRules(["old", "lib>=2"], relax)).toBe("lib==2 old==1");
  expect(await withRules(["old", "lib==1"], relax)).toBe("lib==1 old==1");
  expect(await withRules(["old"], { kind: "relax", requirement: "lib" })).toBe("lib==3 old==1");
});

test("from, when, a marker and enabled limit a rule", async () => {
  const relax = { kind: "relax", requirement: "lib", from: "OLD" };
  expect(await withRules(["old", "other"], relax)).toBe("lib==2 old==1 other==1");
  expect(await withRules(["old"], { ...relax, when: "<2" })).toBe("lib==3 old==1");
  for (const idle of [{ when: ">=2" }, { enabled: false }, { requirement: "lib; os_name == 'nt'" }]) {
    expect(await withRules(["old"], { ...relax, ...idle })).toBe("lib==1 old==1");
  }
});

test("override replaces every requirement, and a scoped one beats a global one", async () => {
  const global = { kind: "override", requirement: "lib==3" };
  expect(await withRules(["old", "lib==2"], global)).toBe("lib==3 old==1");
  expect(await withRules(["old"], global, { kind: "override", requirement: "lib==2", from: "old" })).toBe(
    "lib==2 old==1",
  );
});

test("a rule keeps the marker and extras of what it touches", async () => {
  const index = {
    a: { 1: ["lib[x]<2", "win<2; os_name == 'nt'"] },
    lib: { 2: ["b; extra == 'x'"] },
    b: { 1: [] },
    win: LIB,
  };
  const rule = ["lib==2", "win==2"].map((requirement) => ({ kind: "override", requirement }));
  expect(pins(await resolveIn(index, ["a"], { rule }))).toBe("a==1 b==1 lib==2");
});

test("constrain narrows, even against an override", async () => {
  const constrain = { kind: "constrain", requirement: "lib<2" };
  expect(await withRules(["other"], constrain)).toBe("lib==1 other==1");
  expect(await withRules(["other"], constrain, { kind: "override", requirement: "lib==3" })).toBe("conflict");
});

test.for(["relax", "override", "constrain"])("%s pulls nothing in", async (kind) => {
  expect(await withRules(["lib"], { kind, requirement: "old==1" })).toBe("lib==3");
});

test("ignore and no-deps drop dependencies, but not what the user asks for", async () => {
  expect(await withRules(["old", "other"], { kind: "ignore", package: "lib" })).toBe("old==1 other==1");
  expect(await withRules(["old", "lib"], { kind: "ignore", package: "lib" })).toBe("lib==3 old==1");
  expect(await withRules(["old", "other"], { kind: "ignore", package: "lib", from: "old" })).toBe(
    "lib==2 old==1 other==1",
  );
  expect(await withRules(["old"], { kind: "no-deps", package: "old" })).toBe("old==1");
});

test("ignore-python disregards both the page and the metadata", async () => {
  const server = await serveIndex({ a: { 1: [], 2: { python: "<3.12" } } });
  expect(pins(await resolveAt(server.url, ["a"]))).toBe("a==1");
  expect(pins(await resolveAt(server.url, ["a"], { rule: [{ kind: "ignore-python", package: "a" }] }))).toBe("a==2");
});

test("the graph says which declarations a rule overrules", async () => {
  const rule = { kind: "relax", requirement: "lib==2" };
  const { dependencies } = await resolveIn(INDEX, ["old", "other"], { rule: [rule] });
  expect(dependencies.filter(({ from }) => from)).toMatchObject([
    { from: "old", to: "lib", specifier: "<2", state: "overruled", rules: [rule] },
    { from: "other", to: "lib", state: "met" },
  ]);
});

test("a URL in a rule is the source", async () => {
  const server = await serveIndex({ ...INDEX, free: { 1: ["lib"] } });
  const fork = await serveIndex({ lib: { "2.5": [] } });
  const requirement = `lib @ ${fork.origin}/files/lib-2.5-py3-none-any.whl`;
  const solve = async (name, rule) => pins(await resolveAt(server.url, [name], { rule: [{ requirement, ...rule }] }));
  expect(await solve("old", { kind: "override" })).toBe("lib==2.5 old==1");
  expect(await solve("other", { kind: "constrain" })).toBe("lib==2.5 other==1");
  expect(await solve("old", { kind: "constrain" })).toBe("conflict");
  expect(await solve("old", { kind: "override", from: "old" })).toBe("lib==2.5 old==1");
  expect(await solve("other", { kind: "override", from: "old" })).toBe("lib==2 other==1");
  expect(await solve("lib==2.5", { kind: "override", from: "old" })).toBe("conflict");
});

test("a --relax list also constrains, an --override list replaces, and -c only narrows", async () => {
  const server = await serveIndex(INDEX);
  const folder = scratch({ "list.txt": "lib==2\n" });
  const solve = async (key, requirement) =>
    pins(
      await newEngine().resolve(
        await inputsOf({ requirements: [requirement], [key]: ["list.txt"], index: { url: server.url } }, folder),
        LINUX_312,
      ),
    );
  expect(await solve("relax-files", "old")).toBe("lib==2 old==1");
  expect(await solve("relax-files", "lib")).toBe("lib==2");
  expect(await solve("relax-files", "lib==3")).toBe("conflict");
  expect(await solve("override-files", "lib==3")).toBe("lib==2");
  expect(await solve("constraint-files", "lib")).toBe("lib==2");
  expect(await solve("constraint-files", "old")).toBe("conflict");
});
