// Published wheels, with pip and uv as the judges.
import fs from "node:fs";
import path from "node:path";
import { expect, inject, test } from "vitest";
import { cannotRun, need, pip, run, scratch, snapshot, unknot } from "../support/context";
import { installedTree } from "../support/installs";
import { executableIn, PYTHON_VERSIONS, VARIED_WHEELS } from "../support/tools";

const NAMES = VARIED_WHEELS.map((pin) => pin.split("==")[0]);
const LAUNCHER = /^(?:bin|Scripts)\//;
const OWN_RECORD = /\.dist-info\/(?:RECORD|INSTALLER|provenance_url\.json)$/;

async function newVenv(context, cwd: string, name: string) {
  const venv = path.join(cwd, name);
  await run(need(context, "python"), ["-m", "venv", "--without-pip", venv]);
  return venv;
}

const uv = (context, venv: string, ...words: string[]) =>
  run(executableIn(need(context, "peers"), "uv"), [
    "pip",
    ...words,
    "--python",
    executableIn(venv),
    "--no-cache",
    "--offline",
  ]);

/** Scripts name their own interpreter, so only what follows the shebang of a wheel's own script is compared. */
function comparable(venv: string) {
  const tree = installedTree(venv);
  for (const [name, state] of Object.entries(tree)) {
    const file = path.join(venv, name);
    if (name.endsWith(".dist-info/RECORD")) {
      const rows = fs.readFileSync(file, "utf8").trim().split(/\r?\n/);
      const isOwn = (row) => OWN_RECORD.test(row.split(",")[0]);
      tree[`${name} rows`] = rows
        .filter((row) => !isOwn(row))
        .map((row) => row.replace(/^((?:\.\.\/)+(?:bin|Scripts)\/[^,]*),.*/, "$1"))
        .sort();
    }
    if (OWN_RECORD.test(name) || name === "pyvenv.cfg") delete tree[name];
    else if (LAUNCHER.test(name) && fs.lstatSync(file).isFile()) {
      const text = fs.readFileSync(file, "latin1");
      const isMade = /sys\.argv\[0\].*\.exe|VIRTUAL_ENV/s.test(text);
      if (isMade || text.startsWith("#!")) tree[name] = [state.split(" ")[0], isMade ? "" : text.replace(/.*\n/, "")];
    }
  }
  return tree;
}

/** Without the lock file that uv leaves. */
const filesIn = (venv: string) =>
  Object.keys(installedTree(venv)).filter(
    (name) => name !== ".lock" && !fs.statSync(path.join(venv, name)).isDirectory(),
  );

test("the installed tree is pip's, and pip and Unknot each take out what the other put in", {
  timeout: 400_000,
}, async (context) => {
  const wheels = ["--no-index", "-f", need(context, "varied")];
  const cwd = scratch();
  const [ours, theirs] = [await newVenv(context, cwd, "ours"), await newVenv(context, cwd, "pips")];
  const [oursEmpty, theirsEmpty] = [filesIn(ours), installedTree(theirs)];
  const [result] = await Promise.all([
    unknot(cwd, "install", ...NAMES, ...wheels, "--venv", ours),
    pip(context, theirs, "install", "--no-compile", ...NAMES, ...wheels),
  ]);
  expect(result).toMatchObject({ code: 0, stderr: `Installed ${NAMES.length} packages.\n` });
  expect(comparable(ours)).toEqual(comparable(theirs));

  const program =
    "import pandas, greenlet, yaml, _cffi_backend, zope.event, zope.interface, jaraco.classes, jaraco.functools, google.api, google.protobuf; print(pandas.Series([1, 2]).sum())";
  expect(await run(executableIn(ours), ["-B", "-c", program])).toMatchObject({ stdout: "3\n" });
  for (const script of ["ninja", "tqdm"])
    expect((await run(executableIn(ours, script), ["--version"])).stdout).toMatch(/^\d+\.\d+/);

  const { stdout: frozen } = await pip(context, theirs, "freeze", "--all");
  const sorted = (text: string) => text.toLowerCase().replace(/[._]/g, "-").split("\n").sort();
  for (const { stdout } of [
    await pip(context, ours, "freeze", "--all"),
    await uv(context, ours, "freeze"),
    await unknot(cwd, "freeze", "--all", "--venv", theirs),
  ])
    expect(sorted(stdout)).toEqual(sorted(frozen));
  expect((await unknot(cwd, "freeze", "--all", "--venv", ours)).stdout).toBe(frozen);
  for (const venv of [ours, theirs])
    expect(await unknot(cwd, "check", "--files", "--venv", venv)).toMatchObject({ code: 0 });
  expect([await pip(context, ours, "check"), await uv(context, ours, "check")]).toMatchObject([
    { code: 0 },
    { code: 0 },
  ]);

  const [forPip, forUv] = [0, 1].map((half) => NAMES.filter((_, i) => i % 2 === half));
  await Promise.all([
    unknot(cwd, "uninstall", ...NAMES, "--venv", theirs),
    pip(context, ours, "uninstall", "-y", ...forPip),
  ]);
  await uv(context, ours, "uninstall", ...forUv);
  expect(filesIn(ours)).toEqual(oursEmpty);
  expect(installedTree(theirs)).toEqual(theirsEmpty);
});

test("Unknot checks and removes all that uv has installed", { timeout: 400_000 }, async (context) => {
  const cwd = scratch();
  const venv = await newVenv(context, cwd, "uv's");
  const empty = filesIn(venv);
  expect((await uv(context, venv, "install", ...NAMES, "--no-index", "-f", need(context, "varied"))).code).toBe(0);
  expect(await unknot(cwd, "check", "--files", "--venv", venv)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`${NAMES.length} packages`),
  });
  await unknot(cwd, "uninstall", ...NAMES, "--venv", venv);
  expect(filesIn(venv)).toEqual(empty);
});

test.for(["pip", "uv"])(
  "%s upgrades what Unknot installed, and Unknot what that did, leaving nothing behind",
  async (peer, context) => {
    const cwd = scratch();
    const venv = await newVenv(context, cwd, "v");
    const wheels = ["--no-index", "-f", need(context, "wheels"), "-f", need(context, "varied")];
    const [older, newer] = [
      ["pyflakes==3.0.1", "markupsafe==3.0.3"],
      ["pyflakes==3.1.0", "markupsafe==3.0.4"],
    ];
    const byUnknot = (pins) => unknot(cwd, "install", ...pins, ...wheels, "--venv", venv, "--compile");
    const byPeer = (pins) => (peer === "pip" ? pip : uv)(context, venv, "install", ...pins, ...wheels);
    await byUnknot(older);
    const olderFiles = filesIn(venv);
    expect((await byPeer(newer)).code).toBe(0);
    expect(filesIn(venv).filter((name) => /3\.0\.[13]|provenance/.test(name))).toEqual([]);
    await byPeer(older);
    await byUnknot(newer);
    expect((await run(executableIn(venv, "pyflakes"), ["--version"])).stdout).toMatch(/^3\.1\.0/);
    await byUnknot(older);
    expect(filesIn(venv)).toEqual(olderFiles);
  },
);

test.for(PYTHON_VERSIONS)("Python %s, under a path with a space and other letters", async (version, context) => {
  const python = inject("tools").pythons[version] ?? cannotRun(context, `Python ${version} is not on this machine`);
  const cwd = scratch();
  const venv = path.join(cwd, "Jürgen's 环境", "v");
  const cli = (...words) => unknot(cwd, ...words, "--venv", venv);
  const wheels = ["--no-index", "-f", need(context, "wheels"), "-f", need(context, "compiled")];
  expect(await cli("install", "pyflakes==3.0.1", ...wheels, "--python", python)).toMatchObject({ code: 0 });
  const before = installedTree(venv);
  expect(await cli("install", "pyflakes==3.1.0", "markupsafe", "--compile", ...wheels)).toMatchObject({ code: 0 });

  // Bytecode that Python did not accept would be written again.
  const compiled = snapshot(venv);
  const { stdout } = await run(executableIn(venv, "pyflakes"), ["--version"]);
  expect(stdout).toContain(`3.1.0 Python ${version}.`);
  expect(snapshot(venv)).toEqual(compiled);
  expect(Object.keys(compiled)).toContainEqual(expect.stringContaining(`api.cpython-${version.replace(".", "")}.pyc`));
  const program =
    "import markupsafe as m, markupsafe._speedups; print(m.escape('<'), m.Markup.format.__code__.co_filename == m.__file__)";
  expect((await run(executableIn(venv), ["-c", program])).stdout).toBe("&lt; True\n");
  const env = { ...process.env, PYTHONDONTWRITEBYTECODE: "1" };
  expect([await run(executableIn(venv, "pip"), ["check"], { env }), await cli("check", "--files")]).toMatchObject([
    { code: 0 },
    { code: 0 },
  ]);
  await cli("undo");
  expect(installedTree(venv)).toEqual(before);
});
