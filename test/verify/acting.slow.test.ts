import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import {
  askEvidence,
  Engine,
  openDraft,
  openProject,
  openSource,
  resolveProject,
} from "../../electron/engine/operations";
import * as library from "../../electron/library";
import { scratch, unknot, write } from "../support/context";
import { serveIndex } from "../support/index-server";
import { setUp } from "../support/installs";

const module = (name: string, code: string, requires: string[] = []) => ({
  requires,
  files: { [`${name}/__init__.py`]: code },
});
const dep = (code: string) => module("dep", code);
const USES_OLD = "from dep import kept, old";

/** dep drops `old` in 3.0. app takes it until 1.2. */
const INDEX = {
  app: {
    "1.0": module("app", USES_OLD, ["dep"]),
    "1.1": module("app", USES_OLD, ["dep"]),
    "1.2": module("app", "from dep import kept", ["dep"]),
    "1.3": module("app", "from dep import kept", ["dep"]),
  },
  capped: { "1.0": module("capped", USES_OLD, ["dep<3"]) },
  cautious: { "1.0": module("cautious", "from dep import kept", ["dep<3"]) },
  eager: { "1.0": module("eager", "from dep import new", ["dep"]) },
  dep: {
    ...Object.fromEntries(["1.0", "2.0", "2.1", "2.2"].map((version) => [version, dep("kept = old = 1")])),
    ...Object.fromEntries(
      ["3.0", "3.1", "3.2", "3.3", "3.4", "4.0"].map((version) => [version, dep("kept = new = 1")]),
    ),
  },
};

async function project(requirements: string, index = INDEX) {
  const cwd = scratch({ "requirements.txt": requirements });
  const server = await serveIndex(index);
  const cli = (...words: string[]) => unknot(cwd, ...words, "-r", "requirements.txt", "-i", server.url);
  const json = async (...words: string[]) => JSON.parse((await cli(...words, "--format", "json")).stdout);
  const read = (name: string) => fs.readFileSync(path.join(cwd, name), "utf8");
  return { cwd, server, cli, json, read };
}

test("a break comes with the nearest releases that mend it, and --fix writes one", async () => {
  const { cwd, cli, json, read } = await project("app==1.0\n");
  const reason = "dep 4.0 lacks old (app/__init__.py, line 1)";
  expect((await json("verify")).remedies).toMatchObject([
    {
      boundary: { has: "2.2", lacks: "3.0" },
      fixes: [
        {
          edits: [],
          rules: [{ kind: "constrain", requirement: "dep<3.0", reason }],
          moves: [{ name: "dep", to: "2.2" }],
        },
        { edits: [{ from: "app==1.0", to: "app==1.2" }], rules: [] },
      ],
    },
  ]);
  const broken = await cli("verify");
  expect(broken.code).toBe(1);
  expect(broken.stdout).toContain(`dep 4.0 lacks \`old\` (app/__init__.py, line 1)\n       ${USES_OLD}`);
  expect((await cli("verify", "--fix", "1")).code).toBe(0);
  expect(read("unknot.toml")).toContain(reason);
  expect((await unknot(cwd, "resolve")).stdout).toContain("dep==2.2");
});

test("a name that came later is mended by a newer release", async () => {
  const { json } = await project("eager\ndep<=2.0\n");
  expect((await json("verify")).remedies).toMatchObject([
    { boundary: { has: "3.0", lacks: "2.2" }, fixes: [{ edits: [{ from: "dep<=2.0" }], moves: [{ to: "3.0" }] }] },
  ]);
});

test("a fix that would break another package is not offered", async () => {
  const { remedies } = await (await project("app==1.0\neager\n")).json("verify");
  expect(remedies).toMatchObject([{ boundary: { has: "2.2" }, fixes: [{ edits: [{ to: "app==1.2" }] }] }]);
});

test("a conflict is explained, and not verified", async () => {
  const { code, stdout, stderr } = await (await project("capped\ndep==4.0\n")).cli("verify", "--format", "json");
  expect([code, JSON.parse(stdout).conflicts.length]).toEqual([1, 1]);
  expect(stderr).toContain("resolve --verify");
});

test("resolve --verify gives each fix its evidence, and puts the one that breaks last", async () => {
  const { server, cli, json } = await project("capped\ndep==4.0\n");
  const plain = await json("resolve");
  expect(server.wheelRequests()).toEqual([]);
  const { fixes } = await json("resolve", "--verify");
  expect(fixes).toHaveLength(plain.fixes.length);
  expect(fixes[0].evidence).toMatchObject({ verdict: "clear", names: 2, users: ["capped"] });
  expect(fixes.at(-1)).toMatchObject({ rules: [{ from: "capped" }], evidence: { verdict: "breaks" } });
  const options = { requirements: ["capped", "dep==4.0"], indexUrl: server.url, cacheDir: scratch(), verify: true };
  expect((await library.fixes(options)).map(({ evidence }) => evidence)).toEqual(fixes.map(({ evidence }) => evidence));
  const { stderr } = await cli("resolve", "--verify");
  expect(stderr).toContain("Nothing found: capped uses 2 names, and all are there.");
  expect(stderr).toContain("Breaks: dep 4.0 lacks `old` (capped/__init__.py, line 1).");
});

test("resolve --verify gives each rule its evidence, and fails if anything breaks", async () => {
  const { cwd, cli } = await project("capped\ncautious\ndep==4.0\n");
  write(cwd, { "relax.txt": "dep<5" });
  const { code, stdout, stderr } = await cli("resolve", "--verify", "--relax", "relax.txt");
  expect([code, stdout]).toEqual([1, expect.stringContaining("dep==4.0")]);
  expect(stderr).toMatch(/Rule: relax dep<5\n +Breaks: dep 4.0 lacks `old` \(capped/);
});

test("a rule that touches many packages reads those that it overrules, and says if it has left the rest", async () => {
  const names = Array.from({ length: 31 }, (_, i) => `user${i}`);
  const users = Object.fromEntries(names.map((name) => [name, { 1: module(name, "import dep", ["dep"]) }]));
  const server = await serveIndex({ ...INDEX, ...users });
  const engine = new Engine({ cacheDir: scratch() });
  onTestFinished(() => engine.close());
  const rule = [
    { kind: "relax", requirement: "dep<5" },
    { kind: "constrain", requirement: "dep>=3" },
  ];
  const flags = { requirements: ["cautious", ...names], rule, index: { url: server.url } };
  const opened = await openProject(engine, { flags, isolated: true });
  expect(await askEvidence(opened, { rule: rule[0] }, {})).toMatchObject({ verdict: "clear", users: ["cautious"] });
  expect(await askEvidence(opened, { rule: rule[1] }, {})).toMatchObject({ verdict: "unread", left: 32 });
  expect(server.wheelRequests().filter(({ path }) => path.includes("user"))).toEqual([]);
});

test("a search for fixes that runs out of time leaves the findings", async () => {
  const intercept = ({ url }) => /dep-3.*\.whl$/.test(url);
  const { url } = await serveIndex(INDEX, { intercept });
  const { code, stdout, stderr } = await unknot(scratch(), "verify", "app==1.0", "-i", url, "--fix-time", "1");
  expect([code, stdout, stderr]).toEqual([
    1,
    expect.stringContaining("lacks `old`"),
    expect.stringContaining("out of time"),
  ]);
});

test("--fix writes no rule that breaks, unless it is told to", async () => {
  const { cwd, cli, json, read } = await project("capped\ndep==4.0\n");
  const number = String((await json("resolve")).fixes.findIndex(({ rules }) => rules[0]?.kind === "relax") + 1);
  const refused = await cli("resolve", "--fix", number);
  expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining("lacks `old`")]);
  expect(fs.existsSync(path.join(cwd, "unknot.toml"))).toBe(false);
  expect((await cli("resolve", "--fix", number, "--no-verify")).code).toBe(0);
  expect(read("unknot.toml")).toContain("relax");
});

test("a maintainer is told what the code shows about a cap", async () => {
  const letter = async (requirements: string, asked: string) =>
    (await (await project(requirements)).cli("impact", asked, "--format", "markdown")).stdout;
  expect(await letter("dep\n", "cautious")).toContain("- `cautious 1.0` uses 1 name from `dep 4.0`, and it is there.");
  expect(await letter("dep==4.0\n", "capped")).toContain(
    "- `dep.old` is not there, so an import fails: `capped/__init__.py`, line 1",
  );
});

test("only a wheel's Python is fetched, and only once", async () => {
  const large = module("app", USES_OLD, ["dep<3"]);
  Object.assign(large.files, {
    "app/data.bin": randomBytes(2 ** 20),
    "app/tests/test_it.py": randomBytes(2 ** 19).toString("hex"),
  });
  const { server, cli } = await project("app\n", { ...INDEX, app: { 1: large } });
  expect((await cli("verify")).code).toBe(0);
  const fetched = server.wheelRequests();
  expect(fetched.reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(50_000);
  expect((await cli("verify")).stdout).toContain("2 show nothing");
  expect(server.wheelRequests()).toHaveLength(fetched.length);
});

test("a wheel that cannot be fetched is unread, and nothing is blamed on it", async () => {
  const cwd = scratch();
  const intercept = ({ url }, response) => /dep-.*\.whl$/.test(url) && response.writeHead(404).end();
  const { url } = await serveIndex(INDEX, { intercept });
  const { code, stdout } = await unknot(cwd, "verify", "app==1.0", "-i", url, "--format", "json");
  expect([code, JSON.parse(stdout).packages]).toMatchObject([
    0,
    [{ verdict: "clear" }, { verdict: "unread", reason: expect.stringContaining("does not have this file") }],
  ]);
});

test("a project's own code is read from its folder", async () => {
  const { url } = await serveIndex(INDEX);
  const cwd = scratch({
    "mine/pyproject.toml": '[project]\nname = "mine"\nversion = "1"\ndependencies = ["dep"]\n',
    "mine/src/mine/__init__.py": `from ._version import version\n${USES_OLD}`,
  });
  const { stdout } = await unknot(cwd, "verify", "./mine", "-i", url);
  expect(stdout).toContain("mine 1 breaks\n   dep 4.0 lacks `old` (mine/__init__.py, line 2)");
});

test("an environment is read as it is on disk, with no network", async (context) => {
  const { cwd, venv, site, install } = await setUp(context, INDEX);
  await install("app==1.0", "dep==2.2");
  const verify = () => unknot(cwd, "verify", "--python", venv, "--no-index");
  expect((await verify()).code).toBe(0);
  write(site, { "dep/__init__.py": "kept = 1" });
  expect(await verify()).toMatchObject({ code: 1, stdout: expect.stringContaining("dep 2.2 lacks `old`") });
});

test("an environment's break gets a fix from the index", async (context) => {
  const { cwd, venv, server, install } = await setUp(context, INDEX);
  await install("app==1.0");
  const { stdout } = await unknot(cwd, "verify", "--python", venv, "-i", server.url);
  expect(stdout).toContain("Fix 1: constrain dep<3.0. It downgrades dep 4.0 → 2.2.");
});

test("an install's review says what will break, and the install then knows it", async (context) => {
  const { cwd, json } = await setUp(context, INDEX);
  write(cwd, { "relax.txt": "dep<5" });
  const breaks = async (...words: string[]) =>
    (await json("install", ...words)).plan.warningDetails.flatMap((each) =>
      each.kind === "breaks" ? each.package : [],
    );
  expect(await breaks("app==1.0", "--dry-run")).toEqual(["app"]);
  expect(await breaks("app==1.0")).toEqual(["app"]);
  expect(await breaks("capped", "--relax", "relax.txt")).toEqual(["capped"]);
  expect(await breaks("dep==2.2", "--dry-run")).toEqual([]);
});

test("a bundle's review says what will break", async () => {
  const { stderr } = await (await project("app==1.0\n")).cli("bundle", "-o", "out", "--dry-run");
  expect(stderr).toContain("app 1.0 will break: dep 4.0 lacks `old` (app/__init__.py, line 1)");
});

test("the sample has a rule that is clear and one that breaks, with no network", async () => {
  const engine = new Engine({ cacheDir: scratch(), offline: true });
  const source = { kind: "sample" };
  const { draft } = (await openSource(source, { flags: {} })).opened;
  const sample = await openDraft(engine, { flags: {} }, { source, draft });
  const { fixes } = await resolveProject(sample, { fixBudgetMs: 5000 });
  const [clear, breaks] = await Promise.all(draft.rules.map((rule) => askEvidence(sample, { rule }, {})));
  expect(clear).toMatchObject({ verdict: "clear", users: ["pylint"] });
  expect(breaks).toMatchObject({
    findings: [
      { name: "DEFAULT_CIPHERS", file: "botocore/httpsession.py", source: expect.stringContaining("DEFAULT_CIPHERS") },
    ],
    remedies: [{ boundary: { has: "1.26.20", lacks: "2.2.3" } }],
  });
  for (const fix of fixes) expect((await askEvidence(sample, { fix }, {})).unread).toEqual([]);
});
