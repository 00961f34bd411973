// `verify --run` from the outside: the terminal, the library, and what a kill leaves.
import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { hasProcess } from "../../electron/engine/system";
import { verify } from "../../electron/library";
import { CLI, need, scratch, unknot, unknotWith } from "../support/context";
import { wheelFolder } from "../support/wheels";

const LOCAL = ["--no-index", "-f", "wheels"];

/** Starts a daemon, says who they both are, and hangs. */
const LINGERS = `
import os, subprocess, sys, time
daemon = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"], start_new_session=True)
with open(os.environ["PIDS"] + ".part", "w") as file:
    file.write("%d %d" % (os.getpid(), daemon.pid))
os.rename(file.name, os.environ["PIDS"])
time.sleep(120)
`;

const INDEX = {
  // Reading cannot see that the call fails.
  app: { 1: { requires: ["lib"], files: { "app/__init__.py": "import lib\nlib.start(strict=True)" } } },
  lib: { 1: { files: { "lib/__init__.py": "def start(): pass" } } },
  lingers: { 1: { files: { "lingers/__init__.py": LINGERS } } },
};

/** A zombie is dead, though nobody in a container may ever collect it. */
function isAlive(pid: number) {
  try {
    return !/\) Z/.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return hasProcess(pid);
  }
}

test("what follows -- is the command, which needs --run", async () => {
  const cwd = scratch({ ...wheelFolder(INDEX), "check.py": "import lib, sys\nprint(sys.argv[1:])\nsys.exit(3)" });
  const [verifying, command] = [
    ["verify", "lib", ...LOCAL, "--format", "json"],
    ["--", "python", "check.py", "-x", "--", "a b"],
  ];
  const { code, stdout } = await unknot(cwd, ...verifying, "--run", ...command);
  expect(JSON.parse(stdout).trial.command).toMatchObject({
    verdict: "fails",
    exitCode: 3,
    output: "['-x', '--', 'a b']\n",
  });
  expect(code).toBe(1);
  expect(await unknot(cwd, ...verifying, ...command)).toMatchObject({
    code: 2,
    stderr: "error: a command after -- needs --run\n",
  });
});

test("the library runs a command, and stops it at the time limit", async (context) => {
  const cwd = scratch(wheelFolder(INDEX));
  const { trial } = await verify({
    requirements: ["lib"],
    noIndex: true,
    findLinks: [path.join(cwd, "wheels")],
    cacheDir: path.join(cwd, "cache"),
    python: need(context, "python"),
    run: { command: ["python", "-c", "import time; time.sleep(120)"], timeLimitSeconds: 0.2 },
  });
  expect(trial.command).toMatchObject({ verdict: "fails", timedOut: true, exitCode: null });
});

/** Kills a trial whose package hangs, waits until nothing is left, and returns the name that its folder had. */
async function killed(signal: NodeJS.Signals, cwd: string, temporary: string) {
  const file = path.join(cwd, "pids");
  const env = { ...process.env, TMPDIR: temporary, TEMP: temporary, PIDS: file };
  const words = [CLI, "verify", "lingers", ...LOCAL, "--run", "--cache-dir", "cache"];
  const child = spawn(process.execPath, words, { cwd, env, stdio: "ignore" });
  onTestFinished(() => void child.kill());
  await expect.poll(() => fs.existsSync(file)).toBe(true);
  const pids = fs.readFileSync(file, "utf8").split(" ").map(Number);
  const [folder] = fs.readdirSync(temporary);
  expect(pids.map(isAlive)).toEqual([true, true]);
  child.kill(signal);
  await expect.poll(() => [...[child.pid, ...pids].filter(isAlive), ...fs.readdirSync(temporary)]).toEqual([]);
  return folder;
}

test("Ctrl+C leaves no process and no folder", async () => {
  await killed("SIGINT", scratch(wheelFolder(INDEX)), scratch());
});

test("nor does kill -9, and the next trial sweeps up what a power cut would leave", async () => {
  const [cwd, temporary] = [scratch(wheelFolder(INDEX)), scratch()];
  const abandoned = await killed("SIGKILL", cwd, temporary);
  const inUse = abandoned.replace(/-\d+-(?=\w+$)/, `-${process.pid}-`);
  for (const name of [abandoned.replace(/\w+$/, "abcdef"), inUse]) fs.mkdirSync(path.join(temporary, name));

  const env = { TMPDIR: temporary, TEMP: temporary };
  const { code, stdout, stderr } = await unknotWith(env, cwd, "verify", "app", ...LOCAL, "--run");
  expect(stderr).toContain("It is no sandbox");
  expect(stdout).toContain("app: TypeError: start() got an unexpected keyword argument 'strict'");
  expect(code).toBe(1);
  expect(fs.readdirSync(temporary)).toEqual([inUse]);
});
