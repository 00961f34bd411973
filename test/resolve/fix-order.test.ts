// Which fix leads, and the fix for a mistyped name.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { editLines, majorDowngrades, rankFixes } from "../../shared/model";
import { nameFilter } from "../../shared/near-names";
import { fixHeading, fixSteps } from "../../shared/reports/conflicts";
import { scratch, unknot } from "../support/context";
import { resolveAt, resolveIn } from "../support/engine";
import { serveIndex } from "../support/index-server";

const plain = (...versions) => Object.fromEntries(versions.map((version) => [version, []]));
const FIXING = { fixBudgetMs: Infinity };
const steps = (fixes) => fixes.map((fix) => fixSteps(fix).join("; "));
const move = (change, from = "2.1", to = "2.0") => ({ name: "x", change, from, to });

test("fixes are ranked by conflicts cleared, evidence, packages moved and direction, with removals last", () => {
  const edit = (name, rest = {}, to = "x") => ({
    edits: [{ from: name, to }],
    rules: [],
    moves: [],
    clears: [0],
    ...rest,
  });
  const rule = (kind, clears) => ({ edits: [], rules: [{ kind }], moves: [], clears });
  const best = [
    edit("clears two", { clears: [0, 1], moves: Array(9).fill(move("downgrade")) }),
    edit("up", { moves: [move("upgrade")] }),
    edit("down", { moves: [move("downgrade")] }),
    edit("far down", { moves: [move("downgrade", "2", "1")] }),
    edit("moves two", { moves: [move("upgrade"), move("upgrade")] }),
    rule("relax", [0]),
    edit("suspect", { evidence: { verdict: "suspect" } }),
    { edits: [], rules: [], moves: [], clears: [0], python: "3.11" },
    rule("ignore", [0, 1]),
    edit("removal", { clears: [0, 1, 2] }, null),
    edit("breaks", { clears: [0, 1, 2], evidence: { verdict: "breaks" } }),
  ];
  expect(rankFixes([...best].reverse())).toEqual(best);
});

test.for([
  ["2.0", "1.9", 1],
  ["2.12", "2.6", 0],
  ["0.23", "0.22.8", 1],
  ["0.23.2", "0.23", 0],
  ["1!1.0", "1.0", 1],
])("%s to %s makes %i major downgrades", ([from, to, expected]) => {
  expect(majorDowngrades({ moves: [move("downgrade", from, to)] })).toHaveLength(expected);
});

test("one upgrade that clears several conflicts leads each of them, beside one that it cannot clear", async () => {
  const index = {
    old: { 1: ["a<2", "b<2", "c<2"], 2: ["a", "b<2", "c<2"], 3: ["a", "b", "c"] },
    tool: { 1: ["x<2"] },
    ...Object.fromEntries([..."abcx"].map((name) => [name, plain(1, 2)])),
  };
  const { conflicts } = await resolveIn(index, ["old==1", "a==2", "b==2", "c==2", "tool", "x==2"], {}, FIXING);
  const upgrade = ["change old==1 to old==3", [0, 1, 2]];
  expect(conflicts.map(({ fixes: [fix] }) => [steps([fix])[0], fix.clears])).toEqual([
    upgrade,
    upgrade,
    upgrade,
    ["change x==2 to x==1", [3]],
  ]);
  expect(steps(conflicts[0].fixes)).toContain("relax old → a<2.1");
});

test("another Python that clears several conflicts leads each, ahead of its removal", async () => {
  const server = await serveIndex({ a: { 1: { python: ">=3.14" } }, b: { 1: { python: ">=3.14" } } });
  const { conflicts } = await resolveAt(server.url, ["a", "b"], { options: FIXING });
  expect(conflicts.map(({ fixes }) => steps(fixes))).toEqual([
    ["use Python 3.14", "remove a"],
    ["use Python 3.14", "remove b"],
  ]);
});

const INDEX = {
  pandas: { 1: [], 2: ["numpy"] },
  numpy: plain(1),
  requests: plain(2),
  tool: { 1: ["x<2"] },
  x: plain(1, 2),
};

test.for([
  ["pandsa", "pandas"],
  ["Pandsa [fast] <2 ; os_name == 'posix'", "pandas [fast] <2 ; os_name == 'posix'"],
  ["pandsa[fast]==9 ; os_name == 'posix'", "pandas[fast] ; os_name == 'posix'"],
])("%s is replaced with %s", async ([from, to]) => {
  const { fixes } = await resolveIn(INDEX, [from], {}, FIXING);
  expect(fixes.map(fixHeading)).toEqual(["Replace with pandas", "Remove 1 of your lines"]);
  expect(fixes[0].edits).toMatchObject([{ from, to, replacement: "pandas" }]);
});

test("typos are replaced beside other conflicts, each alone and all together", async () => {
  const { conflicts, fixes } = await resolveIn(INDEX, ["pandsa", "reqeusts", "tool", "x==2"], {}, FIXING);
  const each = ["change pandsa to pandas", "change reqeusts to requests", "change x==2 to x==1"];
  expect(conflicts.map((conflict) => steps(conflict.fixes)[0])).toEqual(each);
  expect(steps(fixes)[0]).toBe(each.join("; "));
});

test("a name is not replaced with one that has its own line, or one that would not resolve", async () => {
  expect(steps((await resolveIn(INDEX, ["pandsa", "pandas"], {}, FIXING)).fixes)).toEqual(["remove pandsa"]);
  expect(steps((await resolveIn({ pandas: { 1: ["gone"] } }, ["pandsa"], {}, FIXING)).fixes)).toEqual([
    "remove pandsa",
  ]);
});

test("a name that is tied to an index is not replaced with one from another", async () => {
  const [main, own] = await Promise.all([serveIndex(INDEX), serveIndex({})]);
  const project = `requirements = ["pandsa"]\n[[rule]]\nkind = "index"\npackage = "pandsa"\nurl = "${own.url}"\n`;
  const { stderr } = await unknot(scratch({ "unknot.toml": project }), "resolve", "-i", main.url, ...TARGET);
  expect(stderr).toContain("Fix 1: Remove 1 of your lines");
});

const TARGET = ["--python-version", "3.12", "--python-platform", "linux"];

test("--fix writes the replacement, which comes with a warning", async () => {
  const flags = ["resolve", "-r", "in.txt", "-i", (await serveIndex(INDEX)).url, ...TARGET];
  const cwd = scratch({ "in.txt": "pandsa>=2  # tables\n" });
  expect((await unknot(cwd, ...flags)).stderr).toMatch(
    /Fix 1: Replace with pandas\n.*\n +Anyone can publish under a near name/,
  );
  expect(await unknot(cwd, ...flags, "--fix", "1")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("pandas==2"),
  });
  expect(fs.readFileSync(path.join(cwd, "in.txt"), "utf8")).toBe("pandas>=2  # tables\n");
});

test("in Poetry's table a replacement stays optional, and never doubles a key", () => {
  const text = '[tool.poetry.dependencies]\npandsa = { version = ">=2", optional = true }\n';
  const edits = [{ line: 2, from: "pandsa>=2", to: "pandas>=2", replacement: "pandas" }];
  expect(editLines(text, "pyproject.toml", edits)).toMatch(/^pandas = \{ version = ">=2", optional = true \}$/m);
  expect(() => editLines(`${text}Pandas = "1"\n`, "pyproject.toml", edits)).toThrow("edit the file as text");
});

test.for([
  ["pandsa", ["pandas", "pandas-stubs"]],
  ["slqalch", ["flask-sqlalchemy"]],
  ["Flask_SQL", ["flask-sqlalchemy"]],
  ["panda", ["pandas", "pandas-stubs"]],
  ["pander", ["pandera"]],
  ["pnd", []],
])("a search for %s finds %j", ([text, expected]) => {
  const names = ["flask-sqlalchemy", "pandas", "pandas-stubs", "pandera"];
  expect(names.filter(nameFilter(text, names))).toEqual(expected);
});
