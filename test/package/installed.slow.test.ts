// npm builds each of these in a copy of the checkout, with packages from its cache.

import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { node } from "../interface/page";
import { cannotRun, need, run, scratch } from "../support/context";
import { windowOf } from "../support/desktop";
import { setUp } from "../support/installs";
import { ROOT } from "../support/tools";

async function succeed(program: string, words: string[], options) {
  const { code, stdout, stderr } = await run(program, words, options);
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

const npm = (cwd: string, ...words: string[]) => succeed("npm", [...words, "--prefer-offline", "--no-audit"], { cwd });

/** What git would have of the working tree. */
async function copyOfCheckout() {
  const copy = scratch();
  const names = await succeed("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: ROOT });
  for (const name of names.split("\0").filter((name) => name && fs.existsSync(path.join(ROOT, name))))
    fs.cpSync(path.join(ROOT, name), path.join(copy, name));
  return copy;
}

async function packed(cwd: string) {
  fs.symlinkSync(path.join(ROOT, "node_modules"), path.join(cwd, "node_modules"), "junction");
  return [path.join(cwd, (await npm(cwd, "pack", "--silent")).trim())];
}

async function committed(cwd: string) {
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
  for (const words of [["init"], ["add", "."], [...author, "commit", "-m", "copy"]])
    await succeed("git", words, { cwd });
  return ["--install-links", `git+${pathToFileURL(cwd)}`];
}

test.for([
  ["npm pack", packed, "checkout"],
  // npm clones with --recurse-submodules.
  ["a git URL", committed, "submodules"],
])(
  "installed from %s, it resolves, installs and opens its window",
  { timeout: 300_000 },
  async ([, source, tool], context) => {
    if (process.platform !== "linux") cannotRun(context, "it is written for Linux");
    need(context, tool);
    const prefix = scratch();
    await npm(prefix, "install", "--global", "--prefix", prefix, ...(await source(await copyOfCheckout())));
    const installed = path.join(prefix, "lib", "node_modules", "unknot");
    expect(fs.existsSync(path.join(installed, "node_modules", "electron", "install.js"))).toBe(true);

    const { cwd, venv, server, listed } = await setUp(context, { app: { 1: ["lib"] }, lib: { 1: [] } });
    fs.writeFileSync(path.join(cwd, "in.txt"), `-i ${server.url}\napp`);
    const env = { ...process.env, UNKNOT_CACHE_DIR: scratch() };
    const unknot = (...words: string[]) => succeed(path.join(prefix, "bin", "unknot"), words, { cwd, env });
    expect(await unknot("resolve", "-r", "in.txt")).toContain("lib==1");
    await unknot("install", "-r", "in.txt", "--venv", venv);
    expect(listed()).toBe("app-1 lib-1");

    // The runtime for tests starts the application in its own resources, so its copy gets the installed one.
    const runtime = scratch();
    fs.cpSync(path.dirname(need(context, "electron")), runtime, {
      recursive: true,
      filter: (file) => path.basename(file) !== "app",
    });
    fs.mkdirSync(path.join(runtime, "resources"), { recursive: true });
    fs.symlinkSync(installed, path.join(runtime, "resources", "app"));
    const starter = path.join(runtime, "start");
    const flags = `--remote-debugging-port=0 --user-data-dir='${runtime}'`;
    fs.writeFileSync(starter, `#!/bin/sh\nexec '${runtime}/electron' "$@" ${flags}`, { mode: 0o755 });
    const child = spawn(path.join(prefix, "bin", "unknot"), ["open", "in.txt"], {
      cwd,
      env: { ...env, UNKNOT_ELECTRON: starter },
    });
    await node(await windowOf(child, runtime), "lib").waitFor();
  },
);
