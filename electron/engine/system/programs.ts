// Every program is started here, so that none is taken from the working folder, which may be a stranger's project.
import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { accessSync, constants, lstatSync, statSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { attempt, errorCode } from "./files";

export interface RunOptions {
  input?: string;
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

/** The folders of a PATH, less the relative ones: "." and an empty entry both stand for the working folder. */
export function foldersOnPath(value: string, platform = process.platform): string[] {
  const entries = platform === "win32" ? value.replaceAll('"', "").split(";") : value.split(":");
  return entries.filter((each) => path.isAbsolute(each));
}

/** The path of a command on PATH. For one that is nowhere, a path that fails to start in the usual way. */
export function located(
  program: string,
  platform = process.platform,
  { PATH = "/usr/bin:/bin" } = process.env,
): string {
  if (/[/\\]/.test(program)) return program;
  const isWindows = platform === "win32";
  const names = !isWindows || /\.exe$/i.test(program) ? [program] : [`${program}.com`, `${program}.exe`];
  const canRun = (file: string): unknown =>
    attempt(() => (isWindows ? lstatSync(file) : (accessSync(file, constants.X_OK) ?? statSync(file).isFile())));
  const candidates = foldersOnPath(PATH, platform).flatMap((folder) => names.map((name) => path.join(folder, name)));
  return candidates.find(canRun) ?? path.join(path.dirname(process.execPath), `${program}.missing`);
}

/** Starts a program without a shell. Its PATH has no relative folder either, since a shim starts programs in turn. */
export function startProgram(program: string, words: string[], options: SpawnOptions): ChildProcess {
  const env = { ...process.env, ...options.env };
  for (const name of Object.keys(env).filter((each) => each.toUpperCase() === "PATH"))
    env[name] = foldersOnPath(env[name] ?? "").join(path.delimiter) || undefined;
  return spawn(located(program), words, { ...options, env });
}

/** Runs a program to its end. It rejects only if the program cannot be started, or is cancelled. */
export function runProgram(
  program: string,
  words: string[],
  { input, cwd, env, signal, ownGroup }: RunOptions,
): Promise<Outcome> {
  signal.throwIfAborted();
  const detached = ownGroup && process.platform !== "win32";
  const stdio: SpawnOptions["stdio"] = [input === undefined ? "ignore" : "pipe", "pipe", "pipe"];
  const child = startProgram(program, words, { cwd, env, detached, stdio, windowsHide: true });
  child.stdin?.on("error", () => {}).end(input);
  const stop = (): void => {
    if (child.pid === undefined || child.exitCode !== null) return;
    if (process.platform === "win32")
      runProgram("taskkill", ["/pid", String(child.pid), "/t", "/f"], { signal: AbortSignal.timeout(10_000) }).catch(
        () => {},
      );
    else if (detached) process.kill(-child.pid, "SIGKILL");
    else child.kill();
  };
  signal.addEventListener("abort", stop);
  const said = { stdout: "", log: "" };
  const add = (key: keyof typeof said) => (text: string) => {
    said[key] += text;
    if (said[key].length > MAX_OUTPUT) said[key] = said[key].slice(-MAX_OUTPUT / 2);
  };
  child.stdout?.setEncoding("utf8").on("data", add("stdout")).on("data", add("log"));
  child.stderr?.setEncoding("utf8").on("data", add("log"));
  return new Promise<Outcome>((resolve, reject) => {
    child
      .on("error", reject)
      .on("exit", () => {
        signal.removeEventListener("abort", stop);
        const letGo = (): unknown => [child.stdout?.destroy(), child.stderr?.destroy()];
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
