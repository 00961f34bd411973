// Permissions, groups and first lines, with pip as the oracle.
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { gzipSync, zipSync } from "fflate";
import { Header } from "tar";
import { expect, test } from "vitest";
import { listTree } from "../../electron/engine/system";
import { newVenv } from "../support/bundles";
import { CLI, need, run, scratch, unknot } from "../support/context";
import { executableIn } from "../support/tools";
import { wheelFolder } from "../support/wheels";

const FILES = {
  "odd/read-only": ["", 0o100444],
  "odd/no-mode": ["", 0],
  "odd/no-type": ["", 0o755],
  "odd/setuid": ["", 0o104755],
  "odd/for-others": ["", 0o100601],
  "odd/link": ["/etc", 0o120777],
  "odd-1.data/scripts/flags": ["#!python -E -s\nprint('ran')\n", 0o100755],
  "odd-1.data/scripts/windowed": ["#!pythonw\t-u\r\nprint('ran')\n", 0o100755],
  "odd-1.data/data/share/odd/notes": "",
  "odd-1.dist-info/entry_points.txt": "[console_scripts]\nodd = odd:main",
};

test.for([
  ["077", "a small wheel", {}],
  ["002", "a wheel from the unpacked cache", { "odd/noise": randomBytes(100_000) }],
])("under umask %s, %s gets pip's modes, groups and shebangs", async ([umask, , more], context) => {
  if (process.platform === "win32") context.skip("Windows has no modes");
  const cwd = scratch(wheelFolder({ odd: { 1: { files: { ...FILES, ...more } } } }));
  const group = process.getuid() === 0 ? 50 : process.getgroups().at(-1);
  const env = { ...process.env, UNKNOT_CACHE_DIR: path.join(cwd, "cache") };
  async function installedBy(name: string, wordsFor: (python: string) => string[]) {
    const venv = await newVenv(context, cwd, name);
    // Only site-packages hands its group down, and files are staged elsewhere.
    const site = listTree(venv).folders.find((folder) => folder.endsWith("site-packages"));
    fs.chownSync(site, -1, group);
    fs.chmodSync(site, 0o2775);
    const command = [...wordsFor(executableIn(venv)), "odd", "--no-index", "-f", "wheels", "--no-compile"];
    const { code, stderr } = await run("/bin/sh", ["-c", `umask ${umask}; exec "$@"`, "-", ...command], {
      cwd,
      env,
    });
    expect(code, stderr).toBe(0);
    const { files, folders } = listTree(venv);
    const rows = [...files, ...folders].filter((each) => !/\.unknot|provenance_url/.test(path.relative(venv, each)));
    return [
      ...rows
        .sort()
        .map((each) => [path.relative(venv, each), fs.lstatSync(each).mode.toString(8), fs.lstatSync(each).gid]),
      ...["flags", "windowed"].map((script) => fs.readFileSync(executableIn(venv, script), "utf8").replace(venv, "")),
    ];
  }
  const [ours, pips] = await Promise.all([
    installedBy("our", (python) => [process.execPath, CLI, "install", "--python", python]),
    installedBy("pip", (python) => [executableIn(need(context, "peers")), "-m", "pip", "--python", python, "install"]),
  ]);
  expect(ours).toEqual(pips);
  expect((await run(executableIn(path.join(cwd, "our"), "flags"), [])).stdout).toBe("ran\n");
});

const BACKEND = `import os, sys
def get_requires_for_build_wheel(settings): return []
def prepare_metadata_for_build_wheel(folder, settings):
    sys.exit(" ".join("%o" % (os.stat(name).st_mode & 0o700) for name in (".", "data", "data/list", "run", "none")))`;

test("a source archive's files and folders can be written to, whatever modes they were packed with", async (context) => {
  if (process.platform === "win32") context.skip("Windows has no modes");
  const settings = '[build-system]\nrequires = []\nbuild-backend = "b"\nbackend-path = ["."]';
  const packed: [string, number, string?][] = [
    ["a/", 0o40555],
    ["a/data/", 0o40500],
    ["a/data/list", 0o100444],
    ["a/run", 0o100500],
    ["a/none", 0o100000],
    ["a/pyproject.toml", 0o100444, settings],
    ["a/b.py", 0o100444, BACKEND],
  ];
  const blocks = packed.flatMap(([name, mode, text = ""]) => {
    const type = name.endsWith("/") ? "Directory" : "File";
    const header = new Header({ path: name, mode: mode & 0o777, size: text.length, type });
    header.encode();
    return [header.block, Buffer.from(text.padEnd(text ? 512 : 0, "\0"))];
  });
  const entries = packed.map(([name, mode, text = ""]) => [name, [Buffer.from(text), { os: 3, attrs: mode * 65536 }]]);
  const archives = {
    "a-1.tar.gz": gzipSync(Buffer.concat([...blocks, Buffer.alloc(1024)])),
    "a-1.zip": zipSync(Object.fromEntries(entries)),
  };
  const cwd = scratch(archives);
  const flags = ["--no-index", "--no-build-isolation", "--python", need(context, "python")];
  for (const name of Object.keys(archives))
    expect((await unknot(cwd, "resolve", `./${name}`, ...flags)).stderr).toContain("700 700 600 700 600");
});
