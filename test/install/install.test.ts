import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { need, pip, run, scratch, snapshot } from "../support/context";
import { installedTree, setUp } from "../support/installs";
import { executableIn } from "../support/tools";
import { sha256 } from "../support/wheels";

const TOOL = {
  requires: ["lib"],
  files: {
    "tool/cli.py":
      "import sys\nclass App:\n    @staticmethod\n    def main():\n        print(sys.prefix, sys.argv[1:])\n        return 3\n",
    "tool/odd, name.txt": "x",
    "tool/helper.sh": ["#!/bin/sh\n", 0o100755],
    "tool-1.dist-info/entry_points.txt":
      "[console_scripts]\ntool = tool.cli:App.main [extra]\n\n[plugins]\nother = tool\n",
    "tool-1.data/scripts/legacy": "#!python\nprint('legacy')\n",
    "tool-1.data/data/share/tool/notes.txt": "notes",
    "tool-1.data/headers/tool.h": "",
    "tool-1.data/platlib/tool_native.py": "",
  },
};

test("a wheel is installed by the specification, and pip removes it without a trace", async (context) => {
  const { venv, site, install, python } = await setUp(context, { tool: { 1: TOOL }, lib: { 1: [] } });
  const before = snapshot(venv);
  await install("tool");

  const script = await run(executableIn(venv, "tool"), ["a b"], { env: { ...process.env, PYTHONUTF8: "1" } });
  expect(script).toMatchObject({ code: 3, stdout: `${venv} ['a b']\n` });
  if (process.platform !== "win32") {
    expect((await run(executableIn(venv, "legacy"), [])).stdout).toBe("legacy\n");
    expect(fs.statSync(path.join(site, "tool/helper.sh")).mode & 0o100).toBe(0o100);
  }
  expect(await python("import tool_native, lib; print(lib.version)")).toBe("1");
  expect(fs.readFileSync(path.join(venv, "share/tool/notes.txt"), "utf8")).toBe("notes");
  expect(Object.keys(snapshot(venv))).toContainEqual(
    expect.stringMatching(/^include\/site\/python3\.\d+\/tool\/tool\.h$/i),
  );
  expect(fs.readFileSync(path.join(site, "tool-1.dist-info/INSTALLER"), "utf8")).toBe("unknot\n");
  expect(["tool", "lib"].map((name) => fs.existsSync(path.join(site, `${name}-1.dist-info/REQUESTED`)))).toEqual([
    true,
    false,
  ]);

  const recorded = JSON.parse(
    await python(
      "import importlib.metadata as m, json; print(json.dumps({str(f.locate()): f.hash.value for f in m.files('tool') if f.hash}))",
    ),
  );
  expect(Object.keys(recorded)).toHaveLength(15);
  for (const [file, hash] of Object.entries(recorded)) expect(sha256(fs.readFileSync(file), "base64url")).toBe(hash);

  expect((await pip(context, venv, "uninstall", "--yes", "tool", "lib")).code).toBe(0);
  const left = Object.keys(installedTree(venv)).filter(
    (name) => !(name in before) && !fs.statSync(path.join(venv, name)).isDirectory(),
  );
  expect(left).toEqual([]);
});

test("what is installed is kept where it fits, and otherwise replaced with all of its files", async (context) => {
  const shared = { "space/__init__.py": "" };
  const index = {
    a: { 1: { files: { "gone/old.py": "", ...shared } }, 2: [] },
    b: { 1: { requires: ["a<2"], files: shared } },
  };
  const { site, install, installWith, review, python } = await setUp(context, index);
  await install("b");
  expect(await python("import gone.old; print('compiled')")).toBe("compiled");
  expect((await review(["a"])).plan).toMatchObject({ changes: [], unchanged: ["a"] });

  const mode = { breakDependents: true };
  expect((await review(["a>=2"], { mode })).plan).toMatchObject({
    changes: [{ action: "upgrade", name: "a", installed: "1", version: "2" }],
    unmet: [{ from: "b", requirement: "a<2", found: "2", cause: "install" }],
  });
  await installWith({ mode }, "a>=2");
  expect(fs.readdirSync(site).sort()).toEqual(["a", "a-2.dist-info", "b", "b-1.dist-info", "space"]);
});

test("a RECORD that points outside the environment deletes nothing there", async (context) => {
  const { venv, site, install } = await setUp(context, { a: { 1: [], 2: [] } });
  const outside = path.join(scratch({ "precious.txt": "mine" }), "precious.txt");
  await install("a==1");
  fs.symlinkSync(path.dirname(outside), path.join(venv, "link"), "junction");
  const [config, linked] = [path.join(venv, "pyvenv.cfg"), path.join(venv, "link", "precious.txt")];
  const rows = [outside, path.relative(site, outside), "..", linked, config, executableIn(venv)];
  fs.appendFileSync(path.join(site, "a-1.dist-info/RECORD"), rows.map((row) => `${row},,\n`).join(""));
  await install("a==2");
  expect(fs.readFileSync(outside, "utf8")).toBe("mine");
  expect([config, executableIn(venv)].map(fs.existsSync)).toEqual([true, true]);
  expect(fs.readdirSync(site).sort()).toEqual(["a", "a-2.dist-info"]);
});

test("an .egg-info counts as installed, and a plan may replace it", async (context) => {
  const { site, review } = await setUp(context, { old: { 2: [] }, lib: { 1: [] } });
  fs.mkdirSync(path.join(site, "old-1-py3.egg-info"));
  fs.writeFileSync(path.join(site, "old-1-py3.egg-info/PKG-INFO"), "Name: old\nVersion: 1\n");
  fs.writeFileSync(
    path.join(site, "old-1-py3.egg-info/requires.txt"),
    'bare\n\n[:python_version>"3"]\nlib\n\n[docs]\nsphinx\n',
  );
  fs.writeFileSync(path.join(site, "bare-1.egg-info"), "Name: bare\nVersion: 1\n");
  expect((await review(["old"])).plan).toMatchObject({ unchanged: ["bare", "old"], changes: [{ name: "lib" }] });
  expect((await review(["old>=2"])).plan).toMatchObject({
    changes: [{ action: "upgrade", name: "old" }],
    warnings: [expect.stringContaining("old 1 has no RECORD")],
  });
});

test("a file that a wheel lists twice alike is installed, and a compression method that is refused is named", async (context) => {
  const { site, install, server } = await setUp(
    context,
    { a: { 1: { files: { "a/one": "x", "a/two": "x" } }, 2: [] } },
    { hashes: false },
  );
  const [twice, packed] = server.wheels.map(({ bytes }) => bytes);
  for (let at = twice.indexOf("a/two"); at >= 0; at = twice.indexOf("a/two")) twice.write("a/one", at);
  packed.writeUInt16LE(12, packed.lastIndexOf("a/__init__.py") - 46 + 10);
  await install("a==1");
  expect(fs.readdirSync(path.join(site, "a"))).toEqual(["__init__.py", "one"]);
  await expect(install("a==2")).rejects.toThrow("a/__init__.py is compressed with bzip2");
});

test("a wheel named by URL records its origin", async (context) => {
  const { site, server, install } = await setUp(context, { a: { 1: [] } });
  const url = `${server.origin}/files/a-1-py3-none-any.whl`;
  await install(`a @ ${url.replace("//", "//me:s3cret@")}`);
  const origin = JSON.parse(fs.readFileSync(path.join(site, "a-1.dist-info/direct_url.json"), "utf8"));
  expect(origin).toMatchObject({ url, archive_info: { hashes: { sha256: sha256(server.wheels[0].bytes) } } });
});

test("a stale RECORD in a wheel that its index vouches for is a warning", async (context) => {
  const { install } = await setUp(context, { a: { 1: { tamper: { "a/__init__.py": "changed" } } } });
  expect(await install("a")).toEqual(["a-1-py3-none-any.whl lists a wrong hash for a/__init__.py in its RECORD"]);
});

describe("a failure leaves the environment as it was", () => {
  const GOOD = { 1: { files: { "gone/old.py": "" } }, 2: { files: { "new/deep/file.py": "" } } };

  async function expectNoChange(context, bad, message, { serverOptions, prepare, options } = {}) {
    const setting = await setUp(context, { a: GOOD, z: { 1: bad } }, serverOptions);
    await setting.install("a==1");
    const { job } = await setting.review(["a==2", "z"]);
    await prepare?.(setting);
    const before = snapshot(setting.venv);
    await expect(setting.engine.install(job, options)).rejects.toThrow(message);
    expect(snapshot(setting.venv)).toEqual(before);
  }

  test.for([
    [{ files: { "z-1.data/scripts/activate": "" } }, "would replace a part of Python itself"],
    [{ files: { "z/__init__.py/inside": "" } }, "as a file and as a folder"],
    [{ files: { "z-1.data/purelib/z/__init__.py": "another" } }, "twice"],
    [{ files: { "a-9.dist-info/METADATA": "" } }, "a second .dist-info"],
    [{ files: { "z-1.data/data/.unknot/9-x/journal.jsonl": "" } }, "or of Unknot's records"],
    [{ files: { "z-1.dist-info/METADATA": "Name: z\nVersion: 2\n" } }, "its metadata says that it is z 2"],
    [{ files: { "z-1.dist-info/METADATA": "Name: y\nVersion: 1\n" } }, "its metadata says that it is y 1"],
    [{ files: { "../../escape.py": "" } }, "would land outside the environment"],
    [{ files: { "/tmp/escape.py": "" } }, "would land outside the environment"],
    [{ files: { "z\\..\\..\\escape.py": "" } }, "would land outside the environment"],
    [{ files: { "z/./__init__.py": "" } }, "twice"],
    [{ files: { "z-1.data/nowhere/file": "" } }, "is in none of"],
    [{ files: { "z-1.data/scripts/python": "" } }, "would replace a part of Python itself"],
    [{ files: { "z-1.dist-info/WHEEL": "Wheel-Version: 2.0\n" } }, "Wheel-Version is 2.0"],
    [{ files: { "z-1.dist-info/entry_points.txt": "[console_scripts]\n../x = z:main" } }, "is not of the form"],
    [{ files: { "z-1.dist-info/entry_points.txt": "[console_scripts]\nx = z:main();evil" } }, "is not of the form"],
    [
      { files: { "z-1.dist-info/METADATA": "Name: z\nVersion: 1\nRequires-Dist: surprise\n" } },
      "differ from the metadata",
    ],
  ])("a bad wheel: %j", async ([bad, message], context) => {
    const { venv, install } = await setUp(context, { a: GOOD, z: { 1: bad } });
    const before = snapshot(venv);
    await expect(install("a", "z")).rejects.toThrow(new RegExp(`^z-1-py3-none-any.whl was refused: .*${message}`));
    expect(snapshot(venv)).toEqual(before);
  });

  test.for([
    [24, 0xffff_fff0, "unpacks to 56 GB, and the limit is 50 GB"],
    [24, 1, "not a valid ZIP"],
    [20, 3000, "its entries overlap"],
  ])("a wheel whose directory gives sizes (at %i) of %i", async ([offset, size, message], context) => {
    const files = Object.fromEntries(Array.from({ length: 13 }, (_, i) => [`z/bomb${i}`, "0".repeat(5000)]));
    const { server, install, listed } = await setUp(context, { z: { 1: { files } } });
    const { bytes } = server.wheels[0];
    for (const name of Object.keys(files)) bytes.writeUInt32LE(size, bytes.lastIndexOf(`${name}PK`) - 46 + offset);
    await expect(install("z")).rejects.toThrow(new RegExp(message));
    expect(listed()).toBe("");
  });

  test("a download with the wrong hash", (context) =>
    expectNoChange(context, {}, "z-1-py3-none-any.whl has the wrong hash", {
      prepare: ({ server }) => server.wheels[2].bytes.fill(0, 50, 60),
    }));

  test("a file that disagrees with RECORD, in a wheel that no hash vouches for", (context) =>
    expectNoChange(context, { tamper: { "z/__init__.py": "changed" } }, "does not have the hash", {
      serverOptions: { hashes: false },
    }));

  test("something in the way, after other packages have been swapped", (context) =>
    expectNoChange(context, {}, "is a folder", {
      prepare: ({ site }) => fs.mkdirSync(path.join(site, "z/__init__.py"), { recursive: true }),
    }));

  test.for(["download", "unpack", "commit"])("cancelling halfway through the %s", (phase, context) => {
    const controller = new AbortController();
    const onProgress = (progress) => progress.phase === phase && progress.done === 1 && controller.abort();
    return expectNoChange(context, {}, /abort/i, { options: { signal: controller.signal, onProgress } });
  });

  test("an environment that has changed since the plan", (context) =>
    expectNoChange(context, {}, "has changed since the plan was made", { prepare: ({ install }) => install("z") }));

  test("a package that pip has reinstalled since the plan", (context) =>
    expectNoChange(context, {}, "has changed since the plan was made", {
      prepare: ({ venv, server }) => pip(context, venv, "install", "--force-reinstall", "a==1", "-i", server.url),
    }));

  test("a new environment is not left behind", async (context) => {
    const { engine, review } = await setUp(context, { z: { 1: { files: { "z-1.data/scripts/python": "" } } } });
    const parent = scratch();
    const { job } = await review(["z"], {}, { venv: path.join(parent, "deep/new"), python: need(context, "python") });
    await expect(engine.install(job)).rejects.toThrow("a part of Python itself");
    expect(fs.readdirSync(parent)).toEqual([]);
  });

  test("a folder that is something else is not made an environment", async (context) => {
    const { review } = await setUp(context, { z: { 1: [] } });
    await expect(review(["z"], {}, { venv: scratch({ "thesis.tex": "" }) })).rejects.toThrow(
      "is not a virtual environment",
    );
  });
});
