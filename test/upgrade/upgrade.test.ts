import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { advisories as advisoriesOf, bundle, upgrade } from "../../electron/library";
import { osvZip } from "../support/advisories";
import { scratch, snapshot, unknot, write } from "../support/context";
import { serveIndex } from "../support/index-server";
import { setUp } from "../support/installs";

const code = (name: string, text: string) => ({ [`${name}/__init__.py`]: text });
const INDEX = {
  app: { "1.0": ["client"] },
  client: { "0.24": ["core<1"], "0.25": ["core<1"], "0.27": ["core>=1"], "0.28": ["core>=1.1"] },
  core: { "0.17": ["wire<0.15"], "1.0": ["wire"], "1.1": ["wire"] },
  wire: { "0.14": [], "0.16": [], "0.17": [] },
  signer: { "1.0": { requires: ["crypto<2"], files: code("signer", "from crypto import sign\n") } },
  crypto: {
    "1.0": { files: code("crypto", "def sign(): ...\n") },
    "2.0": { files: code("crypto", "def sign(): ...\n") },
    "3.0": { files: code("crypto", "") },
  },
};
const LOCK = "app==1.0\nclient==0.24\ncore==0.17\nwire==0.14\n";
const WIRE = { id: "GHSA-wire", name: "wire", fixed: "0.16", aliases: ["CVE-2025-1"], severity: "HIGH" as const };
const TARGET = ["--python-version", "3.12", "--python-platform", "linux"];

async function project(files = {}, index = INDEX, advisories = [WIRE], options = {}) {
  const server = await serveIndex(index, options);
  const cwd = scratch({ "in.txt": "app\n", "lock.txt": LOCK, "osv.zip": osvZip(advisories), ...files });
  const bare = (...words: string[]) =>
    unknot(cwd, "upgrade", "-i", server.url, "--advisories", "osv.zip", ...TARGET, ...words);
  const cli = (...words: string[]) => bare("-r", "in.txt", "--lock", "lock.txt", ...words);
  const plan = (more) =>
    upgrade({
      requirementFiles: [path.join(cwd, "in.txt")],
      lock: path.join(cwd, "lock.txt"),
      advisories: path.join(cwd, "osv.zip"),
      indexUrl: server.url,
      pythonVersion: "3.12",
      pythonPlatform: "linux",
      cacheDir: path.join(cwd, ".cache"),
      ...more,
    });
  return { cwd, bare, cli, plan, read: (name: string) => fs.readFileSync(path.join(cwd, name), "utf8") };
}

const moves = ({ changes }) => changes.map(({ name, from, to, why }) => `${name} ${from} ${to}, ${why}`);

test("--secure moves what it must, says why, and writes nothing until it is told to", async () => {
  const { cli, read } = await project();
  const { code: exit, stdout, stderr } = await cli("--secure");
  expect(exit).toBe(0);
  expect(stdout).toContain(`From lock.txt, for Python 3.12 on Linux x86_64.
3 of 4 packages move. No plan that reaches as much moves fewer.

   client 0.24 → 0.27, because 0.24 needs core<1, which rules out core 1.0
   core 0.17 → 1.0, because 0.17 needs wire<0.15, which rules out wire 0.16
   wire 0.14 → 0.16, to clear GHSA-wire
`);
  expect(stdout).toContain("Advisories: 1 record");
  expect(stderr).toContain("add --write");
  expect(read("lock.txt")).toBe(LOCK);

  const json = JSON.parse((await cli("--secure", "--write", "--format", "json")).stdout);
  expect(json).toMatchObject({
    schema: 1,
    status: "resolved",
    smallest: true,
    blocked: [],
    fixes: [],
    written: ["lock.txt"],
  });
  expect(json.packages[1]).toMatchObject({
    name: "client",
    version: "0.27",
    file: { filename: expect.stringContaining("0.27") },
  });
  expect(json.changes[2]).toMatchObject({
    reason: "secure",
    clears: [{ aliases: expect.any(Array), severity: "high" }],
  });
  expect(read("lock.txt")).toBe("app==1.0\nclient==0.27\ncore==1.0\nwire==0.16\n");
  expect((await cli("--secure")).stdout).toContain("Nothing has to move.");
});

test("a name goes to its newest release, a range limits that, and what holds one back is told", async () => {
  const { plan } = await project({ "in.txt": "app\nwire<0.17\n" });
  expect(moves(await plan({ packages: ["Client"] }))).toEqual([
    "client 0.24 0.28, as you asked",
    "core 0.17 1.1, because client 0.28 needs core>=1.1",
  ]);
  expect(moves(await plan({ packages: ["client<0.27"] }))).toEqual(["client 0.24 0.25, as you asked"]);
  expect(await plan({ packages: ["wire"] })).toMatchObject({
    blocked: [],
    behind: [{ name: "wire", version: "0.16", newest: "0.17", heldBy: [{ kind: "requirement" }] }],
  });
});

test("only a range or --allow-downgrades takes a package back", async () => {
  const { plan } = await project({ "lock.txt": "app==1.0\nclient==0.28\ncore==1.1\nwire==0.17\n" });
  expect(moves(await plan({ packages: ["wire<0.17"] }))).toEqual(["wire 0.17 0.16, as you asked"]);
  const held = await plan({ packages: ["core<1.1"], fixSeconds: 0 });
  expect(held).toMatchObject({ changes: [], blocked: [{ package: "core", goal: "named", blockers: ["client"] }] });
  expect(held.blocked[0].explanation).toMatch(
    /client is not downgraded from 0.28[\s\S]*Allowing downgrades would reach it/,
  );
  expect(moves(await plan({ packages: ["core<1.1"], allowDowngrades: true }))).toEqual([
    "client 0.28 0.27, because 0.28 needs core>=1.1, which rules out core 1.0",
    "core 1.1 1.0, as you asked",
  ]);
});

const CAPPED = { "in.txt": "signer\n", "lock.txt": "crypto==1.0\nsigner==1.0\n" };

test("a cap in the way is named, with a rule and its evidence, and --fix plans with that", async () => {
  const { cwd, cli, read } = await project(CAPPED, INDEX, [{ id: "GHSA-crypto", name: "crypto", fixed: "2.0" }]);
  const { code: exit, stdout } = await cli("--secure", "--format", "json");
  expect(exit).toBe(1);
  const fix = {
    rules: [{ kind: "relax", from: "signer", requirement: "crypto<2.1" }],
    moves: [{ name: "crypto", to: "2.0" }],
    evidence: { verdict: "clear", names: 1 },
  };
  expect(JSON.parse(stdout)).toMatchObject({
    changes: [],
    blocked: [{ package: "crypto", goal: "secure", blockers: ["signer"], fixes: [fix] }],
    fixes: [fix],
  });

  const own = () => Object.entries(snapshot(cwd)).filter(([name]) => !name.startsWith(".cache"));
  const before = own();
  expect(await cli("--secure", "--fix", "1")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("crypto 1.0 → 2.0"),
  });
  expect(own()).toEqual(before);
  expect((await cli("--secure", "--fix", "1", "--write")).code).toBe(0);
  expect(read("unknot.toml")).toContain("crypto<2.1");
  expect(read("lock.txt")).toBe("crypto==2.0\nsigner==1.0\n");
});

test("a rule that would break an import says so, and is not written", async () => {
  const { cwd, cli } = await project(CAPPED, INDEX, [{ id: "GHSA-crypto", name: "crypto", fixed: "3.0" }]);
  expect((await cli("--secure")).stdout).toContain("Breaks: crypto 3.0 lacks `sign`");
  expect(await cli("--secure", "--fix", "1", "--write")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("was not written"),
  });
  expect(fs.existsSync(path.join(cwd, "unknot.toml"))).toBe(false);
});

test("pins of only the direct requirements are not a lock, and one fix edits them all", async () => {
  const advisories = [
    { id: "A-1", name: "client", fixed: "0.25" },
    { id: "A-2", name: "crypto", fixed: "2.0" },
  ];
  const { cwd, bare } = await project({ "pins.txt": "client==0.24\ncrypto==1.0\n" }, INDEX, advisories);
  const { start, fixes } = JSON.parse(
    (await bare("-r", "pins.txt", "--secure", "--no-verify", "--format", "json")).stdout,
  );
  expect(start).toEqual({ kind: "resolution" });
  expect(fixes.map(({ edits }) => edits.map(({ to }) => to).join())).toEqual([
    "client==0.25,crypto==2.0",
    "client==0.25",
    "crypto==2.0",
  ]);
  // A list that pins everything is its own lock.
  for (const flag of ["-r", "--lock"])
    expect((await bare(flag, "lock.txt", "--secure")).stdout).toContain("client 0.24 → 0.25");
  write(cwd, { "dev.txt": "-r lock.txt\ncrypto==1.0\n" });
  expect((await bare("-r", "dev.txt", "--secure", "--write")).stderr).toContain("Wrote dev.txt and lock.txt.");
});

test("an accepted advisory is no goal, and clearing some puts none on another package", async () => {
  const advisories = [WIRE, { id: "A-core", name: "core", versions: ["1.0"] }, { id: "A-app", name: "app" }];
  const { cwd, cli, plan } = await project({}, INDEX, advisories);
  const some = await plan({ secure: ["wire"] });
  expect(some.blocked).toEqual([]);
  expect(some.changes.map(({ to }) => to)).toEqual(["0.27", "1.1", "0.16"]);
  expect((await plan({ packages: ["core==1.0"] })).warnings).toEqual(["core 1.0 brings in A-core"]);
  write(cwd, {
    "accept.toml": '[[accept]]\nid = "CVE-2025-1"\nreason = "unused"\n[[accept]]\nid = "A-app"\nreason = "ours"\n',
  });
  expect(await cli("--secure", "--rules", "accept.toml")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Nothing has to move"),
  });
});

test("--min-age leaves out young releases, but not one that is locked already", async () => {
  const aged = (days: number) => ({ uploaded: new Date(Date.now() - days * 86_400_000).toISOString() });
  const index = {
    app: { "1.0": { ...aged(1), requires: ["wire"] } },
    wire: { "0.14": aged(90), "0.15": aged(10), "0.16": aged(2) },
  };
  const { cli } = await project({ "lock.txt": "app==1.0\nwire==0.14\n" }, index);
  const newest = await cli("--all", "--min-age", "1w");
  expect(newest.stdout).toMatch(/wire 0.14 → 0.15[\s\S]*less than 7 days old/);
  expect(await cli("--secure", "--min-age", "7d")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("less than 7 days old"),
  });
  expect((await cli("--secure", "--min-age", "36h")).code).toBe(0);
});

test("--to-python moves what has no wheel there, follows its markers, and lists what stays in the way", async () => {
  const old = { tag: "cp312-cp312-manylinux_2_17_x86_64" };
  const index = {
    fast: { "1.0": old, "1.1": old, "2.0": { tag: "cp314-cp314-manylinux_2_17_x86_64" }, "3.0": [] },
    web: { "1.0": ["cgi; python_version >= '3.13'", "shim; python_version < '3.13'"] },
    cgi: { "1.0": [] },
    shim: { "1.0": [] },
    capped: { "1.0": { python: "<3.13" } },
  };
  const manifest = (...names: string[]) =>
    `[project]\nname = "mine"\nversion = "1"\nrequires-python = ">=3.12,<3.14"\ndependencies = ${JSON.stringify(names)}\n`;
  const lock = "capped==1.0\nfast==1.0\nshim==1.0\nweb==1.0\n";
  const { cwd, bare, cli, read } = await project({ "in.txt": "fast\nweb\ncapped\n", "lock.txt": lock }, index);
  const { code: exit, stdout, stderr } = await cli("--to-python", "3.14", "--write", "--format", "json");
  const plan = JSON.parse(stdout);
  expect(exit).toBe(1);
  expect(moves(plan)).toEqual([
    "cgi null 1.0, because web 1.0 needs cgi",
    "fast 1.0 2.0, because 1.0 has no wheel for Python 3.14",
    "shim 1.0 null, because nothing needs it any more",
  ]);
  expect(plan).toMatchObject({
    status: "conflict",
    target: { python: "3.14.0" },
    blocked: [
      { title: "capped 1.0 does not run on Python 3.14", explanation: expect.stringContaining("needs Python <3.13") },
    ],
    fixes: [{ rules: [{ kind: "ignore-python", package: "capped" }] }],
  });
  expect(stderr).toContain("The plan was not written");
  expect(read("lock.txt")).toBe(lock);

  write(cwd, { "pyproject.toml": manifest("fast") });
  expect(await bare("--lock", "lock.txt", "--to-python", "3.14")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/fast 1.0 → 2.0[\s\S]*not for Python 3.14\n.*<3.14.*pyproject.toml, line 4/),
  });
});

test("an environment is a start too, and what it has from a file stays", async (context) => {
  const { cwd, venv, server, install, listed } = await setUp(context, INDEX);
  await install("app", "client==0.24", `crypto @ ${new URL("../files/crypto-1.0-py3-none-any.whl", server.url)}`);
  const {
    code: exit,
    stdout,
    stderr,
  } = await unknot(cwd, "upgrade", "--all", "--python", venv, "-i", server.url, "--write", "--format", "json");
  const plan = JSON.parse(stdout);
  expect(exit).toBe(0);
  expect(plan.changes.map(({ name, to }) => `${name} ${to}`)).toEqual(["client 0.28", "core 1.1", "wire 0.17"]);
  expect(plan.packages.flatMap(({ name, requested }) => (requested ? name : []))).toEqual(["app", "client", "crypto"]);
  expect(stderr).toContain("unknot install");
  expect(listed()).toBe("app-1.0 client-0.24 core-0.17 crypto-1.0 wire-0.14");
});

test("a search that runs out of time, or is cancelled, gives a valid plan and does not call it smallest", async () => {
  const index = { top: { 1: ["base"], 2: ["glue"] }, glue: { 1: ["base"], 2: ["base>=2"] }, base: { 1: [], 2: [] } };
  const stop = new AbortController();
  let isArmed = true;
  const intercept = ({ url }) => void (isArmed && url.includes("glue-1") && stop.abort());
  const { plan } = await project({ "in.txt": "top\n", "lock.txt": "top==1\nbase==1\n" }, index, [WIRE], { intercept });
  const versions = ({ packages }) => packages.map(({ version }) => version).join();
  const cancelled = await plan({ packages: ["top"], signal: stop.signal });
  expect([versions(cancelled), cancelled.search, cancelled.smallest]).toEqual(["2,2,2", "cancelled", false]);
  isArmed = false;
  const hurried = await plan({ packages: ["top"], searchSeconds: 0 });
  expect([versions(hurried), hurried.search, hurried.smallest]).toEqual(["2,2,2", "out-of-time", false]);
  const whole = await plan({ packages: ["top"] });
  expect([versions(whole), whole.search, whole.smallest]).toEqual(["1,1,2", "complete", true]);
});

test("Markdown keeps an advisory's text as text, and names no path of this machine", async () => {
  const { cwd, cli } = await project({}, INDEX, [
    { ...WIRE, summary: "<img src=x> | [click](https://evil.invalid)\n# big" },
  ]);
  const { stdout } = await cli("--secure", "--format", "markdown");
  expect(stdout).toMatch(/^## Clear advisories\n/);
  expect(stdout).toContain("| wire | 0.14 | 0.16 | to clear GHSA-wire |");
  expect(stdout).toContain("\\<img src=x\\> \\| \\[click\\]");
  expect(stdout).not.toMatch(/^# big/m);
  expect(stdout).not.toContain(cwd);
});

test("a conflict in the input is the answer, and bad goals are refused", async () => {
  const { cwd, cli, plan } = await project();
  await expect(plan({})).rejects.toThrow("say what to upgrade");
  await expect(plan({ packages: ["clent"] })).rejects.toThrow("Did you mean client?");
  await expect(plan({ packages: ["client[x]"] })).rejects.toThrow("extras, markers and URLs");
  await expect(plan({ packages: ["client>"] })).rejects.toThrow('cannot upgrade "client>"');
  await expect(plan({ packages: ["lock.txt"] })).rejects.toThrow("looks like a file");
  await expect(plan({ toPython: "four" })).rejects.toThrow("not a Python 3 version");
  await expect(plan({ secure: true, advisories: undefined })).rejects.toThrow(/advisories/);
  expect(await cli("--all", "--min-age", "soon")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("such as 36h"),
  });
  write(cwd, { "lock.txt": "" });
  await expect(plan({ all: true })).rejects.toThrow("lock.txt pins no package");
  write(cwd, { "lock.txt": LOCK.replace("core==", "core=") });
  expect((await plan({ all: true })).warnings).toEqual([
    expect.stringContaining("lock.txt, line 3: this is not a pin"),
  ]);
  write(cwd, { "in.txt": "client>=0.27\ncore<1\n" });
  expect(await cli("--all")).toMatchObject({ code: 1, stdout: expect.stringMatching(/There is no plan[\s\S]*Fix 1/) });
});

test("the library lists a lock's advisories, and a bundle takes the versions of an applied upgrade", async () => {
  const { url } = await serveIndex(INDEX);
  const cwd = scratch({
    "osv.zip": osvZip([WIRE]),
    "lock.txt": LOCK,
    "unknot.toml": 'requirements = ["wire"]\nupgrades = ["wire==0.16"]\n[bundle]\nlock = "lock.txt"\n',
  });
  const at = (name: string) => path.join(cwd, name);
  const common = { advisories: at("osv.zip"), cacheDir: at("cache"), indexUrl: url };
  expect(await advisoriesOf({ ...common, lock: at("lock.txt") })).toMatchObject({
    checked: 4,
    packages: [{ name: "wire", firstClear: "0.16" }],
  });
  const { cells } = await bundle({ ...common, project: cwd, output: at("out"), dryRun: true });
  expect(cells[0].versions).toEqual({ wire: "0.16" });
});

test("an advisory in a part of the lock that is not planned for is a warning", async () => {
  const entry = (name: string, version: string, more = "") =>
    `[[package]]\nname = "${name}"\nversion = "${version}"\nsource = { ${more ? 'virtual = "."' : 'registry = "https://pypi.org/simple"'} }\n${more}\n`;
  const own = 'dependencies = [{ name = "crypto" }]\n[package.optional-dependencies]\nnet = [{ name = "wire" }]';
  const { bare } = await project({
    "pyproject.toml":
      '[project]\nname = "mine"\nversion = "1"\ndependencies = ["crypto"]\noptional-dependencies = { net = ["wire"] }\n',
    "uv.lock": `version = 1\n${entry("crypto", "1.0")}${entry("mine", "1", own)}${entry("wire", "0.14")}`,
  });
  expect((await bare("--secure")).stderr).toContain("The lock also has advisories in wire, for other extras");
  expect((await bare("--secure", "--all-extras")).stdout).toContain("wire 0.14 → 0.16");
});
