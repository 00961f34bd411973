import fs from "node:fs";
import path from "node:path";
import { zipSync } from "fflate";
import { create } from "tar";
import { expect, inject, test } from "vitest";
import { EMBEDDABLE, sbomFaults, setUpBundles, windowsBase } from "../support/bundles";
import { cannotRun, need, run, snapshot, write } from "../support/context";
import { realWheels } from "../support/projects";
import { executableIn } from "../support/tools";
import { sha256, wheelFolder } from "../support/wheels";

const filesIn = (folder: string) =>
  fs.readdirSync(folder, { recursive: true }).filter((name) => fs.lstatSync(path.join(folder, name)).isFile());
const holding = (folder: string, text: string) =>
  filesIn(folder).filter((name) => fs.readFileSync(path.join(folder, name)).includes(text));

test("a Linux bundle, moved to a path with spaces, imports compiled code and runs its scripts", async (context) => {
  const installed = inject("tools").pythons["3.12"] ?? "";
  if (process.platform !== "linux") return context.skip("the base has to be for Linux");
  if (!path.isAbsolute(installed)) cannotRun(context, "pyenv has no Python 3.12");
  // Its scripts find their own folder with these.
  for (const program of ["dirname", "readlink"]) need(context, program);
  const script =
    '#!python\n"""Its docstring."""\nfrom __future__ import annotations\nimport sys\nprint(__doc__, sys.argv[1:], sys.prefix)\n';
  const own = wheelFolder({
    tool: { 1: { files: { "tool-1.data/scripts/tool": script } } },
    later: {
      1: {
        files: {
          "later-1.data/scripts/later": script,
          "later-1.dist-info/entry_points.txt": "[console_scripts]\nentry = platform:python_implementation",
        },
      },
    },
  });
  const { cwd, cli, json, read } = await setUpBundles({}, own, { files: realWheels(context, "wheels", "compiled") });
  const base = path.join(cwd, "base");
  const isNeeded = (file: string) => !/\/(?:test|idlelib|__pycache__|config-[^/]*)$|site-packages\/(?!pip)/.test(file);
  fs.cpSync(installed, base, { recursive: true, verbatimSymlinks: true, filter: isNeeded });
  write(base, {
    "lib/python3.12/EXTERNALLY-MANAGED": "",
    "share/note.txt": `${base}/share`,
    "lib/python3.12/site-packages/own.pth": `${base}/share`,
  });
  fs.symlinkSync(path.join(base, "bin/python3"), path.join(base, "bin/snake"));
  fs.symlinkSync("/etc/hostname", path.join(base, "share/outside"));

  const made = await cli(
    "bundle",
    "--kind",
    "portable",
    "--base",
    "base",
    "-o",
    "out",
    "-f",
    "wheels",
    "flake8",
    "jinja2",
    "tool",
  );
  expect(made).toMatchObject({ code: 0, stderr: expect.stringContaining("were left out: python/share/outside") });
  expect(made.stderr).toMatch(/cd out\n +\.\/terminal\.sh\n/);
  const moved = path.join(cwd, "it's moved hère");
  fs.renameSync(path.join(cwd, "out"), moved);
  fs.rmSync(base, { recursive: true });
  expect(holding(moved, cwd)).toEqual([]);
  expect(holding(moved, installed).filter((name) => !fs.readFileSync(path.join(moved, name)).includes(0))).toEqual([]);

  const bin = (name: string, ...words: string[]) => run(path.join(moved, "python/bin", name), words);
  const code =
    "import markupsafe._speedups, ssl, sysconfig; print(sysconfig.get_config_var('LIBDIR'), open('/proc/self/maps').read())";
  const { stdout } = await bin("snake", "-c", code);
  expect(stdout).toContain(`${moved}/python/lib `);
  expect(stdout).not.toContain(installed);
  expect((await bin("python", "-c", "import sys; print(sys.path[-1])")).stdout).toBe(`${moved}/python/share\n`);
  expect((await bin("flake8", "--version")).stdout).toContain("6.0.0");
  expect((await bin("pip", "--version")).stdout).toContain(moved);
  expect((await bin("pip", "check")).code).toBe(0);
  fs.symlinkSync(path.join(moved, "python/bin/tool"), path.join(cwd, "link"));
  const said = `Its docstring. ['a b'] ${moved}/python\n`;
  expect(await run(path.join(cwd, "link"), ["a b"])).toMatchObject({ stdout: said, stderr: "" });
  expect(
    (await run(path.join(moved, "terminal.sh"), ["tool", "a b"], { env: { ...process.env, PYTHONHOME: "/nowhere" } }))
      .stdout,
  ).toBe(said);
  expect(
    (await run(path.join(moved, "terminal.sh"), [], { input: "tool 'a b'", env: { PATH: process.env.PATH } })).stdout,
  ).toBe(said);

  // A distributor may have patched the base's own pip.
  const faultsOf = async (python: string) =>
    (await json("check", "--python", python, "--files")).files.faults.filter(
      (each) => each.package === "pip" || python === moved,
    );
  expect(await faultsOf(moved)).toEqual(await faultsOf(installed));
  expect(await json("audit", "--python", moved, "--against", moved)).toMatchObject({ status: "ok", packages: 8 });
  write(moved, { "python/lib/python3.12/this.py": "", "terminal.sh": "", "python/bin/tool": "" });
  fs.renameSync(path.join(cwd, "link"), path.join(moved, "python/bin/snake"));
  expect((await json("audit", "--python", path.join(moved, "python/bin/python"), "--against", moved)).findings).toEqual(
    [
      {
        kind: "modified",
        package: "(Python)",
        files: ["python/bin/snake", "python/lib/python3.12/this.py", "terminal.sh"],
      },
      { kind: "modified", package: "tool", files: ["../../../bin/tool"] },
    ],
  );
  expect(await sbomFaults(read(path.basename(moved), "sbom.cdx.json"))).toBeNull();

  expect((await cli("install", "later", "--python", moved, "--no-index", "-f", "wheels")).code).toBe(0);
  const again = path.join(cwd, "moved again");
  fs.renameSync(moved, again);
  expect((await run(path.join(again, "python/bin/later"), [])).stdout).toBe(`Its docstring. [] ${again}/python\n`);
  expect((await run(path.join(again, "python/bin/entry"), [])).stderr).toBe("CPython\n");
});

test("a Linux bundle's glibc follows its base, and a gap that is due to glibc says so", async () => {
  const program = Buffer.alloc(64);
  program.write("\x7fELF\x02\x01", "latin1");
  program.writeUInt16LE(62, 18);
  const baseNeeding = (minor: number) => ({
    [`${minor}/bin/python3`]: program,
    [`${minor}/lib/libpython3.12.so.1.0`]: `\0GLIBC_2.2.5\0GLIBC_2.${minor}\0GLIBC_2.4\0`,
    [`${minor}/lib/python3.12/os.py`]: "",
  });
  const index = {
    lib: { 1: { tag: "cp312-abi3-manylinux_2_34_x86_64" } },
    old: { 1: { tag: "cp311-cp311-manylinux_2_34_x86_64" } },
  };
  const { cli, json } = await setUpBundles(index, { ...baseNeeding(17), ...baseNeeding(35) });
  const plan = ["bundle", "lib", "-o", "out", "--dry-run", "--base"];
  expect((await json(...plan, "35", "--python-platform", "linux")).status).toBe("planned");
  const [lib, old] = (await json(...plan, "17", "old")).cells[0].gaps;
  const platform = "manylinux_2_34_x86_64";
  expect([lib.newerSystem, old.newerSystem]).toEqual([{ needs: "glibc 2.34", has: "glibc 2.28", platform }, undefined]);
  expect((await cli(...plan, "17")).stderr).toContain(`--python-platform ${platform}`);
  expect((await cli(...plan, "17", "--python-platform", platform)).code).toBe(0);
  expect((await cli(...plan, "35", "--python-platform", platform)).stderr).toContain("but the base needs 2.35");
});

test("a Windows bundle has Windows's wheels, dependencies, layout and launchers", async (context) => {
  const gui = {
    files: { "gui-1.dist-info/entry_points.txt": "[gui_scripts]\ngui = gui:main", "gui-1.data/data/share/gui.txt": "" },
  };
  const files = [
    ...realWheels(context, "windows", "wheels"),
    ...realWheels(context, "varied").filter(({ name }) => name === "pip"),
    { name: "base", filename: "embed.zip", bytes: EMBEDDABLE },
  ];
  const { cwd, server, cli, json, read, list } = await setUpBundles({ gui: { 1: gui } }, {}, { files });
  const url = `${server.origin}/files/embed.zip`;
  const bundle = (base: string, output: string) => cli("bundle", "--base", base, "-o", output, "tqdm", "jinja2", "gui");
  expect((await bundle(url, "out")).stderr).toContain("needs its hash");
  expect((await bundle(`${url}#sha256=${"0".repeat(64)}`, "out")).stderr).toContain("has the wrong hash");
  const base = `${url}#sha256=${sha256(EMBEDDABLE)}`;
  const made = await bundle(base, "out");
  expect(made.stdout).toContain("Python 3.11.9 on Windows x64");
  expect(made.stderr).toContain(".\\terminal.cmd");

  const site = "out/python/Lib/site-packages";
  expect(list(`${site}/markupsafe`)).toContain("_speedups.cp311-win_amd64.pyd");
  expect(list(site)).toContain("colorama");
  expect([list("out/python/Scripts"), list("out/python/share")]).toEqual([["gui.exe", "tqdm.exe"], ["gui.txt"]]);
  expect(read(site, "tqdm-4.67.1.dist-info/RECORD")).toContain("../../Scripts/tqdm.exe,sha256=");
  expect(read("out/python/python311._pth")).toBe("python311.zip\r\n.\r\nLib\\site-packages\r\nimport site\r\n");
  expect(read("out/terminal.cmd")).toContain('set "PATH=%~dp0python;%~dp0python\\Scripts;%PATH%"\r\n');
  expect(read("out/licenses/_python/LICENSE.txt")).toBe("PSF");
  expect(JSON.parse(read("out/manifest.json")).base).toMatchObject({ url, sha256: sha256(EMBEDDABLE) });
  expect(holding(path.join(cwd, "out"), cwd)).toEqual([]);

  const check = `import pkgutil, sys, zipfile
for name, stub, python in (("tqdm", "t64", "python"), ("gui", "w64", "pythonw")):
    file = f"out/python/Scripts/{name}.exe"
    start = pkgutil.get_data("pip._vendor.distlib", stub + ".exe") + f"#!<launcher_dir>\\\\..\\\\{python}.exe\\nPK".encode()
    print(open(file, "rb").read().startswith(start), zipfile.ZipFile(file).read("__main__.py").splitlines()[1].decode())`;
  expect((await run(executableIn(need(context, "peers")), ["-c", check], { cwd })).stdout).toBe(
    "True from tqdm.cli import main\nTrue from gui import main\n",
  );

  await Promise.all([bundle(base, "one.zip"), bundle(base, "two.zip")]);
  expect(sha256(fs.readFileSync(path.join(cwd, "one.zip")))).toBe(sha256(fs.readFileSync(path.join(cwd, "two.zip"))));
  expect((await json("audit", "--python", "out", "--against", "one.zip")).status).toBe("ok");
  expect((await json("audit", "--python", "out", "--against", "out/pylock.toml")).status).toBe("ok");
});

function installedIn(site: string, name: string, files: Record<string, string | Buffer>, requires = "") {
  const all = { ...files, [`${name}-1.dist-info/METADATA`]: `Name: ${name}\nVersion: 1\n${requires}` };
  const record = Object.entries(all).map(
    ([file, content]) => `${file},sha256=${sha256(content, "base64url")},${content.length}\n`,
  );
  return Object.fromEntries(
    Object.entries({ ...all, [`${name}-1.dist-info/RECORD`]: record.join("") }).map(([file, content]) => [
      path.posix.join(site, file),
      content,
    ]),
  );
}

test("a base's own packages are kept or replaced, in NuGet's, WinPython's and python-build-standalone's shapes", async (context) => {
  const launcher = Buffer.concat([
    Buffer.from('MZ old stub#!"C:\\Users\\builder\\python.exe"\r\n'),
    zipSync({ "__main__.py": Buffer.from("pass") }),
  ]);
  const inside = {
    ...installedIn("Lib/site-packages", "lib", { "lib/old.py": "" }),
    ...installedIn(
      "Lib/site-packages",
      "kept",
      { "kept.py": "", "../../Scripts/kept.exe": launcher },
      "Requires-Dist: lib<2\n",
    ),
    "Lib/ensurepip/_bundled/pip-1-py3-none-any.whl": realWheels(context, "varied").find(({ name }) => name === "pip")
      .bytes,
  };
  const { cwd, json, read, list } = await setUpBundles(
    { lib: { 2: [] } },
    {
      "python.nupkg": zipSync({ ...windowsBase("tools/", inside), "python.nuspec": Buffer.from("") }),
      ...windowsBase("dot/WPy64/python-3.11.9.amd64/", inside),
      "dot/WPy64/scripts/env.bat": "",
      ...windowsBase("standalone/python/", inside),
    },
  );
  await create({ cwd: path.join(cwd, "standalone"), file: path.join(cwd, "standalone.tar.gz"), gzip: true }, [
    "python",
  ]);
  for (const [base, root] of [
    ["python.nupkg", "python"],
    ["standalone.tar.gz", "python"],
    ["dot", "python-3.11.9.amd64"],
  ]) {
    const { plans } = await json("bundle", "--base", base, "-o", "out", "lib");
    expect(plans[0].unmet).toMatchObject([{ from: "kept", requirement: "lib<2", found: "2" }]);
    expect(list(`out/${root}/Lib/site-packages`)).toEqual(["kept-1.dist-info", "kept.py", "lib", "lib-2.dist-info"]);
    expect(list(`out/${root}/Lib/site-packages/lib`)).toEqual(["__init__.py"]);
    expect(read(`out/${root}/Scripts/kept.exe`)).toContain("#!<launcher_dir>\\..\\python.exe\nPK");
    expect(holding(path.join(cwd, "out"), "builder")).not.toContain(path.join(root, "Scripts", "kept.exe"));
    expect(await json("audit", "--python", "out", "--against", "out")).toMatchObject({ status: "ok", packages: 2 });
  }
  expect(list("out/scripts")).toEqual(["env.bat"]);
  expect((await json("audit", "--python", "out", "--against", "out/pylock.toml")).status).toBe("ok");
  const { plans, cells } = await json("bundle", "--base", "python.nupkg", "-o", "out", "lib", "--drop", "kept");
  expect([plans[0].included, cells[0].warnings, list("out/python/Lib/site-packages")]).toEqual([
    [],
    [],
    ["lib", "lib-2.dist-info"],
  ]);
  write(cwd, { "out/python/Lib/site-packages/sly.pth": "import os" });
  expect((await json("audit", "--python", "out/python/python.exe", "--against", "out")).findings).toMatchObject([
    { files: ["python/Lib/site-packages/sly.pth (added)"] },
  ]);
});

test("it warns of long paths, of names that differ in case and of contested files", async () => {
  const long = `app/${"deep/".repeat(40)}file.py`;
  const index = {
    app: { 1: { requires: ["lib"], files: { [long]: "", "app/Data/a": "", "app/data/a": "", "shared.py": "app" } } },
    lib: { 1: { files: { "shared.py": "lib" } } },
  };
  const { cli, json, read } = await setUpBundles(index, { "embed.zip": EMBEDDABLE });
  const { warnings } = (await json("bundle", "--base", "embed.zip", "-o", "out.zip", "app")).bundles[0];
  expect(warnings.slice(1)).toEqual([
    expect.stringMatching(/^1 file comes in more than one form.*site-packages\/shared.py$/),
    expect.stringMatching(
      /differ only in case.*: python\/Lib\/site-packages\/app\/Data \/ python\/Lib\/site-packages\/app\/data$/,
    ),
    expect.stringMatching(/^1 path is too long for Windows.*at most 22 characters.*file.py$/),
  ]);
  await cli("bundle", "--base", "embed.zip", "-o", "out", "app");
  expect(read("out/python/Lib/site-packages/shared.py")).toBe("app");
});

test("a base that cannot serve is refused with its cause, and nothing is written", async () => {
  const files = {
    "embed.zip": EMBEDDABLE,
    "cut.zip": EMBEDDABLE.subarray(0, 200),
    "escape.zip": zipSync({ ...windowsBase(), "../x": Buffer.from("") }),
    "python.tar.zst": "zstd",
    "venv/pyvenv.cfg": "",
    "empty/readme": "",
    "fake/python.exe": "MZ",
    ...windowsBase("real/"),
  };
  const { cwd, cli } = await setUpBundles({ app: { 1: [] } }, files);
  const cases = [
    [[], "needs a base Python"],
    [["--base", "none"], "there is no file or folder"],
    [["--base", "cut.zip"], "cut.zip cannot be the base"],
    [["--base", "escape.zip"], "would land outside"],
    [["--base", "python.tar.zst"], "unpack it, and name the folder"],
    [["--base", "venv"], "it is a virtual environment"],
    [["--base", "empty"], "neither python.exe nor bin/python3"],
    [["--base", "fake"], "is not a program"],
    [["--base", "real", "-o", "real/out"], "cannot go into its own base"],
    [["--base", "embed.zip", "--python-version", "3.12"], "is Python 3.11.9 for Windows x64"],
    [["--base", "embed.zip", "--python-platform", "win32"], "the target is Python 3.11.9 on Windows x86"],
  ];
  const before = snapshot(cwd);
  for (const [words, cause] of cases)
    expect(await cli("bundle", "--kind", "portable", "--no-cache-dir", "-o", "out", "app", ...words)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
  expect(snapshot(cwd)).toEqual(before);
});
