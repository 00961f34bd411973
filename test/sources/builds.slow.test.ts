import fs from "node:fs";
import path from "node:path";
import { zipSync } from "fflate";
import { create } from "tar";
import { expect, test } from "vitest";
import { need, pip, run, scratch, snapshot, unknot, unknotWith, write } from "../support/context";
import {
  directUrlOf,
  fileUrl,
  flitProject,
  linesOf,
  python,
  sdist,
  serveWithBackends,
  tracer,
  under,
} from "../support/projects";
import { sha256 } from "../support/wheels";

const LIB = { lib: { 1: [], 2: [] } };
const setupPy = (name, version, more = "") =>
  `from setuptools import setup\n${more}\nsetup(name="${name}", version="${version}", py_modules=["${name}"], install_requires=["lib<2"])\n`;
const pkgInfo = (metadataVersion, more = "") =>
  `Metadata-Version: ${metadataVersion}\nName: app\nVersion: 1\nRequires-Dist: lib>=2\n${more}`;

test("a setup.py on an index is built apart from the environment, once, and pip accepts the result", async (context) => {
  const { trace, hooks } = tracer();
  const isApart = `import importlib.util; assert not importlib.util.find_spec("pip"); open(${JSON.stringify(trace)}, "a").write("build_it ")`;
  const files = [sdist("old", "1", { "setup.py": setupPy("old", "1", isApart), "old.py": "answer = 42" })];
  const { url } = await serveWithBackends(context, LIB, { files });
  const cwd = scratch();
  const first = await unknot(cwd, "install", "old", "-i", url, "--venv", "one");
  expect(first).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("+ old 1 (built from source)"),
    stderr: expect.stringContaining("Building old-1.tar.gz"),
  });
  expect(await python(path.join(cwd, "one"), "import old, lib; print(old.answer, lib.version)")).toBe("42 1");
  expect(await python(path.join(cwd, "one"), "import setuptools")).toContain("ModuleNotFoundError");
  expect((await pip(context, path.join(cwd, "one"), "check")).code).toBe(0);
  expect(await directUrlOf(path.join(cwd, "one"), "old")).toBe(null);

  const runs = hooks().length;
  expect(runs).toBeGreaterThan(0);
  expect((await unknot(cwd, "install", "old", "-i", url, "--venv", "two", "--offline", "--no-build")).code).toBe(0);
  expect(hooks().length).toBe(runs);
});

test.for([
  ["PKG-INFO 2.2", pkgInfo("2.2"), true, "lib==2", 0],
  ["PKG-INFO 2.2 with dynamic dependencies", pkgInfo("2.2", "Dynamic: Requires-Dist\n"), "setup", "lib==1", 1],
  ["PKG-INFO 2.1 beside a static pyproject.toml", pkgInfo("2.1"), true, "lib==1", 0],
])("an sdist with %s", async ([, info, kind, pin, builds], context) => {
  const project =
    kind === "setup"
      ? { "setup.py": setupPy("app", "1") }
      : flitProject("app", "1", { requires: ["lib<2"], dynamic: true });
  const { url } = await serveWithBackends(context, LIB, {
    files: [sdist("app", "1", { ...project, "PKG-INFO": info })],
  });
  const result = await unknot(scratch(), "resolve", "app", "-i", url);
  expect(linesOf(result)).toEqual(["app==1", pin]);
  expect(result.stderr.match(/Building/g)?.length ?? 0).toBe(builds);
});

test("which of wheel and source is taken follows pip's options", async (context) => {
  const files = ["1", "2"].map((version) => sdist("lib", version, flitProject("lib", version)));
  const { url } = await serveWithBackends(context, { lib: { 1: [] } }, { files });
  const cwd = scratch();
  const chosen = async (options: string, ...flags: string[]) => {
    write(cwd, { "in.txt": `${options}\nlib` });
    return JSON.parse((await unknot(cwd, "resolve", "-r", "in.txt", "-i", url, "--format", "json", ...flags)).stdout)
      .packages[0]?.file.filename;
  };
  const WHEEL = "lib-1-py3-none-any.whl";
  expect(await chosen("")).toBe("lib-2.tar.gz");
  expect(await chosen("lib<2")).toBe(WHEEL);
  expect(await chosen("--prefer-binary")).toBe(WHEEL);
  expect(await chosen("--only-binary :all:")).toBe(WHEEL);
  expect(await chosen("--only-binary :all:\n--only-binary :none:")).toBe("lib-2.tar.gz");
  expect(await chosen("lib<2", "--only-binary", ":all:", "--no-binary", "Lib")).toBe("lib-1.tar.gz");
  expect(await chosen("", "--no-build")).toBe(WHEEL);
  expect(linesOf(await unknot(cwd, "resolve", "lib<2", "--no-binary", ":all:", "-i", url))).toEqual([
    "--no-binary lib",
    "lib==1",
  ]);
});

test("--no-build runs no code, and says what it refuses", async (context) => {
  const { trace, hooks } = tracer();
  const project = flitProject("app", "1", { dynamic: true, trace });
  const { url } = await serveWithBackends(context, {}, { files: [sdist("app", "1", project)] });
  const cwd = scratch({ ...under("app", project), ...under("plain", flitProject("plain", "1", { trace })) });
  const refusing = (...words) => unknot(cwd, ...words, "-i", url, "--no-build");
  const refusal = expect.stringContaining("has to be built, which --no-build refuses");
  expect(await refusing("resolve", "app")).toMatchObject({ code: 1, stderr: refusal });
  expect(await refusing("resolve", "./app")).toMatchObject({ code: 2, stderr: refusal });
  expect((await refusing("resolve", "./plain")).code).toBe(0);
  expect(await refusing("install", "./plain", "--venv", "v")).toMatchObject({ code: 2, stderr: refusal });
  expect([hooks(), fs.existsSync(path.join(cwd, "v"))]).toEqual([[], false]);
});

test("a failed build shows its log and changes nothing, and an old source that fails does not hide a clash", async (context) => {
  const broken = (name, version) =>
    sdist(
      name,
      version,
      flitProject(name, version, { dynamic: true, prelude: 'print("\\x1b[2Jno compiler"); sys.exit(3)' }),
    );
  const { url } = await serveWithBackends(
    context,
    { ...LIB, app: { 3: ["lib<2"] } },
    { files: [broken("app", "1"), broken("app", "2"), broken("bad", "1")] },
  );
  const cwd = scratch(under("late", flitProject("late", "1", { prelude: "raise OSError('no linker')" })));
  const failed = await unknot(cwd, "resolve", "bad", "-i", url);
  expect(failed.code).toBe(2);
  expect(failed.stderr).toMatch(
    /\| \\u001b\[2Jno compiler\nerror: bad-1.tar.gz could not be built: wrapper failed in get_requires_for_build_wheel/,
  );

  await unknot(cwd, "install", "lib==1", "-i", url, "--venv", "v");
  const before = snapshot(path.join(cwd, "v"));
  expect(await unknot(cwd, "install", "lib==2", "./late", "-i", url, "--venv", "v")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("OSError: no linker"),
  });
  expect(snapshot(path.join(cwd, "v"))).toEqual(before);

  const clash = await unknot(cwd, "resolve", "app", "lib==2", "-i", url);
  expect(clash).toMatchObject({ code: 1, stderr: expect.stringContaining("change lib==2 to lib==1") });
  expect(clash.stderr).not.toContain("Building app-1");
});

test("a hash is checked before any of an archive's code runs", async (context) => {
  const { trace, hooks } = tracer();
  const file = sdist("app", "1", flitProject("app", "1", { dynamic: true, trace }));
  const { url, origin } = await serveWithBackends(context, {}, { files: [file], hashes: false });
  const wrong = "0".repeat(64);
  const cwd = scratch({
    "in.txt": `app==1 --hash=sha256:${wrong}`,
    "other.txt": `other==1 --hash=sha256:${wrong}`,
    [file.filename]: file.bytes,
  });
  for (const words of [
    ["-r", "in.txt"],
    [file.filename, "-c", "in.txt"],
    [`${origin}/files/${file.filename}#sha256=${wrong}`],
  ])
    expect(await unknot(cwd, "resolve", "-i", url, ...words)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(sha256(file.bytes)),
    });
  for (const words of [
    ["resolve", "--require-hashes"],
    ["install", "--venv", "v", "-c", "other.txt"],
  ])
    expect((await unknot(cwd, ...words, "app==1", "-i", url)).stderr).toContain("is not built in hash-checking mode");

  expect(hooks()).toEqual([]);
});

test("folders and archives with no name take part under their own, whatever they are packed with", async (context) => {
  const { url } = await serveWithBackends(context, { ...LIB, user: { 1: ["zipped>=3", "in-folder[more]"] } });
  const zipped = Object.entries(under("repo-main/python", flitProject("zipped", "3"))).map(([name, text]) => [
    name,
    Buffer.from(text),
  ]);
  const cwd = scratch({
    ...under("my project", flitProject("in-folder", "2", { extras: { more: ["lib<2"] } })),
    ...under("packed/x", flitProject("packed", "4")),
    "main.zip": zipSync(Object.fromEntries(zipped)),
    "requirements/all.txt": `user\n./my project\nfile:main.zip#subdirectory=python\npacked.tar.xz`,
  });
  await run(need(context, "python"), ["-c", "import shutil; shutil.make_archive('packed', 'xztar', 'packed')"], {
    cwd,
  });
  const result = await unknot(cwd, "install", "-r", "requirements/all.txt", "-i", url, "--venv", "v");
  expect(result).toMatchObject({ code: 0 });
  const venv = path.join(cwd, "v");
  expect(
    await python(
      venv,
      "import zipped, packed, in_folder, lib; print(zipped.__version__, packed.__version__, lib.version)",
    ),
  ).toBe("3 4 1");
  expect(await directUrlOf(venv, "in-folder")).toEqual({ url: fileUrl(cwd, "my project"), dir_info: {} });
  expect(await directUrlOf(venv, "zipped")).toMatchObject({ url: fileUrl(cwd, "main.zip"), subdirectory: "python" });
});

test("an archive that reaches outside its folder is refused", async () => {
  const cwd = scratch({ ...under("in/x", flitProject("app", "1")), stray: "" });
  create({ cwd: path.join(cwd, "in"), file: path.join(cwd, "app.tar"), sync: true, preservePaths: true }, [
    "x",
    "../stray",
  ]);
  expect(await unknot(cwd, "resolve", "./app.tar", "--no-index")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"../stray" would land outside'),
  });
});

test.for([
  ["setuptools.build_meta", "setuptools", '[tool.setuptools]\npy-modules = ["app"]'],
  ["flit_core.buildapi", "flit_core", ""],
  ["hatchling.build", "hatchling", "[tool.hatch.build]\ninclude = ['app.py']\ndev-mode-exact = true"],
])("an editable install by %s follows its folder", async ([backend, requirement, more], context) => {
  const { url } = await serveWithBackends(context, LIB);
  const cwd = scratch({
    "app/pyproject.toml": `[build-system]\nrequires = ["${requirement}"]\nbuild-backend = "${backend}"\n[project]\nname = "app"\nversion = "1"\ndescription = "x"\n[project.optional-dependencies]\nmore = ["lib < 2; os_name != 'java'"]\n${more}`,
    "app/app.py": "answer = 1",
  });
  expect(await unknot(cwd, "install", "-e", "app[more]", "-i", url, "--venv", "v")).toMatchObject({ code: 0 });
  write(cwd, { "app/app.py": "answer = 22" });
  expect(await python(path.join(cwd, "v"), "import app, lib; print(app.answer, lib.version)")).toBe("22 1");
  expect(await directUrlOf(path.join(cwd, "v"), "app")).toEqual({
    url: fileUrl(cwd, "app"),
    dir_info: { editable: true },
  });
});

test("config settings and the back end's own requests are honoured, and a build's needs may be sources too", async (context) => {
  const prelude = `def get_requires_for_build_wheel(settings): return ["helper"]
def build_wheel(folder, settings):
    import helper
    open("app.py", "w").write("seen = %r" % [settings, helper.__version__, os.environ.get("PYTHONPATH")])
    return buildapi.build_wheel(folder)`;
  const { url } = await serveWithBackends(context, {}, { files: [sdist("helper", "7", flitProject("helper", "7"))] });
  const cwd = scratch({
    ...under("app", flitProject("app", "1", { prelude })),
    "in.txt": './app --config-settings="flag=b c"',
  });
  expect(
    await unknotWith({ PYTHONPATH: cwd }, cwd, "install", "-r", "in.txt", "-C", "flag=a", "-i", url, "--venv", "v"),
  ).toMatchObject({ code: 0 });
  expect(await python(path.join(cwd, "v"), "import app; print(app.seen)")).toBe("[{'flag': ['a', 'b c']}, '7', None]");
});

test("a build that cannot get what it needs says so", async (context) => {
  const needing = (name, other) => ({
    ...flitProject(name, "1"),
    "pyproject.toml": flitProject(name, "1")["pyproject.toml"].replace('"flit_core"', `"${other}"`),
  });
  const files = [
    sdist("hen", "1", needing("hen", "egg")),
    sdist("egg", "1", needing("egg", "hen")),
    sdist("lost", "1", needing("lost", "nowhere")),
  ];
  const { url } = await serveWithBackends(context, {}, { files });
  const install = async (name) => (await unknot(scratch(), "install", name, "-i", url, "--venv", "v")).stderr;
  expect(await install("hen")).toContain("these builds need each other: hen-1.tar.gz → egg-1.tar.gz → hen-1.tar.gz");
  expect(await install("lost")).toMatch(/no project named nowhere.*lost-1.tar.gz could not be built/s);
});

test("a build for another target is flagged", async (context) => {
  const { url } = await serveWithBackends(
    context,
    {},
    { files: [sdist("app", "1", flitProject("app", "1", { dynamic: true }))] },
  );
  const other = process.platform === "win32" ? "linux" : "windows";
  expect((await unknot(scratch(), "resolve", "app", "-i", url, "--python-platform", other)).stderr).toContain(
    "What app 1 needs was learnt by building it with",
  );
});

test("build constraints, --no-cache-dir, a version suffix in setup.cfg, and links inside an archive", async (context) => {
  const { url } = await serveWithBackends(context);
  const cwd = scratch({
    "limits.txt": "setuptools<60",
    "app/pyproject.toml": '[project]\nname = "app"\nversion = "1"\n[tool.setuptools]\npy-modules = []',
    "app/setup.cfg": "[egg_info]\ntag_build = .dev0",
    "app/setup.py": 'import setuptools; assert open("link").read() == "there"; setuptools.setup()',
    "app/real/file": "there",
  });
  fs.symlinkSync("real", path.join(cwd, "app/alias"));
  fs.symlinkSync("alias/file", path.join(cwd, "app/link"));
  create({ cwd, file: path.join(cwd, "app.tar"), sync: true }, ["app"]);
  const resolve = (...words) => unknot(cwd, "resolve", "app.tar", "app==1.dev0", "-i", url, ...words);
  const built = expect.stringContaining("Building");
  expect(await resolve()).toMatchObject({ code: 0, stderr: built });
  expect(await resolve()).not.toMatchObject({ stderr: built });
  expect(await resolve("--no-cache-dir")).toMatchObject({ code: 0, stderr: built });
  expect(await resolve("--build-constraint", "limits.txt")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("setuptools<60"),
  });
});
