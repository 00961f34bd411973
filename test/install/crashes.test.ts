// Real processes, killed or made to fail at each call that changes the disk.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { locateEnvironment, storeIn } from "../../electron/engine/environments";
import { needsRecovery, recover } from "../../electron/engine/transaction";
import { CLI, cannotRun, need, pip, run, scratch, snapshot, unknot, write } from "../support/context";
import { installedTree, listedIn } from "../support/installs";
import { flitProject, gitRepository } from "../support/projects";
import { executableIn, ROOT } from "../support/tools";
import { sha256, wheelFolder } from "../support/wheels";

const SEED = Number(process.env.UNKNOT_TEST_SEED ?? 1);
const LONG = 600_000;
const FAULTS = path.join(ROOT, "test/support/faults.cjs");
const LOCAL = ["--no-index", "-f", "wheels"];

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
const UPGRADE = ["install", "a==2", "stays", "--exact", ...LOCAL];

/** A number from 1 to `most` that depends only on the seed and `key`. */
const drawn = (key, most: number) => (Number.parseInt(sha256(`${SEED} ${key}`).slice(0, 8), 16) % most) + 1;

/** With the history in it, less what differs from run to run: a folder's suffix and an entry's time. */
function wholeTree(venv: string) {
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

async function setUp(context, installed = ["a==1", "gone", "stays"]) {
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

function said(child, text: string) {
  let heard = "";
  return new Promise((resolve, reject) => {
    child.stderr.on("data", (chunk) => {
      heard += chunk;
      if (heard.includes(text)) resolve(heard);
    });
    child.on("close", () => reject(new Error(`it ended without saying ${text}: ${heard}`)));
  });
}

test("killed at every step of an install and of its recovery, an environment is the old one or the new", {
  timeout: LONG,
}, async (context) => {
  const { faulty, checkpoint, countCalls, rehearse } = await setUp(context);
  const { steps, reset, verdict } = await rehearse(UPGRADE);
  const verdicts: string[] = [];
  for (let step = 1; step <= steps; step++) {
    reset();
    expect((await faulty("kill", step, UPGRADE)).code).not.toBe(0);
    if (drawn(step, 4) === 1) await faulty("kill", drawn(`recovery ${step}`, 30), ["freeze"]);
    verdicts.push(await verdict(`killed at step ${step}`));
  }
  expect(verdicts.join(" ")).toMatch(/^(?:old ){40,}(?:new ?)+$/);

  // Just before the commit there is most to roll back, and just after it most to clear away.
  const commitStep = verdicts.indexOf("new");
  for (const step of [commitStep, commitStep + 1]) {
    reset();
    await faulty("kill", step, UPGRADE);
    const backToCrash = checkpoint();
    const recoverySteps = await countCalls(["freeze"]);
    expect(recoverySteps).toBeGreaterThan(10);
    for (let second = 1; second <= recoverySteps; second++) {
      backToCrash();
      expect((await faulty("kill", second, ["freeze"])).code).not.toBe(0);
      expect(await verdict(`killed at step ${step}, then at ${second}`)).toBe(verdicts[step - 1]);
    }
  }
});

test.for([
  ["an undo is killed", "kill", ["undo"], undefined],
  ["an uninstall is killed", "kill", ["uninstall", "a", "gone"], undefined],
  ["the making of an environment is killed", "kill", ["install", "pip", ...LOCAL], []],
  ["the disk fills up", "ENOSPC", UPGRADE, undefined],
])("so it is at seeded steps when %s", { timeout: LONG }, async ([, fault, words, installed], context) => {
  const { cwd, venv, faulty, rehearse } = await setUp(context, installed);
  if (words[0] === "undo") await unknot(cwd, ...UPGRADE, "--venv", venv);
  const { steps, reset, verdict } = await rehearse(words);
  const stride = Math.ceil(steps / 12);
  const verdicts = new Set();
  for (let step = drawn(words, stride); step <= steps; step += stride) {
    reset();
    const { code, stderr } = await faulty(fault, step, words);
    const outcome = await verdict(`${fault} at step ${step}`);
    verdicts.add(outcome);
    if (fault === "kill") continue;
    expect(code).toBe(outcome === "new" ? 0 : 2);
    if (code) expect(stderr).toMatch(/^error: .*the disk is full/m);
  }
  expect(verdicts).toContain("old");
});

test("whatever next opens a half-changed environment rolls it back and says so, even where it has been moved", async (context) => {
  const { cwd, venv, halted } = await setUp(context);
  const old = installedTree(venv);
  for (const words of [
    ["tree", "--python", executableIn(venv)],
    ["check", "--python", `${venv} moved`],
  ]) {
    const child = await halted(UPGRADE, "a-2.dist-info");
    child.kill("SIGKILL");
    await once(child, "exit");
    expect(installedTree(venv)).not.toEqual(old);
    const place = words[0] === "check" ? words[2] : venv;
    fs.renameSync(venv, place);
    expect(await unknot(cwd, ...words)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("was interrupted, and has been rolled back"),
    });
    expect(installedTree(place)).toEqual(old);
  }
});

test("what pip or the user has put there since a crash survives the rollback", async (context) => {
  const { cwd, venv, site, faulty } = await setUp(context);
  await faulty("kill", 1, UPGRADE, { FAULT_PATH: "a-2.dist-info" });
  await pip(context, venv, "install", "--no-index", "-f", path.join(cwd, "wheels"), "a==0", "other");
  write(site, { gone: "in the way" });
  const { stdout, stderr } = await unknot(cwd, "check", "--files", "--venv", venv);
  expect(stderr).toContain("Another tool has installed a and other since");
  expect(stdout).toMatch(/^Nothing is broken in 4 packages/);
  expect(listedIn(site)).toBe("a-0 gone-1 other-1 stays-1");
  expect(fs.readdirSync(path.join(site, "a"))).toEqual(["__init__.py", "__pycache__"]);
  expect(fs.readdirSync(site)).toContainEqual(expect.stringMatching(/^gone\.set-aside/));

  const fresh = await setUp(context, []);
  await fresh.faulty("kill", 1, ["install", "pip", ...LOCAL], { FAULT_PATH: "pip-1.dist-info" });
  const mine = { "bin/mine": "", "scripts/mine.sh": "" };
  write(fresh.venv, mine);
  await recover(storeIn(fresh.venv), {});
  expect(Object.keys(snapshot(fresh.venv))).toEqual([".", "bin", "bin/mine", "scripts", "scripts/mine.sh"]);
});

test("an editable checkout goes with its interrupted install, and other work beside it stays", async (context) => {
  const { venv, faulty } = await setUp(context);
  const repo = gitRepository(context, flitProject("app", "1"));
  const words = ["install", "-e", `app @ ${repo.url}`, "--no-index", "-f", need(context, "backends")];
  await faulty("kill", 1, words, { FAULT_PATH: "app-1.dist-info" });
  write(venv, { "src/mine/x.py": "" });
  expect(fs.readdirSync(path.join(venv, "src"))).toEqual(["app", "mine"]);
  await recover(storeIn(venv), {});
  expect(fs.readdirSync(path.join(venv, "src"))).toEqual(["mine"]);
});

test("two Unknots take turns, and a reader waits for the files to be in place", async (context) => {
  const { venv, site, start, halted } = await setUp(context);
  const first = await halted(UPGRADE, "a-2.dist-info");
  const second = spawn(...start("kill", 0, ["install", "other", ...LOCAL]));
  await said(second, `Waiting for another Unknot (process ${first.pid})`);
  let waited = false;
  const reading = locateEnvironment({ venv }, "read", {
    onProgress() {
      waited = true;
      first.stdin.end("go");
    },
  });
  expect(await Promise.all([once(first, "exit"), once(second, "exit"), reading.then(() => waited)])).toEqual([
    [0, null],
    [0, null],
    true,
  ]);
  expect(listedIn(site)).toBe("a-2 other-1 stays-1");
});

test("installs that start together, into an environment that is not there yet, all land", async (context) => {
  const { cwd, venv } = await setUp(context, []);
  const results = await Promise.all(
    ["a", "gone", "other"].map((name) => unknot(cwd, "install", name, "pip", ...LOCAL, "--venv", venv)),
  );
  expect(results).toMatchObject([{ code: 0 }, { code: 0 }, { code: 0 }]);
  expect((await unknot(cwd, "freeze", "--venv", venv)).stdout).toBe("a==2\ngone==1\nother==1\n");
});

test("a file that is held open is tried again, and then all is rolled back", async (context) => {
  const { venv, site, faulty } = await setUp(context);
  const old = wholeTree(venv);
  const held = { FAULT_PATH: path.join("space", "shared.txt") };
  expect(await faulty("EBUSY", 1000, UPGRADE, held)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("shared.txt: another program has it open"),
  });
  expect(wholeTree(venv)).toEqual(old);
  expect((await faulty("EBUSY", 3, UPGRADE, held)).code).toBe(0);
  expect(listedIn(site)).toBe("a-2 stays-1");
});

test("site-packages may be on another disk", { timeout: LONG }, async (context) => {
  const { cwd, venv, site, faulty } = await setUp(context);
  if (process.platform !== "linux") return context.skip("only Linux is sure to have a second disk");
  const elsewhere = fs.mkdtempSync("/dev/shm/unknot-test-");
  onTestFinished(() => fs.rmSync(elsewhere, { recursive: true }));
  if (fs.statSync(elsewhere).dev === fs.statSync(venv).dev) cannotRun(context, "/dev/shm is on the same disk");
  fs.cpSync(site, elsewhere, { recursive: true });
  fs.rmSync(site, { recursive: true });
  fs.symlinkSync(elsewhere, site);
  const trees = () => [installedTree(venv), snapshot(elsewhere)];
  const old = trees();
  for (let step = drawn("disks", 15); (await faulty("kill", step, UPGRADE)).code !== 0; step += 15) {
    await locateEnvironment({ venv }, "read");
    if (listedIn(site) === "a-2 stays-1") break;
    expect(trees(), `killed at step ${step}`).toEqual(old);
  }
  expect(listedIn(site)).toBe("a-2 stays-1");
  await unknot(cwd, "undo", "--venv", venv);
  expect(trees()).toEqual(old);
});
