// The folder that a trial works in. It goes when the trial ends, or Unknot does, or else with the next trial.
import { createHash, randomBytes } from "node:crypto";
import { mkdir, rm, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import type { Interpreter } from "../../environments";
import { attempt, entryAt, hasProcess, namesIn, realPlace, startProgram } from "../../system";
import guard from "./guard.py?raw";
import importer from "./importer.py?raw";
import watchdog from "./watchdog.py?raw";

export interface Scratch {
  folder: string;
  /** A Python from outside the folder, since Windows cannot remove a program that is running. */
  python: string;
  scripts: { guard: string; importer: string };
}

/** Keeps a Python of ours from every package and every setting. */
export const BARE_PYTHON = ["-I", "-S", "-B"];

/** Containers may share a temporary folder, and a process id means something on one machine only. */
const MACHINE = createHash("sha256").update(os.hostname()).digest("hex").slice(0, 4);
const NAME = /^unknot-trial-([\da-f]{4})-(\d{1,10})-[\da-f]{6}$/;
const WEEK_MS = 7 * 24 * 3600_000;

function remove(folder: string): Promise<boolean> {
  return rm(folder, { recursive: true, force: true, maxRetries: 3 }).then(
    () => true,
    () => false,
  );
}

/** Removes what is left of trials whose watchdog died too, as in a power cut. */
async function sweep(parent: string): Promise<void> {
  for (const name of await namesIn(parent)) {
    const [, machine, pid] = NAME.exec(name) ?? [];
    const stats = machine ? attempt(() => entryAt(path.join(parent, name))) : undefined;
    if (!stats?.isDirectory() || stats.uid !== (process.getuid?.() ?? stats.uid)) continue;
    const isAbandoned = (machine === MACHINE && !hasProcess(Number(pid))) || Date.now() - stats.mtimeMs > WEEK_MS;
    if (isAbandoned) await remove(path.join(parent, name));
  }
}

export async function withScratch<T>(interpreter: Interpreter, use: (scratch: Scratch) => Promise<T>): Promise<T> {
  const python = interpreter.executable;
  const parent = realPlace(os.tmpdir());
  await sweep(parent);
  const folder = path.join(parent, `unknot-trial-${MACHINE}-${process.pid}-${randomBytes(3).toString("hex")}`);
  // It starts before the folder exists. It is Python because the packaged application cannot run as Node.
  const watcher = startProgram(python, [...BARE_PYTHON, "-c", watchdog, folder], {
    cwd: parent,
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
    windowsHide: true,
  });
  const ended = new Promise((resolve) => watcher.on("error", resolve).on("exit", resolve));
  watcher.stdin?.on("error", () => {});
  try {
    await mkdir(folder, { mode: 0o700 });
    const scripts = { guard: path.join(folder, "guard.py"), importer: path.join(folder, "importer.py") };
    await writeFile(scripts.guard, guard);
    await writeFile(scripts.importer, importer);
    return await use({ folder, python, scripts });
  } finally {
    // The watchdog tries harder, as a read-only folder needs.
    if (await remove(folder)) watcher.kill("SIGKILL");
    watcher.stdin?.end();
    await ended;
  }
}
