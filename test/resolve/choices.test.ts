import { expect, test } from "vitest";
import { parseVersion } from "../../shared/packaging/version";
import { pins, resolveAt, resolveIn } from "../support/engine";
import { serveIndex } from "../support/index-server";

const many = (count: number, release) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [i + 1, release(i + 1)]));

test("markers, extras of extras and cycles", async () => {
  const index = {
    a: {
      1: ["a[x,y]; extra == 'all'", "b; extra == 'x'", "c; extra == 'Y' and os_name == 'posix'", "w; os_name == 'nt'"],
    },
    b: { 1: ["a"] },
    c: { 1: [] },
  };
  const resolution = await resolveIn(index, ["a[all,typo]", "w; sys_platform == 'win32'"]);
  expect(pins(resolution)).toBe("a==1 b==1 c==1");
  expect(resolution.warnings).toEqual([
    'a 1 has no extra named "typo" (asked for by the test), so nothing is added for it. It has no extras.',
  ]);
});

test("a pre-release is used when asked for, or when no final release fits the specifiers", async () => {
  const index = { a: { 1: [], "2a1": [] }, b: { 1: ["a>=2a1"] }, c: { 1: ["gone"], "2a1": [] } };
  expect(pins(await resolveIn(index, ["a"]))).toBe("a==1");
  expect(pins(await resolveIn(index, ["a"], { pre: true }))).toBe("a==2a1");
  expect(pins(await resolveIn(index, ["a>=1a1"]))).toBe("a==2a1");
  expect(pins(await resolveIn(index, ["a>1"]))).toBe("a==2a1");
  expect(pins(await resolveIn(index, ["a", "b"]))).toBe("a==2a1 b==1");
  expect(pins(await resolveIn(index, ["c"]))).toBe("conflict");
});

test("a package's exact pin admits a yanked release, and a range does not", async () => {
  const server = await serveIndex({
    lib: { 1: { yanked: "broken" } },
    pin: { 1: ["lib==1"] },
    range: { 1: [], 2: ["lib"] },
  });
  expect(pins(await resolveAt(server.url, ["pin"]))).toBe("lib==1 pin==1");
  expect(pins(await resolveAt(server.url, ["range"]))).toBe("range==1");
});

test("one package steps back a little so that another need not slide back far", async () => {
  const index = { numpy: many(3, () => []), numba: many(30, (n) => (n > 2 ? ["numpy<3"] : [])) };
  expect(pins(await resolveIn(index, ["numpy", "numba"]))).toBe("numba==30 numpy==2");
});

test("walking down a project fetches its releases in batches", async () => {
  let waiting = 0;
  let most = 0;
  const intercept = async () => {
    most = Math.max(most, ++waiting);
    await new Promise((resolve) => setTimeout(resolve, 20));
    waiting--;
  };
  const server = await serveIndex({ a: many(60, (n) => [`b==${n}`]), b: { 1: [] } }, { intercept });
  expect(pins(await resolveAt(server.url, ["a"]))).toBe("a==1 b==1");
  expect(most).toBeGreaterThan(3);
});

test("a newer release that comes only as source, and is not taken, is mentioned", async () => {
  const server = await serveIndex({ a: { 1: [], 2: { sdist: true } } });
  expect((await resolveAt(server.url, ["a"], { "only-binary": [":all:"] })).warnings).toEqual([
    "a 2 comes only as source, so 1 is used",
  ]);
  expect((await resolveAt(server.url, ["a"])).warnings).toEqual(["Skipped a 2: it has no pyproject.toml or setup.py"]);
});

test("a step back of days is preferred to a slide of years, however few the releases between", async () => {
  const on = (uploaded: string, requires = []) => ({ uploaded: `${uploaded}T00:00:00Z`, requires });
  const server = await serveIndex({
    array: { 1: on("2025-01-01"), 2: on("2025-02-01") },
    jit: { 1: on("2018-01-01"), 2: on("2025-01-15", ["array<2"]) },
  });
  expect(pins(await resolveAt(server.url, ["array", "jit"]))).toBe("array==1 jit==2");
  const forced = await resolveAt(server.url, ["array==2", "jit"]);
  expect(pins(forced)).toBe("array==2 jit==1");
  expect(forced.warnings).toEqual([
    expect.stringContaining("jit 1 is far behind 2 (1 release), because its newer releases clash"),
  ]);
  expect((await resolveAt(server.url, ["jit<2"])).warnings).toEqual([]);
});

test.for([
  [{}, "app==1 lib==1 tool==1"],
  [{ upgrade: ["lib"] }, "app==1 lib==3 tool==1"],
  [{ upgrade: ["tool"] }, "app==1 lib==2 tool==2"],
  [{ strategy: "only-if-needed" }, "app==2 lib==2 tool==2"],
  [{ strategy: "eager" }, "app==2 lib==2 tool==2"],
])("earlier versions are kept where they fit: %j", async ([more, expected]) => {
  const index = { app: many(2, () => ["lib"]), tool: { 1: [], 2: ["lib==2"] }, lib: many(3, () => []) };
  const versions = new Map(["app", "tool", "lib"].map((name) => [name, parseVersion("1")]));
  expect(pins(await resolveIn(index, ["app", "tool"], {}, { preferences: { versions, ...more } }))).toBe(expected);
});

test("only-if-needed leaves a dependency alone, and eager does not", async () => {
  const solve = async (strategy) =>
    pins(
      await resolveIn(
        { app: many(2, () => ["lib"]), lib: many(2, () => []) },
        ["app"],
        {},
        { preferences: { versions: new Map([["lib", parseVersion("1")]]), strategy } },
      ),
    );
  expect([await solve("only-if-needed"), await solve("eager")]).toEqual(["app==2 lib==1", "app==2 lib==2"]);
});

test("--no-deps, --ignore-requires-python and --exclude-newer", async () => {
  const index = {
    a: {
      1: { uploaded: "2024-06-30T23:00:00Z", requires: ["b"] },
      2: { uploaded: "2024-07-01T01:00:00Z", requires: ["b"] },
      3: { python: ">=4" },
    },
    b: { 1: [] },
  };
  const { url } = await serveIndex(index);
  expect(pins(await resolveAt(url, ["a"], { "no-deps": true }))).toBe("a==2");
  expect(pins(await resolveAt(url, ["a"], { "ignore-requires-python": true }))).toBe("a==3");
  const dated = await resolveAt(url, ["a"], { "exclude-newer": "2024-06-30" });
  expect(pins(dated)).toBe("a==1 b==1");
  expect(dated.warnings).toEqual(["--exclude-newer has no effect on b: the index gives no upload times"]);
  expect((await resolveAt(url, ["a==2"], { "exclude-newer": "2024-06-30" })).conflicts[0].kind).toBe("too-new");
  await expect(resolveAt(url, ["a"], { "exclude-newer": "2024-02-30" })).rejects.toThrow("needs a date such as");
});

test("the trace records picks, rejections and backjumps, and is bounded", async () => {
  const index = { a: { 1: [], 2: ["c==2"] }, b: many(2, () => ["c==1"]), c: many(2, () => []) };
  const { trace } = await resolveIn(index, ["a", "b"], {}, { trace: true });
  expect(trace.steps.map((step) => Object.values(step).join(" "))).toEqual([
    "pick a 2",
    "pick c 2",
    "reject b 2 c",
    "backjump c 2",
    "pick a 1",
    "pick c 1",
    "pick b 2",
  ]);
  const names = Array.from({ length: 2100 }, (_, i) => `p${i}`);
  const long = await resolveIn(Object.fromEntries(names.map((name) => [name, { 1: [] }])), names, {}, { trace: true });
  expect([long.trace.steps.length, long.trace.omitted]).toEqual([2000, 100]);
});
