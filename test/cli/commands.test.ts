import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { CLI, need, pip, run, scratch, unknot } from "../support/context";
import { serveIndex } from "../support/index-server";
import { executableIn } from "../support/tools";
import { sha256, wheelFolder } from "../support/wheels";

const INDEX = {
  app: { 1: ["lib<2", "win; os_name == 'nt'"] },
  lib: { 1: [], 2: [] },
  win: { 1: { tag: "cp312-cp312-win_amd64" } },
};
const LOCAL = ["--no-index", "--find-links", "wheels"];
const TARGET = ["--python-version", "3.12", "--python-platform", "linux"];
const RULES = '[[rule]]\nkind = "relax"\nrequirement = "lib<3"\nfrom = "app"\n';

test("resolve prints pins for a described target, with no Python on the machine", async () => {
  const cwd = scratch(wheelFolder(INDEX));
  const words = ["resolve", "app", ...LOCAL, "--python-version", "3.12", "--python-platform", "windows"];
  expect(await run(process.execPath, [CLI, ...words], { cwd, env: { PATH: "" } })).toEqual({
    code: 0,
    stdout:
      "# Resolved by Unknot for Python 3.12 on Windows x64\napp==1\n    # via your requirements\nlib==1\n    # via app\nwin==1\n    # via app\n",
    stderr: "Resolved 3 packages for Python 3.12 on Windows x64.\n",
  });
});

test("a conflict exits with 1, prints no pins, and leaves the output file alone; a rule clears it", async () => {
  const cwd = scratch({ ...wheelFolder(INDEX), "in.txt": "app\nlib>=2\n", "out.txt": "earlier", "rules.toml": RULES });
  const words = ["resolve", "-r", "in.txt", ...LOCAL, ...TARGET];
  const failed = await unknot(cwd, ...words, "-o", "out.txt");
  expect(failed).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("You ask for lib>=2 (in.txt, line 2)."),
  });
  expect(fs.readFileSync(path.join(cwd, "out.txt"), "utf8")).toBe("earlier");

  expect(JSON.parse((await unknot(cwd, ...words, "--format", "json")).stdout)).toMatchObject({
    schema: 1,
    status: "conflict",
    packages: [
      { name: "app", version: "1" },
      { name: "lib", version: "2" },
    ],
    conflicts: [
      {
        package: "lib",
        causes: [
          { kind: "requirement", origin: { source: "in.txt", line: 1 } },
          { kind: "dependency", from: "app" },
          { requirement: "lib>=2" },
        ],
      },
    ],
  });

  expect((await unknot(cwd, ...words, "--rules", "rules.toml", "-o", "out.txt")).code).toBe(0);
  expect(fs.readFileSync(path.join(cwd, "out.txt"), "utf8")).toContain("lib==2");
});

test("a project is found in the working folder, and flags outrank it", async () => {
  const project = `format = 1\nrequirements = ["app", "lib>=2"]\n[target]\npython = "3.12"\nplatform = "windows"\n[index]\nno-index = true\nfind-links = ["wheels"]\n${RULES}`;
  const cwd = scratch({ ...wheelFolder(INDEX), "unknot.toml": project });
  expect((await unknot(cwd, "resolve")).stdout).toContain("win==1");
  expect((await unknot(scratch(), "resolve", "--project", cwd, "--python-platform", "linux")).stdout).toMatch(
    /Linux.*lib==2\n[^=]*$/s,
  );
});

test.for([
  [["resolve"], "nothing to resolve"],
  [["resolve", "-r", "missing.txt"], "cannot read missing.txt: no such file or folder"],
  [["resolve", "a b"], 'the command line: "b" is not a version comparison'],
  [["resolve", "a", "--python-version", "2.7", "--python-platform", "linux"], "not a Python 3 version"],
  [["resolve", "a", "--python", process.execPath], "did not run as Python"],
  [["tree", "--python", ".nowhere"], ".nowhere: no such file or folder"],
  [["resolve", "--nonsense"], "unknown option"],
  [["install", "a"], "say where to install"],
  [["reslove"], "is not a file, a folder or a command"],
])("bad input exits with 2 and one clear message: %j", async ([words, message]) => {
  const { code, stdout, stderr } = await unknot(scratch(), ...words, "--no-index");
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("text from an index cannot drive the terminal", async () => {
  const server = await serveIndex({ a: { 1: { yanked: "\x1b[2Jgone\x9b", summary: "\x9b31m" } } });
  const { stdout, stderr } = await unknot(
    scratch(),
    "resolve",
    "a==1",
    "-i",
    server.url,
    ...TARGET,
    "--format",
    "json",
  );
  expect(stderr).toContain("\\u001b[2Jgone");
  expect([...(stdout + stderr)].filter((character) => "\x1b\x9b".includes(character))).toEqual([]);
  expect(JSON.parse(stdout).packages[0].summary).toBe("\x9b31m");
});

test("install plans, creates an environment with pip in it, and is then content", async (context) => {
  const cwd = scratch({ ...wheelFolder(INDEX), "rules.toml": `${RULES}[[rule]]\nkind = "ignore"\npackage = "win"` });
  const venv = path.join(cwd, "env");
  const words = ["install", "app", "lib>=2", ...LOCAL, "--venv", "env", "--python", need(context, "python")];
  expect((await unknot(cwd, ...words)).code).toBe(1);
  words.push("--rules", "rules.toml");
  const { stdout } = await unknot(cwd, ...words, "--dry-run");
  expect(stdout).toContain(
    "  + app 1\n  + lib 2\nNothing to download.\npip check will report:\n  app 1 needs lib<2, and will have 2 (overruled by a rule: relax app → lib<3)\n",
  );
  expect(fs.existsSync(venv)).toBe(false);

  expect(await unknot(cwd, ...words)).toMatchObject({ code: 0, stderr: "Installed 2 packages.\n" });
  expect((await run(executableIn(venv, "pip"), ["freeze"])).stdout).toBe("app==1\nlib==2\n");
  expect(JSON.parse((await unknot(cwd, ...words, "--format", "json")).stdout)).toMatchObject({
    status: "installed",
    plan: { changes: [], unchanged: ["app", "lib"] },
  });
});

test("a listed hash is enforced, whether or not the index gives one", async (context) => {
  const server = await serveIndex({ lib: { 1: [] } });
  const cwd = scratch({
    ...wheelFolder({ lib: { 1: [] } }),
    "bad.txt": `lib==1 --hash=sha256:${sha256("other")}`,
    "good.txt": `lib==1 --hash=sha256:${sha256(server.wheels[0].bytes)}`,
  });
  const into = ["--venv", "env", "--python", need(context, "python")];
  expect(await unknot(cwd, "install", "-r", "bad.txt", "-i", server.url, ...into)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("a hash that you listed"),
  });
  expect(await unknot(cwd, "install", "-r", "bad.txt", ...LOCAL, ...into)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("none of the hashes"),
  });
  expect((await unknot(cwd, "install", "-r", "good.txt", ...LOCAL, ...into)).code).toBe(0);
});

test.for([
  ["requirements", "pins.txt"],
  ["pylock", "pylock.toml"],
])("pip installs what --format %s writes", async ([format, file], context) => {
  const server = await serveIndex({ app: { 1: ["lib<2"] }, lib: INDEX.lib });
  const cwd = scratch();
  const venv = path.join(cwd, "env");
  await run(need(context, "python"), ["-m", "venv", "--without-pip", venv]);
  await unknot(cwd, "resolve", "app", "-i", server.url, "--python", venv, "--format", format, "-o", file);
  const installed = await pip(
    context,
    venv,
    "install",
    "--no-cache-dir",
    "--no-deps",
    "-i",
    server.url,
    "-r",
    path.join(cwd, file),
  );
  expect(installed.stdout).toContain("Successfully installed app-1 lib-1");
});
