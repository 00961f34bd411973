import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { locateEnvironment } from "../../electron/engine/environments";
import { describeHistory, planUndo, planUninstall, undo, uninstall } from "../../electron/engine/install";
import { CLI, need, pip, run, snapshot, unknotWith, write } from "../support/context";
import { installedTree, outline, setUp } from "../support/installs";

const INDEX = {
  app: {
    1: {
      requires: ["lib"],
      files: { "app/thing/old.py": "", "app-1.data/headers/app.h": "", "space/__init__.py": "app" },
    },
    2: { requires: ["lib>=2"], files: { "app/thing": "", "solo.py": "", "app-2.data/scripts/app": "#!python\n" } },
  },
  lib: { 1: [], 2: { requires: ["leaf"], files: { "space/__init__.py": "lib" } } },
  leaf: { 1: [] },
  other: { 1: ["leaf"], 2: [] },
};

test("undo goes back one change at a time, to the byte, and can itself be undone", async (context) => {
  const { venv, site, cli, json, python } = await setUp(context, INDEX);
  const trees = [installedTree(venv)];
  await cli("install", "app==1", "lib==1");
  await python("import app.thing.old, lib");
  write(site, { "lib/__init__.py": "# my own edit" });
  trees.push(installedTree(venv));
  await cli("install", "app==2");
  await python("import solo");
  trees.push(installedTree(venv));
  await cli("uninstall", "app");

  expect(outline(await json("undo", "--dry-run"))).toBe("+app-2");
  for (const tree of trees.toReversed()) {
    expect((await cli("undo")).code).toBe(0);
    expect(installedTree(venv)).toEqual(tree);
  }
  expect(await cli("undo")).toMatchObject({ code: 2, stderr: expect.stringContaining("nothing to undo") });
  expect((await cli("undo", "5")).stdout).toContain("+ app 2");
  expect(installedTree(venv)).toEqual(trees[2]);
  const { entries } = await json("history");
  expect(entries.map(({ id, action, undone }) => `${id} ${action}${undone ? " undone" : ""}`)).toEqual([
    "7 undo",
    "6 undo",
    "5 undo",
    "4 undo",
    "3 uninstall undone",
    "2 install",
    "1 install",
  ]);
  expect((await cli("history")).stdout).toContain("     app 1 → 2\n     + leaf 1\n     lib 1 → 2\n");
  await cli("undo", "1");
  expect(installedTree(venv)).toEqual(trees[0]);
});

test("any earlier state can be restored after any run of changes", async (context) => {
  const { venv, installWith } = await setUp(context, INDEX);
  const environment = await locateEnvironment({ venv }, "change");
  const requirement = fc.constantFrom("app==1", "app==2", "lib==1", "lib==2", "other==1", "other==2");
  const moves = fc.sample(fc.tuple(fc.constantFrom("install", "install", "uninstall", "undo"), requirement, fc.nat()), {
    seed: 6,
    numRuns: 26,
  });
  const before = new Map();
  let undone = 0;
  for (const [kind, named, chance] of moves) {
    const ids = (await describeHistory(environment)).map(({ id }) => id);
    before.set((ids[0] ?? 0) + 1, installedTree(venv));
    const mode = { breakDependents: true, exact: chance % 4 === 0, compile: chance % 3 === 0 };
    if (kind === "install") await installWith({ mode }, named);
    if (kind === "uninstall") await uninstall(await planUninstall(environment, [named.split("=")[0]], true), {});
    if (kind !== "undo" || ids.length === 0) continue;
    const id = ids[chance % ids.length];
    await undo(await planUndo(environment, id), {});
    expect(installedTree(venv), `before ${id}`).toEqual(before.get(id));
    undone++;
  }
  expect(undone).toBeGreaterThan(3);
});

test("undo leaves pip's later work alone, and refuses to go past it", async (context) => {
  const { venv, server, cli, json, listed } = await setUp(context, INDEX);
  await cli("install", "lib==2");
  await pip(context, venv, "install", "-i", server.url, "other==1");
  expect((await json("undo", "--dry-run")).plan.unmet).toMatchObject([
    { from: "other", requirement: "leaf", cause: "install" },
  ]);
  await pip(context, venv, "install", "-i", server.url, "lib==1");
  const before = snapshot(venv);
  expect(await cli("undo")).toMatchObject({
    code: 2,
    stderr: "error: change 1 cannot be undone: another tool has changed lib since\n",
  });
  expect(snapshot(venv)).toEqual(before);
  await cli("install", "other==2");
  await cli("undo");
  expect(listed()).toBe("leaf-1 lib-1 other-1");
  expect((await pip(context, venv, "uninstall", "-y", "other")).code).toBe(0);
});

test("undo says which files pip's later work has claimed or taken, and forgets no later wish", async (context) => {
  const sharing = (text) => ({ 1: { files: { "shared.py": text } } });
  const { venv, server, cli, json } = await setUp(context, { one: sharing("1"), two: sharing("2"), ...INDEX });
  await cli("install", "one");
  await cli("uninstall", "one");
  await pip(context, venv, "install", "-i", server.url, "two");
  expect((await json("undo")).plan.sharedFiles).toEqual([
    { packages: ["two", "one"], files: ["shared.py"], identical: false },
  ]);
  await cli("uninstall", "one");
  await pip(context, venv, "uninstall", "-y", "two");
  expect((await cli("undo", "--dry-run")).stderr).toContain("one comes back without shared.py");

  await cli("install", "other==1");
  await cli("install", "app==1", "--no-deps");
  await cli("install", "leaf");
  await cli("undo");
  expect((await json("uninstall", "other")).plan.orphans).toEqual([]);
});

test("history is bounded by count and by size, and can be cleared or turned off", async (context) => {
  const big = { files: { "big/data": "x".repeat(600_000) } };
  const { cwd, venv, server, install, cli, json } = await setUp(context, {
    lib: INDEX.leaf,
    other: { 1: [], 2: [] },
    big: { 1: big, 2: big },
  });
  for (let i = 0; i < 22; i++) await install(`other==${(i % 2) + 1}`);
  const ids = async () => (await json("history")).entries.map(({ id }) => id);
  expect(await ids()).toEqual(Array.from({ length: 20 }, (_, i) => 22 - i));
  const limited = (UNKNOT_HISTORY_MB, named) =>
    unknotWith({ UNKNOT_HISTORY_MB }, cwd, "install", named, "-i", server.url, "--venv", venv);
  for (const named of ["big==1", "big==2", "big==1"]) await limited("1", named);
  expect(await ids()).toEqual([25]);
  expect((await limited("lots", "lib")).stderr).toContain('UNKNOT_HISTORY_MB must be a whole number, and is "lots"');
  await cli("history", "--clear");
  expect((await limited("0", "lib")).code).toBe(0);
  expect(fs.existsSync(path.join(venv, ".unknot"))).toBe(false);
});

test("uninstall warns of dependents, and offers the orphans that the user never asked for", async (context) => {
  const { cwd, venv, cli, json, listed } = await setUp(context, { ...INDEX, top: { 1: ["app", "other==2"] } });
  const empty = installedTree(venv);
  await cli("install", "top");
  await cli("install", "other");
  expect(await cli("uninstall", "LIB", "--dry-run")).toMatchObject({
    stdout: expect.stringContaining("app 2 needs lib>=2, and will have none (broken by this change)"),
    stderr: expect.stringMatching(/warning: this breaks app\nNothing else needs leaf/),
  });
  expect((await json("uninstall", "top", "--dry-run")).plan).toMatchObject({
    removals: [{ name: "top" }],
    orphans: ["app", "leaf", "lib"],
    warnings: [expect.stringContaining("Nothing else needs other, but")],
  });
  expect((await cli("uninstall", "top", "tpo", "--orphans")).stderr).toContain("tpo is not installed");
  expect(listed()).toBe("other-2");
  write(cwd, { "in.txt": "other>=1\n./nameless\n" });
  await cli("uninstall", "-r", "in.txt");
  expect(installedTree(venv)).toEqual(empty);
});

test("in a terminal, uninstall asks", async (context) => {
  if (process.platform === "win32") return context.skip("Python has no pty there");
  const { venv, install, listed } = await setUp(context, INDEX);
  await install("app");
  const typing = (input: string) =>
    run(need(context, "python"), ["-c", TYPIST, input, process.execPath, CLI, "uninstall", "lib", "--venv", venv]);
  expect((await typing("yn")).stdout).toMatch(/Remove it too\? .*Uninstall anyway\? .*Nothing was removed/s);
  expect(listed()).toBe("app-2 leaf-1 lib-2");
  await typing("yy");
  expect(listed()).toBe("app-2");
});

const TYPIST = `
import os, pty, sys
answers = iter(sys.argv[1])
def read(terminal):
    shown = os.read(terminal, 4096)
    if b"[y/N]" in shown:
        os.write(terminal, next(answers).encode() + b"\\n")
    return shown
pty.spawn(sys.argv[2:], read)
`;
