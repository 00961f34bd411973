// Environments that a package, another tool or an interruption has damaged.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { inspectEnvironment, openInterpreter } from "../../electron/engine/environments";
import { run, scratch, write } from "../support/context";
import { installedTree, setUp } from "../support/installs";
import { executableIn } from "../support/tools";

test("start-up code cannot keep an environment from being read", async (context) => {
  const { venv, site, install } = await setUp(context, { lib: { 1: [] } });
  await install("lib");
  const [listed, added] = ["listed", "added"].map((name) =>
    scratch({ [`${name}-1.dist-info/METADATA`]: `Name: ${name}\nVersion: 1\n` }),
  );
  write(site, { "a.pth": `${listed}\nimport sys; sys.path.append(${JSON.stringify(added)})\n` });
  const first = "import sys, site; sys.path.insert(0, site.getsitepackages()[-1])";
  const cases: [Record<string, string>, string?][] = [
    [{ "z.pth": "import sys; sys.stdout.write('no newline')" }],
    [{ "z.pth": "import io, sys; sys.stdout = io.StringIO(); sys.stdin.read(); sys.path += [3, 'a\\0b']" }],
    [{ "z.pth": "import threading, time; threading.Thread(target=time.sleep, args=(99,)).start()" }],
    [{ "z.pth": "import missing" }],
    [{ "z.pth": "import sys; sys.exit('no helper')" }, "no helper"],
    [{ "z.pth": "import os; os._exit(0)" }, "without a message"],
    [{ "z.pth": "import sys; sys.prefix = '/elsewhere'" }, "it changes sys.prefix"],
    [{ "z.pth": first, "platform.py": "raise ImportError('shadowed')" }, "shadowed"],
    [{ "z.pth": "import time; time.sleep(99)" }, "did not finish in time"],
  ];
  for (const [files, fault] of cases) {
    write(site, files);
    const { packages, warnings, environment } = (await inspectEnvironment(await openInterpreter(venv))).resolution;
    // What only code adds to the path is lost with that code.
    expect(packages.map(({ name }) => name)).toEqual([...(fault ? [] : ["added"]), "lib", "listed"]);
    expect(warnings).toEqual(fault ? [expect.stringMatching(new RegExp(`${fault}.*z\\.pth`))] : []);
    expect(environment).toBe(venv);
  }
});

test("an install that stops Python from starting can be undone or uninstalled", async (context) => {
  const files = { "bad.pth": "import sys; sys.exit('no helper')\n", "sitecustomize.py": "raise SystemExit(3)" };
  const { venv, install, cli } = await setUp(context, { bad: { 1: { files } } });
  const starts = async () => (await run(executableIn(venv), ["-c", ""])).code === 0;
  for (const words of [["undo"], ["uninstall", "bad"]]) {
    await install("bad");
    expect(await starts()).toBe(false);
    expect(await cli(...words)).toMatchObject({ code: 0 });
    expect(await starts()).toBe(true);
  }
});

const LIB = {
  1: {
    files: {
      "lib/old.py": "",
      "helper.py": "",
      "space/lib.py": "",
      "lib-1.dist-info/top_level.txt": "lib\nhelper\nspace\n..\n",
      "lib-1.dist-info/entry_points.txt": "[console_scripts]\nlib = lib:main",
    },
  },
  2: [],
};

test("a package that has lost its RECORD is replaced or removed by its other records, and comes back", async (context) => {
  const index = { lib: LIB, other: { 1: { files: { "space/other.py": "" } } } };
  const { venv, site, install, installWith, review, cli, json } = await setUp(context, index);
  await install("lib==1", "other");
  fs.rmSync(path.join(site, "lib-1.dist-info/RECORD"));
  const before = installedTree(venv);
  expect((await json("check")).warningDetails).toMatchObject([{ kind: "leftover", package: "lib" }]);

  expect((await cli("uninstall", "lib")).stderr).toMatch(/lib 1 has no RECORD.*helper\.py, lib, space and the script/);
  expect(fs.readdirSync(site).sort()).toEqual(["other", "other-1.dist-info", "space"]);
  expect([fs.readdirSync(path.join(site, "space")), fs.existsSync(executableIn(venv, "lib"))]).toEqual([
    ["other.py"],
    false,
  ]);
  await cli("undo");
  expect(installedTree(venv)).toEqual(before);

  const mode = { forceReinstall: true };
  expect((await review(["lib"], { mode })).plan.sharedFiles).toEqual([]);
  await installWith({ mode }, "lib");
  expect(await json("check", "--files")).toMatchObject({ status: "ok", warnings: [], files: { withoutRecord: [] } });
  fs.writeFileSync(path.join(site, "lib-1.dist-info/RECORD"), "");
  await install("lib==2");
  expect(fs.readdirSync(path.join(site, "lib"))).toEqual(["__init__.py"]);
});

test("an .egg-info goes by its list of files, and a folder that two such projects share stays", async (context) => {
  const { venv, site, cli, listed } = await setUp(context, { old: { 2: [] } });
  write(site, {
    "old-1-py3.egg-info/PKG-INFO": "Name: old\nVersion: 1\n",
    "old-1-py3.egg-info/installed-files.txt": "../ancient.py\n../../../../../outside.txt\n",
    "ancient.py": "",
    "../../../../outside.txt": "",
    "ns/a.py": "",
    "ns/b.py": "",
    ...Object.fromEntries(
      ["a", "b"].flatMap((name) => [
        [`${name}-1.egg-info/PKG-INFO`, `Name: ${name}\nVersion: 1\n`],
        [`${name}-1.egg-info/top_level.txt`, "ns\n"],
      ]),
    ),
  });
  const before = installedTree(venv);
  await cli("install", "old==2");
  await cli("uninstall", "a");
  expect(fs.readdirSync(site).sort()).toEqual(["b-1.egg-info", "ns", "old", "old-2.dist-info"]);
  expect(fs.readdirSync(path.join(site, "ns"))).toEqual(["a.py", "b.py"]);
  expect(fs.existsSync(path.join(site, "../../../../outside.txt"))).toBe(true);
  expect((await cli("undo", "1")).stdout).toMatch(/v old 2 -> 1\n.*nothing broken/s);
  expect([installedTree(venv), listed()]).toEqual([before, ""]);
});

test("check names what interrupted installers leave, and an install clears the project's empty records", async (context) => {
  const { venv, site, install, json, listed, python } = await setUp(context, { lib: LIB, cut: { 1: [] } });
  await install("cut");
  fs.rmSync(path.join(site, "cut-1.dist-info/METADATA"));
  const left = ["~ib/a.py", "~ib-1.dist-info/METADATA", "space/~ib/a.py", ".tmpAb3dE9", "lib-0.dist-info/INSTALLER"];
  write(site, { ...Object.fromEntries(left.map((name) => [name, ""])), "cut/~own/a.py": "" });
  write(path.dirname(executableIn(venv)), { ".tmpXy12Zq": "" });
  const said = async () => (await json("check")).warnings.join("\n");
  const text = await said();
  expect(text).toContain(`left .tmpAb3dE9, lib-0.dist-info, ~ib and ~ib-1.dist-info in ${site}.`);
  expect(text).toContain(`left ~ib in ${path.join(site, "space")}.`);
  expect(text).toMatch(/cut-1\.dist-info has no usable METADATA.*left \.tmpXy12Zq/s);
  expect(text).not.toContain("~own");

  await install("lib", "cut");
  expect(listed()).toBe("cut-1 lib-2 ~ib-1");
  expect(await python("import importlib.metadata as m; print(m.version('lib'))")).toBe("2");
  expect(await said()).not.toMatch(/cut|lib-0/);
});
