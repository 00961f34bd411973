import path from "node:path";
import { expect, test } from "vitest";
import { faultIn } from "../../scripts/bench/judge";
import { race } from "../../scripts/bench/race";
import { heatText } from "../../scripts/bench/report";
import { madeUpWheels, withServer } from "../../scripts/bench/server";
import { generated } from "../../scripts/bench/workloads";
import { run } from "../support/context";
import { resolveAt } from "../support/engine";
import { ROOT } from "../support/tools";

const index = {
  a: { "1.0": { requires: ["b>=2", 'c; extra == "x"', 'd; os_name == "nt"'] } },
  b: {
    1: { requires: [] },
    2: { requires: [] },
    3: { requires: [], python: "<3.12" },
    4: { requires: [], tags: ["py3-none-win32"] },
  },
  c: { 1: { requires: [] } },
};

test.each([
  ["a", { a: "1", b: "2" }, undefined],
  ["a", { a: "1", b: "1" }, "a needs b>=2, and has 1"],
  ["a[x]", { a: "1", b: "2" }, 'a needs c; extra == "x", and has none'],
  ["a", { a: "1", b: "2", c: "1" }, "nothing needs c"],
  ["a", { a: "1", b: "3" }, "b 3 is not for Python 3.12 on Linux x86_64"],
  ["a", { a: "1", b: "4" }, "b 4 is not for Python 3.12 on Linux x86_64"],
  ["a", { a: "1", b: "9" }, "there is no b 9"],
])("the benchmark judges %s with %o", (requirement, pins, fault) => {
  expect(faultIn(new Map(Object.entries(pins)), { index, requirements: [requirement], python: "3.12" })).toBe(fault);
});

test("contenders take turns, a late one drops out, and a wrong one is marked", async () => {
  const order = [];
  const contender = (name: string, ...samples) => ({
    name,
    async run() {
      order.push(name);
      return samples.shift();
    },
  });
  const outcomes = await race(
    [
      contender("a", { ms: 900 }, { ms: 30 }, { ms: 10 }, { ms: 20 }),
      contender("b", { ms: 40 }, { ms: 40 }, { ms: 40, fault: "wrong" }, { ms: 40 }),
      contender("c", { ms: 2000, isLate: true }),
    ],
    3,
  );
  expect(order.join("")).toBe("abcababab");
  expect(heatText({ title: "", outcomes }).replace(/ +/g, " ").split("\n").slice(2, 5)).toEqual([
    " a 20 ms 3 valid",
    " b 40 ms 0.500 3 NOT VALID: wrong",
    " c > 2000 ms < 0.0100 1 none in time",
  ]);
});

test.each([true, false])(
  "the generated case resolves from the benchmark's index (metadata files: %s)",
  async (metadata) => {
    const workload = generated(60, 6);
    await withServer(madeUpWheels(workload.index, 16), { latencyMs: 0, metadata }, async ({ url, takeTraffic }) => {
      const { packages } = await resolveAt(url, workload.requirements);
      const pins = new Map(packages.map(({ name, version }) => [name, version]));
      expect([faultIn(pins, workload), pins.get("project-49")]).toEqual([undefined, "3.0"]);
      expect(takeTraffic().bytes).toBeLessThan(packages.length * 16 * 1024);
    });
  },
);

test("the benchmark starts as npm runs it, outside the build", async () => {
  const words = [path.join(ROOT, "node_modules/tsx/dist/cli.mjs"), "scripts/bench/index.ts", "--help"];
  const { stdout, stderr } = await run(process.execPath, words, { cwd: ROOT });
  expect(stdout, stderr).toContain("--suite");
});
