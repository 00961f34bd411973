// Interpreters other than a plain virtual environment, and the packages that others have put there.
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { openInterpreter } from "../../electron/engine/environments";
import { CLI, need, pip, run, scratch, snapshot, unknotWith, write } from "../support/context";
import { listedIn, setUp } from "../support/installs";
import { flitProject } from "../support/projects";
import { executableIn } from "../support/tools";
import { wheelFolder } from "../support/wheels";

const INDEX = {
  app: {
    1: {
      requires: ["lib<2"],
      files: {
        "app/cli.py": "def main(): print('ran')",
        "app-1.dist-info/entry_points.txt": "[console_scripts]\napp = app.cli:main",
      },
    },
  },
  lib: { 1: [], 2: [] },
};
const LOCAL = ["--no-index", "-f", "wheels"];

/** A Python of the test's own that is no virtual environment: a copy of the program, and links to its library. */
async function systemPython(context) {
  if (process.platform !== "linux") context.skip("only on Linux does a copy of the program find a library beside it");
  const real = await openInterpreter(need(context, "python"));
  const cwd = scratch(wheelFolder(INDEX));
  const python = path.join(cwd, "usr", "bin", "python3");
  const stdlib = path.join(cwd, "usr", "lib", path.basename(real.paths.stdlib));
  for (const folder of [path.dirname(python), path.join(stdlib, "site-packages")])
    fs.mkdirSync(folder, { recursive: true });
  fs.copyFileSync(real.executable, python);
  for (const name of fs.readdirSync(real.paths.stdlib).filter((each) => !/-packages$|^EXTERNALLY/.test(each)))
    fs.symlinkSync(path.join(real.paths.stdlib, name), path.join(stdlib, name));
  const env = {
    PYTHONUSERBASE: path.join(cwd, "my hôme"),
    LANG: "de_AT.UTF-8",
    LC_ALL: undefined,
    LC_MESSAGES: undefined,
  };
  const cli = (command, ...words) => unknotWith(env, cwd, command, ...words, ...(command === "install" ? LOCAL : []));
  const site = (await openInterpreter(python)).paths.purelib;
  expect(site.startsWith(cwd)).toBe(true);
  // Debian's is another folder.
  fs.mkdirSync(site, { recursive: true });
  return { cwd, python, stdlib, site, env, cli };
}

test("an externally managed Python is refused in its own words, and offered a virtual environment", async (context) => {
  const { cwd, python, stdlib, cli } = await systemPython(context);
  write(stdlib, { "EXTERNALLY-MANAGED": "[externally-managed]\nError=Use apt.\nError-de=Nimm apt,\n 100% bitte.\n" });
  const before = snapshot(path.join(cwd, "usr"));
  for (const words of [["install", "lib"], ["install", "lib", "--user"], ["uninstall", "lib"], ["undo"]])
    expect(await cli(...words, "--python", python)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/virtual environment.*Nimm apt,\n.*100% bitte/s),
    });
  expect((await cli("install", "lib", "--python", python)).stderr).toContain(`--venv .venv --python "${python}"`);
  for (const words of [["check"], ["freeze"], ["install", "lib", "--target", "t"], ["install", "lib", "--venv", "v"]])
    expect(await cli(...words, "--python", python)).toMatchObject({ code: 0 });
  expect(snapshot(path.join(cwd, "usr"))).toEqual(before);
});

test("the system's packages behind a virtual environment are used, hidden where need be, and never touched", async (context) => {
  const { cwd, python, site, cli } = await systemPython(context);
  expect((await cli("install", "app", "--python", python)).code).toBe(0);
  const before = snapshot(path.join(cwd, "usr"));
  await run(python, ["-B", "-m", "venv", "--without-pip", "--system-site-packages", path.join(cwd, "v")]);
  const inVenv = (...words) => cli(...words, "--venv", "v");
  expect((await inVenv("install", "app")).stderr).toBe("Nothing to install.\n");
  expect((await inVenv("uninstall", "lib")).stderr).toContain(`lib 1 is in ${site}, which is not a part of`);
  expect((await inVenv("install", "lib==2", "--exact")).stdout).toMatch(
    /\+ lib 2\n.*app 1 needs lib<2, and will have 2/s,
  );
  expect([(await inVenv("freeze")).stdout, (await inVenv("freeze", "--local")).stdout]).toEqual([
    "app==1\nlib==2\n",
    "lib==2\n",
  ]);
  expect((await inVenv("uninstall", "lib")).stdout).toContain("pip check will find nothing broken");
  expect(snapshot(path.join(cwd, "usr"))).toEqual(before);
  await cli("undo", "--python", python);
  expect(listedIn(site)).toBe("");
});

test("--user installs where that Python looks, and can be undone", async (context) => {
  const { python, site, env, cli } = await systemPython(context);
  await cli("install", "app", "--user", "--python", python);
  const options = { env: { ...process.env, ...env } };
  expect((await run(path.join(env.PYTHONUSERBASE, "bin", "app"), [], options)).stdout).toBe("ran\n");
  expect(listedIn(site)).toBe("");
  expect((await cli("install", "lib==2", "--python", python)).stderr).toContain("Python will not find this lib");
  await cli("undo", "--user", "--python", python);
  expect((await run(python, ["-c", "import app"], options)).stderr).toContain("No module named 'app'");
  await cli("install", "lib", "--venv", "v", "--python", python);
  expect((await cli("install", "lib", "--user", "--python", "v")).stderr).toContain(
    "does not see the user's site-packages",
  );
});

test("--target fills a plain folder, upgrades in it, and leaves nothing of Unknot's there", async (context) => {
  const { cwd, venv, server, install } = await setUp(context, INDEX);
  await install("lib==1");
  const target = write(path.join(cwd, "out"), { "handler.py": "" });
  const cli = (...words) => unknotWith({}, cwd, ...words, "--target", "out", "--python", venv);
  await cli("install", "app", "-i", server.url);
  expect(fs.readdirSync(target)).toEqual(["app", "app-1.dist-info", "bin", "handler.py", "lib", "lib-1.dist-info"]);
  const script = path.join(target, "bin", path.basename(executableIn(venv, "app")));
  expect((await run(script, [], { env: { ...process.env, PYTHONPATH: target } })).stdout).toBe("ran\n");
  await cli("install", "lib==2", "--exact", "-i", server.url);
  expect(fs.readdirSync(target).filter((name) => name !== "bin")).toEqual(["handler.py", "lib", "lib-2.dist-info"]);
  expect((await cli("check", "--files")).code).toBe(0);

  write(target, { "app/cli.py": "mine" });
  expect((await cli("install", "app", "-i", server.url)).stderr).toContain(
    "app overwrites app/cli.py, which no package lists",
  );
  expect(fs.readFileSync(path.join(target, "app/cli.py"), "utf8")).toBe("mine");
  for (const name of fs.readdirSync(target)) fs.rmSync(path.join(target, name), { recursive: true });
  await pip(context, venv, "install", "app", "--target", target, "-i", server.url);
  expect((await cli("check", "--files")).code).toBe(0);
  await cli("uninstall", "app", "lib");
  expect(Object.keys(snapshot(target))).toEqual([".", "bin"]);
});

test("a ._pth file that hides site-packages is caught at the review, and a missing venv module is named", async (context) => {
  const { cwd, python, stdlib, cli } = await systemPython(context);
  const { markers, paths } = await openInterpreter(python);
  if (Number(markers.python_version.split(".")[1]) < 11) context.skip("outside Windows, ._pth came with Python 3.11");
  // With such a file, the program's own folder is its home.
  fs.symlinkSync(path.dirname(stdlib), path.join(path.dirname(python), "lib"));
  fs.rmSync(path.join(stdlib, "venv"));
  fs.writeFileSync(`${python}._pth`, `${paths.stdlib}\n${paths.stdlib}/lib-dynload\n#import site\n`);
  const own = (...words) => cli(...words, "--python", python);
  expect((await own("install", "lib", "--venv", "v", "--dry-run")).stderr).toContain("has no venv module");
  write(cwd, flitProject("built", "1"));
  expect((await own("install", ".", "--target", "t")).stderr).toMatch(/no venv module.*--no-build-isolation/);

  const { stderr } = await own("install", "lib", "--dry-run");
  const lines = /does not look in .* Add the lines "(.*)" and "(.*)" to that file/.exec(stderr).slice(1);
  fs.appendFileSync(`${python}._pth`, lines.join("\n"));
  expect((await own("install", "lib")).stderr).toBe("Installed 1 package.\n");
  expect((await run(python, ["-c", "import lib"])).code).toBe(0);

  // Its "import site" outranks -S.
  write((await openInterpreter(python)).paths.purelib, { "bad.pth": "import os; os._exit(1)" });
  expect(await own("freeze")).toMatchObject({ stdout: "lib==2\n", stderr: expect.stringContaining("bad.pth") });
});

test("a new environment may lie behind a link that its Python resolves, as macOS's framework builds do", async (context) => {
  const { cwd, python, stdlib, cli } = await systemPython(context);
  fs.rmSync(path.join(stdlib, "sitecustomize.py"), { force: true });
  write(stdlib, {
    "sitecustomize.py": `import os, sys
sys.prefix = sys.exec_prefix = os.path.realpath(sys.prefix)
sys.executable = os.path.join(sys.prefix, "bin", "python3")
sys.modules.pop("sysconfig", None)`,
  });
  fs.symlinkSync(scratch(), path.join(cwd, "tmp"));
  expect(await cli("install", "app", "--python", python, "--venv", "tmp/v")).toMatchObject({ code: 0 });
  expect((await openInterpreter(path.join(cwd, "tmp/v"))).prefix).toBe(fs.realpathSync(path.join(cwd, "tmp/v")));
  expect((await run(path.join(cwd, "tmp/v/bin/app"), [])).stdout).toBe("ran\n");
  expect((await cli("undo", "--venv", "tmp/v")).stdout).toContain("- app 1");
});

test("progress is whole on a terminal that reports no width", async (context) => {
  if (process.platform === "win32") context.skip("Python has no pty there");
  const cwd = scratch(wheelFolder(INDEX));
  const python = need(context, "python");
  const words = [process.execPath, CLI, "install", "lib", ...LOCAL, "-t", "t", "--python", python, "--no-cache-dir"];
  const { stdout } = await run(python, ["-c", "import pty, sys; pty.spawn(sys.argv[1:])", ...words], { cwd });
  expect(stdout).toContain("Moving into place: 0 of 1\r");
});

test("a link that leads nowhere, or out of the environment, is an error", async (context) => {
  const { cwd, venv, site, server, install } = await setUp(context, INDEX);
  fs.symlinkSync(path.join(cwd, "nowhere"), path.join(cwd, "link"), "junction");
  expect(await unknotWith({}, cwd, "install", "lib", "-i", server.url, "--python", venv, "-t", "link")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("cannot write to"),
  });
  const mine = scratch({ "__init__.py": "mine" });
  fs.symlinkSync(mine, path.join(site, "lib"), "junction");
  await expect(install("lib")).rejects.toThrow("is a link that leads out of the environment");
  expect(fs.readFileSync(path.join(mine, "__init__.py"), "utf8")).toBe("mine");
});

test("a zipped egg counts, and a stale .egg-info or an emptied .dist-info is in nobody's way", async (context) => {
  const { venv, site, install, cli, listed } = await setUp(context, INDEX);
  await install("lib==1");
  const info = {
    "EGG-INFO/PKG-INFO": "Metadata-Version: 1.1\nName: egg\nVersion: 1\n",
    "EGG-INFO/requires.txt": "lib<3\n",
  };
  const zipped = zipSync(Object.fromEntries(Object.entries(info).map(([name, text]) => [name, Buffer.from(text)])));
  write(site, { "egg-1-py3.egg": zipped, "easy-install.pth": "./egg-1-py3.egg\n" });
  expect((await cli("freeze")).stdout).toBe((await pip(context, venv, "freeze")).stdout);
  fs.mkdirSync(path.join(site, "lib-0.dist-info"));
  write(site, { "lib-0.5.egg-info": "Name: lib\nVersion: 0.5\n" });
  expect([(await cli("freeze")).stdout, (await cli("check")).code]).toEqual(["egg==1\nlib==1\n", 0]);
  await install("lib==2");
  expect(listed()).toBe("lib-2");
});

test("a legacy editable is seen, frozen and minded, and not replaced", async (context) => {
  const { cwd, site, install, cli } = await setUp(context, { ...INDEX, mine: { 2: [] } });
  await install("lib==1");
  const project = write(path.join(cwd, "my project"), {
    "mine.egg-info/PKG-INFO": "Name: mine\nVersion: 1\n",
    "mine.egg-info/requires.txt": "lib<2\n",
  });
  write(site, { "mine.egg-link": `${project}\n.`, "easy-install.pth": `${project}\n` });
  expect((await cli("freeze")).stdout).toBe(`lib==1\n-e ${pathToFileURL(project)}\n`);
  expect(await cli("install", "lib==2")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("mine 1 is installed, and has to stay as it is"),
  });
  expect((await cli("install", "mine==2")).stderr).toContain("mine 1 cannot be replaced");
});

test("a script runs from a path that is too long for a shebang", async (context) => {
  const cwd = scratch(wheelFolder(INDEX));
  const venv = path.join(cwd, "long".repeat(process.platform === "win32" ? 10 : 60), "v");
  await run(need(context, "python"), ["-m", "venv", "--without-pip", venv]);
  await unknotWith({}, cwd, "install", "app", ...LOCAL, "--venv", venv);
  expect((await run(executableIn(venv, "app"), [])).stdout).toBe("ran\n");
});
