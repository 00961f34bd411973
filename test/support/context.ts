import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { inject, onTestFinished } from "vitest";
import { executableIn, ROOT } from "./tools";

export const CLI = path.join(ROOT, "dist", "unknot.js");

/** Skips the test with a reason. With UNKNOT_TEST_STRICT set, as in CI, fails it instead. */
export function cannotRun(context, reason: string): never {
  if (process.env.UNKNOT_TEST_STRICT) throw new Error(`cannot run: ${reason}`);
  return context.skip(reason);
}

/** The path of a real part, or the options that launch the browser. */
export function need(context, name: string) {
  const tool = inject("tools")[name];
  return tool.missing ? cannotRun(context, tool.missing) : (tool.path ?? tool);
}

/** A new folder with these files in it, removed after the test. */
export function scratch(files: Record<string, string | Uint8Array> = {}) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "unknot-test-")));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return write(folder, files);
}

export function write(folder: string, files: Record<string, string | Uint8Array>) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

export function run(program: string, words: string[], { input = "", ...options } = {}) {
  return new Promise<{ code: number; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(program, words, { maxBuffer: 2 ** 28, ...options }, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout: stdout.replaceAll("\r\n", "\n"), stderr }),
    );
    child.stdin.on("error", () => {}).end(input);
  });
}

/** Runs the built command in a folder, with a cache of its own. */
export function unknot(cwd: string, ...words: string[]) {
  return unknotWith({}, cwd, ...words);
}

export function unknotWith(env: Record<string, string | undefined>, cwd: string, ...words: string[]) {
  return run(process.execPath, [CLI, ...words], {
    cwd,
    env: { ...process.env, UNKNOT_CACHE_DIR: path.join(cwd, ".cache"), ...env },
  });
}

/** Runs the pinned pip on another environment. */
export function pip(context, venv: string, ...words: string[]) {
  return run(executableIn(need(context, "peers")), ["-m", "pip", "--python", executableIn(venv), ...words]);
}

/** Every file, link and folder below a folder, with its content and mode. */
export function snapshot(folder: string): Record<string, string> {
  const tree = {};
  const visit = (relative: string) => {
    const location = path.join(folder, relative);
    const stats = fs.lstatSync(location);
    const content = stats.isSymbolicLink()
      ? fs.readlinkSync(location)
      : stats.isFile()
        ? fs.readFileSync(location)
        : "";
    tree[relative] = `${stats.mode.toString(8)} ${createHash("sha1").update(content).digest("hex")}`;
    if (stats.isDirectory()) for (const name of fs.readdirSync(location)) visit(path.posix.join(relative, name));
  };
  visit(".");
  return tree;
}
