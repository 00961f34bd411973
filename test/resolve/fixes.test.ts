import { expect, test } from "vitest";
import { widen } from "../../electron/engine/resolve";
import { withSpecifier } from "../../shared/packaging/requirement";
import { parseSpecifier } from "../../shared/packaging/specifier";
import { parseVersion } from "../../shared/packaging/version";
import { fixSteps } from "../../shared/reports/conflicts";
import { resolveAt, resolveIn } from "../support/engine";
import { serveIndex } from "../support/index-server";

const plain = (...versions) => Object.fromEntries(versions.map((version) => [version, []]));
const FIXING = { fixBudgetMs: Infinity };
const steps = (fixes) => fixes.map((fix) => fixSteps(fix).join("; "));
const INDEX = {
  app: { 1: ["lib~=2.10.3"] },
  lib: plain("2.10.3", "2.10.4", "2.11.0", "2.11.2", "2.12.0", "3.0"),
  tool: { 1: ["x<2"] },
  x: plain(1, 2),
};

test.for([
  ["~=2.10.3", "2.11.2", ">=2.10.3,<2.12"],
  ["==1.11.*", "1.12.1", ">=1.11,<1.13"],
  ["<3,>=2,!=2.5", "1.8", ">=1.8,<3,!=2.5"],
  ["~=1.4", "1.2", ">=1.2,<2"],
  [">=1,!=1.5", "1.5", ">=1"],
  ["==1.0", "2.0", "==2.0"],
  ["<2", "2.0rc1", "==2.0rc1"],
  ["<1!2", "1!3", "<1!3.1"],
])("%s widened for %s is %s", ([specifier, version, expected]) => {
  expect(widen(parseSpecifier(specifier), parseVersion(version))).toBe(expected);
});

test("an edit keeps the line's own spelling, extras and marker", () => {
  expect(withSpecifier("My_Lib [a, b] >= 2 ; os_name == 'nt'", "==1")).toBe("My_Lib [a, b]==1 ; os_name == 'nt'");
});

test("edits come first, both sorts go no further than they must, and each says what moves", async () => {
  const { fixes, fixSearch } = await resolveIn(INDEX, ["app", "lib>=2.11"], {}, FIXING);
  expect(fixSearch).toBe("complete");
  expect(fixes).toMatchObject([
    {
      edits: [{ from: "lib>=2.11", to: "lib>=2.10.4" }],
      rules: [],
      smallest: true,
      moves: [{ name: "lib", change: "downgrade", from: "2.11.2", to: "2.10.4" }],
    },
    { edits: [], rules: [{ kind: "relax", requirement: "lib>=2.10.3,<2.12", from: "app" }], smallest: true, moves: [] },
  ]);
});

test("each conflict has fixes of its own", async () => {
  const { conflicts, fixes } = await resolveIn(INDEX, ["app", "lib==3.0", "tool", "x==2"], {}, FIXING);
  expect(conflicts.map((conflict) => steps(conflict.fixes))).toEqual([
    ["change lib==3.0 to lib==2.10.4", "relax app → lib>=2.10.3,<3.1"],
    ["change x==2 to x==1", "relax tool → x<2.1"],
  ]);
  expect(steps(fixes)).toEqual([
    "change lib==3.0 to lib==2.10.4; change x==2 to x==1",
    "relax app → lib>=2.10.3,<3.1; relax tool → x<2.1",
  ]);
});

test("the sorts are mixed only where neither is enough", async () => {
  const index = { ...INDEX, rival: { 1: ["x>=2"] } };
  expect(steps((await resolveIn(index, ["tool", "rival", "lib==9"], {}, FIXING)).fixes)).toEqual([
    "change lib==9 to lib==3.0; relax tool → x<2.1",
    "change lib==9 to lib==3.0; relax rival → x>=1",
  ]);
});

test("another Python, an ignore rule and a removal are the last resorts, in that order", async () => {
  const server = await serveIndex({ app: { 1: ["new"] }, new: { 1: { python: ">=3.14" } } });
  expect(steps((await resolveAt(server.url, ["app"], { options: FIXING })).fixes)).toEqual([
    "use Python 3.14",
    "ignore app → new",
    "remove app",
  ]);
});

test("no relax rule is offered for what an override has replaced", async () => {
  const rule = [{ kind: "override", requirement: "x==1", from: "tool" }];
  expect(steps((await resolveIn(INDEX, ["tool", "x==2"], { rule }, FIXING)).fixes)).toEqual(["change x==2 to x==1"]);
});

test("the search never fetches a source archive", async () => {
  const app = { ...INDEX.app, 2: { sdist: true } };
  const server = await serveIndex({ app, lib: { ...INDEX.lib, "2.10.5": { sdist: true }, 4: { sdist: true } } });
  const { conflicts, fixes } = await resolveAt(server.url, ["app==1", "lib>=3"], { options: FIXING });
  expect(conflicts).toMatchObject([{ kind: "clash" }]);
  expect(steps(fixes)).toEqual(["change lib>=3 to lib>=2.10.4", "relax app → lib>=2.10.3,<3.1"]);
  expect(server.log.filter(({ path }) => path.includes(".tar.gz"))).toEqual([]);
});

test("a working fix comes first, and is kept when the search is cancelled or runs out of time", async () => {
  const controller = new AbortController();
  const seen = [];
  const onFixes = ({ fixes, fixSearch }) => {
    seen.push([fixSearch, fixes.length]);
    if (fixes.length) controller.abort();
  };
  const cancelled = await resolveIn(INDEX, ["app", "lib==3.0"], {}, { ...FIXING, signal: controller.signal, onFixes });
  expect(seen).toEqual([
    ["searching", 0],
    ["searching", 1],
  ]);
  const hurried = await resolveIn(INDEX, ["app", "lib==3.0"], {}, { fixBudgetMs: Number.MIN_VALUE });
  expect([cancelled, hurried].map(({ fixSearch, fixes }) => [fixSearch, ...steps(fixes)])).toEqual([
    ["cancelled", "relax app → lib>=2.10.3,<3.1"],
    ["out-of-time", "relax app → lib>=2.10.3,<3.1"],
  ]);
});
