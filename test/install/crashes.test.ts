// Real processes, killed or made to fail at each call that changes the disk.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { locateEnvironment, storeIn } from "../../electron/engine/environments";
import { recover } from "../../electron/engine/transaction";
import { cannotRun, need, pip, snapshot, unknot, write } from "../support/context";
import { installedTree, listedIn } from "../support/installs";
import { flitProject, gitRepository } from "../support/projects";
import { executableIn } from "../support/tools";
import { drawn, LOCAL, LONG, said, setUp, UPGRADE, wholeTree } from "./crashing";

test.for([
  ["an install is killed", "kill", UPGRADE, undefined],
  ["an undo is killed", "kill", ["undo"], undefined],
  ["an uninstall is killed", "kill", ["uninstall", "a", "gone"], undefined],
  ["the making of an environment is killed", "kill", ["install", "pip", ...LOCAL], []],
  ["the disk fills up", "ENOSPC", UPGRADE, undefined],
])(
  "an environment is the old one or the new at seeded steps when %s",
  { timeout: LONG },
  async ([, fault, words, installed], context) => {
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
  },
);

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
