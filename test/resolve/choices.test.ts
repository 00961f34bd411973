import { expect, test } from "vitest";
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
  expect(resolution.warnings).toEqual(['a 1 has no extra named "typo"']);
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

test("a newer release that comes only as source is mentioned", async () => {
  const server = await serveIndex({ a: { 1: [], 2: { sdist: true } } });
  expect((await resolveAt(server.url, ["a"])).warnings).toEqual(["a 2 comes only as source, so 1 is used"]);
});
