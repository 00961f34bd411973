import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { FuseState, FuseV1Options, getCurrentFuseWire } from "@electron/fuses";
import { expect, test } from "vitest";
import { conflictingProject, walkTheMainJob } from "../interface/journey";
import { cannotRun, need, run, scratch } from "../support/context";
import { windowOf } from "../support/desktop";
import { ROOT } from "../support/tools";

/** The runtime as a release has it. A stored ZIP is quick to write and to read. */
async function runtimeZip(context) {
  const runtime = path.dirname(need(context, "electron"));
  const version = (
    await run(need(context, "electron"), ["-p", "process.versions.electron"], { env: { ELECTRON_RUN_AS_NODE: "1" } })
  ).stdout.trim();
  const zip = path.join(scratch(), `electron-v${version}-linux-${process.arch}.zip`);
  const script = `
import os, sys, zipfile
with zipfile.ZipFile(sys.argv[1], "w") as archive:
    for folder, _, names in os.walk("."):
        if not folder.startswith("./resources/"):
            for name in [""] + names:
                archive.write(os.path.join(folder, name))`;
  await run(need(context, "python"), ["-c", script, zip], { cwd: runtime });
  return zip;
}

test("the packaged application has its fuses set, and does the whole job", { timeout: 240_000 }, async (context) => {
  if (process.platform !== "linux") cannotRun(context, "it is written for Linux");
  const out = scratch();
  const env = { ...process.env, UNKNOT_ELECTRON_ZIP: await runtimeZip(context), UNKNOT_OUT_DIR: out };
  const made = await run("npm", ["run", "forge", "--", "package"], { cwd: ROOT, env });
  expect(made.code, made.stdout + made.stderr).toBe(0);
  const app = path.join(out, `Unknot-linux-${process.arch}`);
  expect(fs.readdirSync(path.join(app, "resources"))).toEqual(["app.asar"]);
  expect(fs.statSync(path.join(app, "resources", "app.asar")).size).toBeLessThan(8e6);
  expect(await getCurrentFuseWire(path.join(app, "unknot"))).toMatchObject({
    [FuseV1Options.RunAsNode]: FuseState.DISABLE,
    [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: FuseState.DISABLE,
    [FuseV1Options.EnableNodeCliInspectArguments]: FuseState.DISABLE,
    [FuseV1Options.OnlyLoadAppFromAsar]: FuseState.ENABLE,
  });

  // Playwright's own launcher needs --inspect, which a fuse has taken away.
  const folder = await conflictingProject(context);
  const userData = scratch();
  const flags = [
    "--remote-debugging-port=0",
    `--user-data-dir=${userData}`,
    ...(process.getuid() === 0 ? ["--no-sandbox"] : []),
  ];
  const cache = path.join(folder, ".cache");
  const child = spawn(path.join(app, "unknot"), [...flags, pathToFileURL(path.join(folder, "requirements.txt")).href], {
    cwd: folder,
    env: { ...process.env, UNKNOT_CACHE_DIR: cache },
  });
  const page = await windowOf(child, userData);
  await walkTheMainJob(context, page, folder);
  expect(fs.readdirSync(path.join(cache, "v1", "unpacked")).length).toBeGreaterThan(0);

  await page.keyboard.press("F7");
  await page.getByRole("dialog").getByText("No break was found in 6 packages").waitFor();
  await page.getByRole("button", { name: "Try it for real…" }).click();
  await page.getByRole("button", { name: "Run the imports" }).click();
  await page.getByText(/\d+ modules imported on Python/).waitFor();
});
