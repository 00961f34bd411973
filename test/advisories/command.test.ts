import path from "node:path";
import { expect, test } from "vitest";
import { askAdvisories, openProject } from "../../electron/engine/operations";
import { advisoriesMarkdown, advisoriesReport } from "../../shared/reports";
import { osvZip } from "../support/advisories";
import { setUpBundles } from "../support/bundles";
import { scratch, snapshot, unknot } from "../support/context";
import { makeEnvironment } from "../support/environments";
import { serveIndex } from "../support/index-server";
import { newEngine } from "./support";

const INDEX = { web: { 1: ["lib<2"], 2: ["lib"] }, lib: { 1: [], 2: [] }, tool: { 1: [] } };
const OSV = osvZip([
  { id: "GHSA-lib", name: "lib", fixed: "2", aliases: ["CVE-1"], summary: "It leaks", severity: "HIGH" },
  { id: "PYSEC-tool", name: "tool", lastAffected: "1" },
]);

const entry = (name: string, needs = "") =>
  `[[package]]\nname = "${name}"\nversion = "1"\nsource = { registry = "INDEX" }\ndependencies = [${needs}]\nwheels = [{ url = "INDEX${name}-1-py3-none-any.whl", hash = "sha256:${"0".repeat(64)}" }]\n`;
const uvProject = (url: string) => ({
  "pyproject.toml": `[project]\nname = "app"\nversion = "1"\nrequires-python = ">=3.8"\ndependencies = ["web"]\n[project.optional-dependencies]\nx = ["tool"]\n[[tool.uv.index]]\nurl = "${url}"\ndefault = true\n`,
  "uv.lock": [
    'version = 1\nrequires-python = ">=3.8"\n[[package]]\nname = "app"\nversion = "1"\nsource = { virtual = "." }\ndependencies = [{ name = "web" }]',
    '[package.optional-dependencies]\nx = [{ name = "tool" }]',
    `[package.metadata]\nrequires-dist = [{ name = "web" }, { name = "tool", marker = "extra == 'x'" }]`,
    entry("web", '{ name = "lib" }'),
    entry("lib"),
    entry("tool"),
  ]
    .join("\n")
    .replaceAll("INDEX", url),
});

/** Asks as the command does. `launch` gets a function that makes a name in the folder a path. */
async function ask(url: string, files: object, launch: (at: (name: string) => string) => object) {
  const folder = scratch({ "osv.zip": OSV, ...files });
  const { flags, ...rest } = launch((name) => path.join(folder, name));
  const whole = {
    advisories: path.join(folder, "osv.zip"),
    isolated: true,
    ...rest,
    flags: { index: { url }, ...flags },
  };
  return askAdvisories(await openProject(newEngine(), whole, { orEnvironment: true, orInventory: true }), {});
}

const found = ({ packages }) =>
  packages.map(({ name, version, paths }) => `${name} ${version} ${paths.map((each) => each.join(">"))}`.trim());

test("a resolution's advisories are listed, with exit 1", async () => {
  const { url } = await serveIndex(INDEX);
  const cwd = scratch({ "osv.zip": OSV });
  const cli = (...words: string[]) => unknot(cwd, "advisories", "-i", url, ...words);
  const [bad, good, unknown] = await Promise.all([
    cli("web==1", "--advisories", "osv.zip"),
    cli("web", "--advisories", "osv.zip", "--format", "json"),
    cli("web"),
  ]);
  expect(bad.code).toBe(1);
  expect(bad.stdout.replace(/last changed.*/, "…")).toBe(`lib 1: the first clear release is 2
  Path: web → lib
  GHSA-lib: high, fixed in 2
    It leaks
    Also CVE-1

1 advisory in 1 of 2 packages.
Advisories: 2 records from osv.zip, …
To clear them with the fewest changes: unknot upgrade --secure
`);
  expect([good.code, JSON.parse(good.stdout)]).toMatchObject([0, { schema: 1, checked: 2, packages: [] }]);
  expect(unknown).toMatchObject({ code: 2, stdout: "" });
});

test("locks and compiled lists are checked without an index", async () => {
  const { url, log } = await serveIndex(INDEX);
  const files = {
    ...uvProject(url),
    "compiled.txt":
      "lib==1\r\n    # via\r\n    #   -c limits.txt\r\n    #   web\r\nweb==1  # via -r requirements.in\r\n",
    "pins.txt":
      'lib==1; python_version < "3.9"\nlib==2; python_version >= "3.9"\nmine @ git+https://example.invalid/mine\n',
  };
  for (const launch of [(at) => ({ path: at(".") }), (at) => ({ flags: { "requirement-files": [at("uv.lock")] } })]) {
    const report = await ask(url, files, launch);
    expect(found(report)).toEqual(["lib 1 web>lib"]);
    expect(report.warnings).toEqual([expect.stringContaining("The lock also has advisories in tool 1")]);
  }
  for (const launch of [(at) => ({ lock: at("uv.lock") }), (at) => ({ flags: { requirements: [at("uv.lock")] } })])
    expect(found(await ask(url, files, launch))).toEqual(["lib 1 web>lib", "tool 1"]);
  expect(found(await ask(url, files, (at) => ({ flags: { "requirement-files": [at("compiled.txt")] } })))).toEqual([
    "lib 1 web>lib",
  ]);
  const pins = await ask(url, files, (at) => ({ lock: at("pins.txt") }));
  expect([found(pins), pins.unchecked]).toEqual([["lib 1"], [{ name: "mine", reason: "its version is not known" }]]);
  expect(
    found(await ask(url, files, (at) => ({ lock: at("pins.txt"), flags: { target: { python: "3.12" } } }))),
  ).toEqual([]);
  expect(log).toEqual([]);
});

test("pins that may lack their dependencies are resolved with -r, and a conflict is no all-clear", async () => {
  const { url } = await serveIndex(INDEX);
  const withLines = (text: string) =>
    ask(url, { "r.txt": text }, (at) => ({ flags: { "requirement-files": [at("r.txt")] } }));
  expect(found(await withLines("web==1\n"))).toEqual(["lib 1 web>lib"]);
  const report = await withLines("web\nnowhere\n");
  expect(report.unchecked.map(({ name }) => name)).toEqual(["nowhere"]);
  expect(report.warnings).toEqual([expect.stringContaining("1 conflict")]);
});

test("an environment is checked as it is installed", async (context) => {
  const { url, log } = await serveIndex(INDEX);
  const venv = path.join(scratch(), "venv");
  await makeEnvironment(context, venv, { "web 1": { requires: ["lib"] }, "lib 1+cpu": {} });
  for (const launch of [{ python: venv }, { flags: { requirements: [venv] } }])
    expect(found(await ask(url, {}, () => launch))).toEqual(["lib 1+cpu web>lib"]);
  expect(log).toEqual([]);
});

test("an advisory is accepted through its last day", async () => {
  const { url } = await serveIndex(INDEX);
  const day = (offset: number) => new Date(Date.now() + offset * 86_400_000).toLocaleDateString("sv");
  const accept = (id: string, until: string) => `[[accept]]\nid = "${id}"\nreason = "unused"\nuntil = ${until}\n`;
  const cli = (...tables: string[]) => {
    const cwd = scratch({ "osv.zip": OSV, "unknot.toml": `requirements = ["lib==1"]\n${tables.join("")}` });
    return unknot(cwd, "advisories", "-i", url, "--advisories", "osv.zip");
  };
  const [inForce, ended] = await Promise.all([
    cli(accept("cve-1", day(0)), accept("CVE-9", day(1))),
    cli(accept("GHSA-lib", day(-1))),
  ]);
  expect(inForce.code).toBe(0);
  expect(inForce.stdout).toContain(`Accepted:\n  lib 1: GHSA-lib (CVE-1), high, accepted until ${day(0)}: unused\n`);
  expect(inForce.stderr).toMatch(/unknot\.toml, line \d+.*: CVE-9 is accepted, but affects no package here/);
  expect(ended.code).toBe(1);
  expect(ended.stderr).toContain(`GHSA-lib was accepted until ${day(-1)}, and now counts again`);
});

test("a record's text stays text", async () => {
  const { url } = await serveIndex({});
  const hostile = "\x1b[2J<img src=x>|[a](javascript:b)\nNo advisories\u202e";
  const files = {
    "osv.zip": osvZip([{ id: hostile, name: "lib", aliases: [`+${hostile}`], summary: hostile }]),
    "p.txt": "lib==1",
  };
  const report = await ask(url, files, (at) => ({ lock: at("p.txt") }));
  expect(advisoriesReport(report).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(advisoriesReport(report)).not.toMatch(/^\s*No advisories/m);
  expect(advisoriesMarkdown(report)).toContain("\\<img src=x\\>\\|\\[a\\]");
  expect(advisoriesMarkdown(report)).not.toMatch(/(?<!\\)[<[]/);
});

test("a bundle's review and changelog name what it ships and clears, and its bytes do not change", async () => {
  const { cwd, cli, server } = await setUpBundles(INDEX, { "osv.zip": OSV });
  const named = ["--advisories", "osv.zip"];
  const [plain] = await Promise.all([
    cli("bundle", "web==1", "tool", "-o", "old"),
    cli("bundle", "web==1", "tool", "-o", "new", ...named),
  ]);
  expect(plain.stdout).toContain("Advisories were not checked.");
  expect(snapshot(path.join(cwd, "new"))).toEqual(snapshot(path.join(cwd, "old")));
  const review = await cli("bundle", "web==2", "lib==2", "tool", "-o", "new", ...named);
  expect(review.stdout).toContain(
    "Ships 1 advisory of tool 1: PYSEC-tool.\n  Clears 1 advisory of lib 1: GHSA-lib (CVE-1).",
  );
  const [{ stdout }] = await Promise.all([
    cli("diff", "old", "new", ...named),
    cli("bundle", "web==1", "-o", "old.tar.gz"),
  ]);
  expect(stdout).toMatch(
    /## Advisories cleared\n\n.*\n.*\n\| lib 1 \| GHSA-lib, CVE-1 \| high \| It leaks \|\n\n## Advisories shipped\n\n.*\n.*\n\| tool 1 /,
  );
  expect(stdout).not.toContain("osv.zip");

  const requests = server.log.length;
  const [folder, archive] = ["old", "old.tar.gz"].map((name) => path.join(cwd, name));
  expect(found(await ask(server.url, {}, () => ({ path: folder })))).toEqual(["lib 1 web>lib", "tool 1 tool"]);
  for (const key of ["requirements", "requirement-files"])
    expect(found(await ask(server.url, {}, () => ({ flags: { [key]: [archive] } })))).toEqual(["lib 1 web>lib"]);
  expect(server.log).toHaveLength(requests);
});
