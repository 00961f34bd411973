import { execFile, spawn } from "node:child_process";
import { lstatSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { attempt, errorCode } from "./files";

export interface RunOptions {
  cwd?: string;
  /** Added to this process's variables. Undefined takes one away. */
  env?: Record<string, string | undefined>;
  signal: AbortSignal;
  /** Keeps it from the terminal, and makes cancelling end all that it has started. */
  ownGroup?: boolean;
}

export interface Outcome {
  succeeded: boolean;
  stdout: string;
  /** Both streams, in the order of arrival. */
  log: string;
}

const MAX_OUTPUT = 32 * 2 ** 20;
/** A daemon that a program leaves behind, such as a compiler's cache, may hold its output open for good. */
const LINGER_MS = 2000;

/** Windows would look in the working folder first, and that may be a project that someone else wrote. */
export function located(program: string, platform = process.platform, { PATH = "" } = process.env): string {
  if (platform !== "win32" || /[/\\]/.test(program)) return program;
  const names = path.extname(program).toLowerCase() === ".exe" ? [program] : [`${program}.com`, `${program}.exe`];
  const folders = PATH.split(";")
    .map((each) => each.replaceAll('"', ""))
    .filter((each) => path.isAbsolute(each));
  const candidates = folders.flatMap((folder) => names.map((name) => path.join(folder, name)));
  // One that is nowhere fails to start in the usual way.
  return (
    candidates.find((each) => attempt(() => lstatSync(each))) ??
    path.join(path.parse(process.execPath).dir, `${program}.missing`)
  );
}

/** Runs a program without a shell. It rejects only if the program cannot be started, or is cancelled. */
export function runProgram(
  program: string,
  words: string[],
  { cwd, env, signal, ownGroup }: RunOptions,
): Promise<Outcome> {
  signal.throwIfAborted();
  const detached = ownGroup && process.platform !== "win32";
  const child = spawn(located(program), words, {
    cwd,
    env: { ...process.env, ...env },
    detached,
    stdio: ["ignore", "pipe", "pipe"],
    windowsHide: true,
  });
  const stop = (): void => {
    if (child.pid === undefined || child.exitCode !== null) return;
    if (process.platform === "win32")
      execFile(located("taskkill"), ["/pid", String(child.pid), "/t", "/f"], { windowsHide: true }, () => {});
    else if (detached) process.kill(-child.pid, "SIGKILL");
    else child.kill();
  };
  signal.addEventListener("abort", stop);
  const said = { stdout: "", log: "" };
  const add = (key: keyof typeof said) => (text: string) => {
    said[key] += text;
    if (said[key].length > MAX_OUTPUT) said[key] = said[key].slice(-MAX_OUTPUT / 2);
  };
  child.stdout.setEncoding("utf8").on("data", add("stdout")).on("data", add("log"));
  child.stderr.setEncoding("utf8").on("data", add("log"));
  return new Promise<Outcome>((resolve, reject) => {
    child
      .on("error", reject)
      .on("exit", () => {
        signal.removeEventListener("abort", stop);
        const letGo = (): unknown => [child.stdout.destroy(), child.stderr.destroy()];
        setTimeout(letGo, signal.aborted ? 0 : LINGER_MS).unref();
      })
      .on("close", (code) => (signal.aborted ? reject(signal.reason) : resolve({ succeeded: code === 0, ...said })));
  });
}

export async function withTemporaryFolder<T>(use: (folder: string) => Promise<T>, parent = os.tmpdir()): Promise<T> {
  const folder = await mkdtemp(path.join(parent, "unknot-"));
  try {
    return await use(folder);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
  }
}

/** One that belongs to another user counts too. */
export function hasProcess(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== "ESRCH";
  }
}
