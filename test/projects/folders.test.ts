import fs from "node:fs";
import path from "node:path";
import { expect, inject, test } from "vitest";
import { findInputFiles } from "../../electron/engine/projects";
import { cannotRun, scratch, unknot, unknotWith, write } from "../support/context";
import { pins } from "../support/engine";
import { serveIndex } from "../support/index-server";
import { metadataOf } from "../support/wheels";
import { INDEX, project, solve } from "./support";

/** The files of a virtual environment, whose Python leaves a trace if it is ever run. */
const venv = (version, releases = {}) => ({
  ".venv/pyvenv.cfg": `home = /nowhere\nversion_info = ${version}\n`,
  ".venv/bin/python": '#!/bin/sh\ntouch "$0.ran"\n',
  ...Object.fromEntries(
    Object.entries(releases).map(([name, each]) => [
      `.venv/lib/python3.9/site-packages/${name}-${each}.dist-info/METADATA`,
      metadataOf(name, each, {}),
    ]),
  ),
});
const forPython = (range) => project("app", []).replace(">=3.8", range);

test.for([
  [{ "unknot.toml": "", "pyproject.toml": project("a", []), "uv.lock": "" }, "unknot.toml"],
  [{ "requirements.txt": "", "pyproject.toml": project("a", []) }, "pyproject.toml"],
  [{ "requirements.txt": "", "pyproject.toml": "[tool.black]" }, "requirements.txt"],
  [{ "pyproject.toml": project("a", []), Pipfile: "[packages]", "Pipfile.lock": "" }, "Pipfile"],
  [{ "pyproject.toml": "[build-system]", "setup.cfg": "[options]\ninstall_requires = a" }, "setup.cfg"],
  [{ "poetry.lock": "", "notes.txt": "" }, "poetry.lock"],
])("a folder's project is found: %#", async ([files, first]) => {
  expect(path.basename((await findInputFiles(scratch(files)))[0])).toBe(first);
});

test.for([
  ["its environment", { ...venv("3.9.2") }, "3.9.2"],
  [
    ".python-version, before another environment",
    { ...venv("3.9.2"), ".python-version": "# ours\ncpython@3.14\n" },
    "3.14.0",
  ],
  [".python-version, at the environment's release", { ...venv("3.9.2"), ".python-version": "3.9" }, "3.9.2"],
  [
    "the range, if the others are outside it",
    { ...venv("3.9.2"), ".python-version": "3.9", "pyproject.toml": forPython(">=3.20.3") },
    "3.20.3",
  ],
  [
    "the lock's range",
    { "pyproject.toml": '[project]\nname = "a"', "uv.lock": 'version = 1\nrequires-python = "==3.21.*"' },
    "3.21.0",
  ],
])("the Python comes from %s, and nothing of the project's is run", async ([, files, version]) => {
  const folder = scratch({ "pyproject.toml": forPython(">=3.9"), ...files });
  const python = path.join(folder, ".venv", "bin", "python");
  if (fs.existsSync(python)) fs.chmodSync(python, 0o755);
  expect((await solve({ path: folder, flags: { target: {} } })).target.python).toBe(version);
  expect(fs.existsSync(`${python}.ran`)).toBe(false);
});

test("with no lock, a question in the folder is about the versions that are installed", async () => {
  const { url } = await serveIndex(INDEX);
  const cwd = scratch({ "requirements.txt": `-i ${url}\nbase\nfast\n`, ...venv("3.9.2", { base: "2", lib: "2" }) });
  const { stdout, stderr } = await unknot(cwd, "why", "lib");
  expect(stdout).toMatch(/^lib 2 is needed by base/);
  expect(stderr).toBe(
    "Found requirements.txt and .venv. Python 3.9.2 comes from .venv.\nwarning: .venv has drifted from the requirements: it lacks fast.\n",
  );
});

test("a folder takes its tool's default groups, and -r takes none", async () => {
  const { url } = await serveIndex(INDEX);
  const groups = '[dependency-groups]\ndev = ["lint"]\ndocs = ["fast"]\n';
  const taken = async (rest, flags = {}) =>
    pins(
      await solve({
        path: scratch({ "pyproject.toml": project("a", ["lib"], groups + rest) }),
        flags: { index: { url }, ...flags },
      }),
    );
  expect(await taken("")).toBe("lib==3");
  expect(await taken("[tool.uv]")).toBe("lib==3 lint==2");
  expect(await taken("[tool.uv]", { "no-default-groups": true })).toBe("lib==3");
  expect(await taken('[tool.uv]\ndefault-groups = "all"')).toBe("fast==1 lib==3 lint==2");
  expect(await taken("[tool.poetry.group.dev]\noptional = true")).toBe("fast==1 lib==3");
});

test("a new environment gets the project's Python, or the error says which is missing", async (context) => {
  const cwd = scratch({ "pyproject.toml": forPython(">=3.20") });
  expect(await unknot(cwd, "install")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("for Python 3.20, which was not found on this machine"),
  });
  if (!inject("tools").pythons["3.9"]) cannotRun(context, "there is no Python 3.9");
  write(cwd, { "pyproject.toml": forPython("==3.9.*") });
  const { plan } = JSON.parse((await unknot(cwd, "install", "--dry-run", "--format", "json")).stdout);
  expect(plan.environment).toMatchObject({
    path: path.join(cwd, ".venv"),
    create: true,
    python: expect.stringMatching(/^3\.9\./),
  });
});

test("an install goes where uv would put it, and --exact spares the project itself", async () => {
  const cwd = scratch({ "pyproject.toml": project("app", [], "[tool.uv]") });
  const { url } = await serveIndex({ app: { 1: [] }, stray: { 1: [] } });
  await unknot(cwd, "install", "app", "stray", "--venv", ".venv", "-i", url);
  const planned = async (env) =>
    JSON.parse((await unknotWith(env, cwd, "install", "--exact", "--dry-run", "--format", "json")).stdout).plan;
  expect((await planned({})).removals).toMatchObject([{ name: "stray" }]);
  expect((await planned({ UV_PROJECT_ENVIRONMENT: "elsewhere" })).environment.path).toBe(path.join(cwd, "elsewhere"));
});

test("-r of a script says how to open it with its lock", async () => {
  const script = "# /// script\n# dependencies = []\n# ///\n";
  const cwd = scratch({ "s.py": script, "s.py.lock": "version = 1", "pyproject.toml": project("app", []) });
  expect((await unknot(cwd, "resolve", "-r", "s.py")).stderr).toContain("give --project s.py");
});
