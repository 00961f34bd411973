import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { openInterpreter } from "../../electron/engine/environments";
import { entryPointScript, scriptHost, scriptName } from "../../electron/engine/install";
import { need, run, scratch } from "../support/context";

test.for([
  [false, "t64.exe", "python.exe"],
  [true, "w64.exe", "pythonw.exe"],
])(
  "a Windows script (GUI: %s) is pip's launcher, a shebang and a program that runs",
  async ([gui, launcherName, python], context) => {
    const real = await openInterpreter(need(context, "peers"));
    const executable = "C:\\My Python\\Scripts\\python.exe";
    // With no bundled wheel to be found, the launcher comes from the installed pip, which is where this test reads it.
    const windows = { ...real, executable, platform: "win-amd64", markers: { ...real.markers, os_name: "nt" } };
    const unbundled = { ...windows, wheelFolder: null, paths: { ...real.paths, stdlib: scratch() } };
    const entryPoint = { name: "tool", module: "platform", attribute: "python_implementation", gui };
    const [filename, content] = [
      scriptName(entryPoint, true),
      await entryPointScript(entryPoint, scriptHost(unbundled)),
    ];

    const launcher = fs.readFileSync(path.join(real.paths.purelib, "pip/_vendor/distlib", launcherName));
    expect(content.subarray(0, launcher.length).equals(launcher)).toBe(true);
    expect(content.subarray(launcher.length).toString("latin1").split("\n")[0]).toBe(
      `#!"C:\\My Python\\Scripts\\${python}"`,
    );
    // The launcher hands Python its own file, to be run as a ZIP.
    const { stderr } = await run(real.executable, [path.join(scratch({ [filename]: content }), "tool.exe")]);
    expect(stderr.trim()).toBe(real.markers.platform_python_implementation);
    expect((await entryPointScript(entryPoint, scriptHost(windows))).toString("latin1", 0, 2)).toBe("MZ");

    // A bundle with no pip has the launcher only in the scripts that it came with.
    const movable = await entryPointScript(entryPoint, scriptHost(unbundled, [], "..\\python.exe"));
    expect(movable.toString("latin1", launcher.length)).toContain(`#!<launcher_dir>\\..\\${python}\nPK`);
    const scripts = scratch({ "absolute.exe": content, "tool.exe": movable });
    const bare = { ...unbundled, searchPath: [], paths: { ...unbundled.paths, scripts } };
    expect((await entryPointScript(entryPoint, scriptHost(bare, [], "..\\python.exe"))).equals(movable)).toBe(true);
  },
);
