// The terminal, the library and the window's worker must give one answer.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Workspace } from "../../electron/worker/workspace";
import { scratch, unknot, write } from "../support/context";
import { pins } from "../support/engine";
import { BROKEN, makeEnvironment } from "../support/environments";
import { outline, setUp } from "../support/installs";
import { ROOT } from "../support/tools";

const library = () => createRequire(import.meta.url)(path.join(ROOT, "dist", "library.js"));

const INDEX = {
  app: { 1: { requires: ["lib<3", "strict<1", "speed; extra == 'fast'"], extras: ["fast"] } },
  lib: { 1: [], 2: [], 3: [] },
  strict: { 0: [], 1: [] },
  speed: { 1: [] },
  legacy: { 1: [] },
};

const plain = (result) => JSON.parse(JSON.stringify(result));

async function fronts(context, requirements: string[]) {
  const { cwd, venv, server, install } = await setUp(context, INDEX);
  await install("lib==1");
  write(cwd, {
    "in.txt": [...requirements, "legacy; python_version < '3.7'"].join("\n"),
    "unknot.toml": `requirement-files = ["in.txt"]
index.url = "${server.url}"
target = { python = "3.6", platform = "windows" }
rule = [{ kind = "relax", requirement = "strict<2", from = "app" }]`,
  });
  // Files are named from the working folder.
  process.chdir(cwd);
  onTestFinished(() => process.chdir(ROOT));
  const cacheDir = path.join(cwd, ".cache");
  async function window(python) {
    const workspace = new Workspace({ path: cwd, python, cacheDir, flags: {} });
    onTestFinished(() => workspace.close());
    const source = { kind: "launch" };
    const opened = await workspace.open(source);
    return { workspace, opened, document: { source, draft: opened.draft } };
  }
  const terminal = async (...words) => JSON.parse((await unknot(cwd, ...words, "--format", "json")).stdout);
  async function resolutions(python?: string) {
    const { workspace, document } = await window(python);
    return [
      await terminal("resolve", ...(python ? ["--python", python] : [])),
      await library().resolve({ project: cwd, python, cacheDir }),
      (await workspace.resolve({ ...document, trace: false }, {})).resolution,
    ].map(plain);
  }
  async function reviews() {
    const { workspace, document, opened } = await window(venv);
    return [
      await terminal("install", "--python", venv, "--dry-run"),
      await library().plan({ project: cwd, python: venv, cacheDir }),
      await workspace.review({ ...document, environment: opened.environment }, {}),
    ].map(({ resolution, plan }) => plain({ resolution, plan }));
  }
  return { venv, install, window, resolutions, reviews };
}

function agreed([terminal, ...others]) {
  expect(others).toEqual([terminal, terminal]);
  return terminal;
}

test("one project has one resolution and one plan, whoever asks", async (context) => {
  const { venv, resolutions, reviews } = await fronts(context, ["app[fast,slow]", "strict==1"]);
  const stored = agreed(await resolutions());
  expect(pins(stored)).toBe("app==1 legacy==1 lib==2 speed==1 strict==1");
  expect(stored.warningDetails).toMatchObject([{ kind: "unknown-extra", package: "app" }]);

  // A named Python sets the project's target aside, and its versions are kept.
  const drawn = agreed(await resolutions(venv));
  expect(pins(drawn)).toBe("app==1 lib==1 speed==1 strict==1");
  const review = agreed(await reviews());
  expect([pins(review.resolution), outline(review)]).toEqual([pins(drawn), "+app-1 +speed-1 +strict-1"]);
});

test("one conflict has the same explanation and fixes, whoever asks", async (context) => {
  const { conflicts, fixes } = agreed(await (await fronts(context, ["app", "lib==3"])).resolutions());
  expect([conflicts.map((each) => each.package), fixes.length]).toEqual([["lib"], 2]);
});

test("the window follows the environment that it keeps versions from", async (context) => {
  const { venv, install, window } = await fronts(context, ["lib"]);
  const { workspace, document } = await window(venv);
  const drawn = async () => pins((await workspace.resolve(document, {})).resolution);
  expect(await drawn()).toBe("lib==1");
  await install("lib==2");
  expect(await drawn()).toBe("lib==2");
});

test("why, tree, the library and the window see the same packages in an environment", async (context) => {
  const cwd = scratch();
  const venv = path.join(cwd, "env");
  const { site, add } = await makeEnvironment(context, venv, BROKEN);
  add("leaf 0.2");
  fs.mkdirSync(path.join(site, "odd-1.dist-info"));
  fs.writeFileSync(path.join(site, "odd-1.dist-info", "METADATA"), "Name: odd\nVersion: no version\n");
  const terminal = async (...words) =>
    JSON.parse((await unknot(cwd, ...words, "--python", venv, "--no-index", "--format", "json")).stdout);

  const read = await library().readEnvironment(venv);
  const workspace = new Workspace({ flags: {}, offline: true });
  onTestFinished(() => workspace.close());
  const source = { kind: "environment", path: venv };
  const { resolution } = await workspace.resolve({ source, draft: (await workspace.open(source)).draft }, {});
  expect(plain(resolution)).toEqual(plain(read));
  const names = read.packages.map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(["leaf", "odd"]));
  expect((await terminal("tree")).map((each) => each.package.key)).toEqual(names);
  for (const { name, version } of read.packages)
    expect(await terminal("why", name)).toEqual({ schema: 1, name, version, ...library().why(read, name) });
});

test("the terminal and the library move the same rules into [tool.uv]", async (context) => {
  const { server } = await setUp(context, INDEX);
  const files = {
    "pyproject.toml": `[project]
name = "ours"
version = "1"
dependencies = ["app"]
[[tool.uv.index]]
url = "${server.url}"
default = true
`,
    "unknot.toml": `manifest = "pyproject.toml"
rule = [{ kind = "override", requirement = "lib==3" }, { kind = "no-deps", package = "strict" }]`,
  };
  const [byTerminal, byLibrary] = [scratch(files), scratch(files)];
  const printed = JSON.parse((await unknot(byTerminal, "rules", "--to-uv", "--format", "json")).stdout);
  const returned = plain(await library().rulesToUv({ project: byLibrary, cacheDir: scratch() }));
  expect(returned).toMatchObject({ moved: [{ kind: "override" }], kept: [{ rule: { kind: "no-deps" } }] });
  expect([returned.moved, returned.kept]).toEqual([printed.moved, printed.kept]);
  expect(returned.project.folder).toBe(byLibrary);
  const written = (folder) => Object.keys(files).map((name) => fs.readFileSync(path.join(folder, name), "utf8"));
  expect(written(byLibrary)).toEqual(written(byTerminal));
  expect(written(byLibrary)).toEqual([expect.stringContaining('"lib==3"'), expect.not.stringContaining("lib==3")]);
});
