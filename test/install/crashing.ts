// An environment, and a real process that is killed or fails at any one step of changing it.
import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished } from "vitest";
import { storeIn } from "../../electron/engine/environments";
import { needsRecovery, recover } from "../../electron/engine/transaction";
import { CLI, need, run, scratch, snapshot, unknot } from "../support/context";
import { executableIn, ROOT } from "../support/tools";
import { sha256, wheelFolder } from "../support/wheels";

const SEED = Number(process.env.UNKNOT_TEST_SEED ?? 1);
export const LONG = 600_000;
const FAULTS = path.join(ROOT, "test/support/faults.cjs");
export const LOCAL = ["--no-index", "-f", "wheels"];

/** The upgrade replaces files, makes a folder a file, overwrites a shared file and removes a script and a package. */
const WHEELS = wheelFolder({
  a: {
    0: [],
    1: { files: { "a/thing/old.py": "", "a-1.dist-info/entry_points.txt": "[console_scripts]\na = a:main" } },
    2: { files: { "a/thing": "", "space/shared.txt": "a's", "a-2.data/data/share/a.txt": "" } },
  },
  gone: { 1: [] },
  stays: { 1: { files: { "space/shared.txt": "stays'" } } },
  other: { 1: [] },
  pip: { 1: [] },
});
export const UPGRADE = ["install", "a==2", "stays", "--exact", ...LOCAL];

/** A number from 1 to `most` that depends only on the seed and `key`. */
export const drawn = (key, most: number) => (Number.parseInt(sha256(`${SEED} ${key}`).slice(0, 8), 16) % most) + 1;

/** With the history in it, less what differs from run to run: a folder's suffix and an entry's time. */
export function wholeTree(venv: string) {
  const entries = Object.entries(fs.existsSync(venv) ? snapshot(venv) : {}).filter(([name]) => name !== ".");
  return Object.fromEntries(
    entries.map(([name, content]) => [
      name.replace(/^(\.unknot\/\d+)-\w+/, "$1"),
      name.endsWith("/entry.json")
        ? { ...JSON.parse(fs.readFileSync(path.join(venv, name), "utf8")), time: "" }
        : content,
    ]),
  );
}

export async function setUp(context, installed = ["a==1", "gone", "stays"]) {
  const cwd = scratch(WHEELS);
  const venv = path.join(cwd, "my énv");
  let site = "";
  if (installed.length) {
    await run(need(context, "python"), ["-m", "venv", "--without-pip", venv]);
    expect((await unknot(cwd, "install", ...installed, ...LOCAL, "--venv", venv)).code).toBe(0);
    site = (
      await run(executableIn(venv), ["-X", "utf8", "-c", "import gone; print(gone.__path__[0][:-5])"])
    ).stdout.trim();
  }
  const start = (fault: string, at: number, words: string[], more = {}) => [
    process.execPath,
    ["--require", FAULTS, CLI, ...words, "--venv", venv],
    {
      cwd,
      env: {
        ...process.env,
        UNKNOT_CACHE_DIR: path.join(cwd, ".cache"),
        FAULT: fault,
        FAULT_AT: String(at),
        FAULT_ROOT: venv,
        ...more,
      },
    },
  ];
  const faulty = (...words) => run(...start(...words));
  /** Returns what brings the environment back to how it is now. */
  const checkpoint = () => {
    const copy = path.join(scratch(), "copy");
    const options = { recursive: true, verbatimSymlinks: true };
    if (fs.existsSync(venv)) fs.cpSync(venv, copy, options);
    return () => {
      fs.rmSync(venv, { recursive: true, force: true });
      if (fs.existsSync(copy)) fs.cpSync(copy, venv, options);
    };
  };
  const countCalls = async (words: string[]) => {
    const { code, stderr } = await faulty("kill", 0, words);
    expect(code, stderr).toBe(0);
    return Number(/calls: (\d+)/.exec(stderr)[1]);
  };
  /** Runs the command once unharmed, to learn its steps and both trees. */
  const rehearse = async (words: string[]) => {
    const [old, reset] = [wholeTree(venv), checkpoint()];
    const steps = await countCalls(words);
    const fresh = wholeTree(venv);
    expect(fresh).not.toEqual(old);
    const verdict = async (label: string) => {
      if (needsRecovery(storeIn(venv))) await recover(storeIn(venv), {});
      const tree = wholeTree(venv);
      if (JSON.stringify(tree) === JSON.stringify(fresh)) return "new";
      expect(tree, label).toEqual(old);
      return "old";
    };
    return { steps, reset, verdict };
  };
  /** Resolves once the command stands still at its first rename of that path. */
  const halted = async (words: string[], ending: string) => {
    const child = spawn(...start("stop", 1, words, { FAULT_PATH: ending }));
    onTestFinished(() => void child.kill("SIGKILL"));
    await said(child, "stopped");
    return child;
  };
  return { cwd, venv, site, start, faulty, checkpoint, countCalls, rehearse, halted };
}

export function said(child, text: string) {
  let heard = "";
  return new Promise((resolve, reject) => {
    child.stderr.on("data", (chunk) => {
      heard += chunk;
      if (heard.includes(text)) resolve(heard);
    });
    child.on("close", () => reject(new Error(`it ended without saying ${text}: ${heard}`)));
  });
}
