// --write on locks and environments, and the window's Apply.
import { expect, test } from "vitest";
import { resolveProject } from "../../electron/engine/operations";
import { toPylock } from "../../shared/reports";
import { shellWord } from "../../shared/shell-word";
import { CLI, cannotRun, run, snapshot, unknot } from "../support/context";
import { pins } from "../support/engine";
import { setUp, wheelFor } from "./writing-support";

const INDEX = {
  web: { 1: ["core<2", "old"], 2: ["core>=2", "new"], 3: ["core>=2", "new"] },
  core: { 1: [], 2: [], 3: [] },
  new: { 1: [] },
  old: { 1: [] },
  util: { 1: [], 2: [] },
};
const WEB = { packages: ["web<3"] };

/** A project whose pylock.toml has these pins. */
async function locked(requirements = ["web==1", "util==1"], index = INDEX, options = {}) {
  const place = await setUp(index, options);
  const solve = async (...lines: string[]) => resolveProject(await place.open({ flags: { requirements: lines } }), {});
  const names = requirements.map((each) => each.replace(/=.*/, ""));
  place.put({
    "pyproject.toml": `[project]\nname = "p"\nversion = "1"\ndependencies = ${JSON.stringify(names)}\n`,
    "pylock.toml": toPylock(await solve(...requirements)),
  });
  return { ...place, solve, written: (goals: object = WEB) => place.upgrade(goals, { path: place.folder }) };
}

test("Unknot's pylock.toml keeps its comments, its line ends and its other entries", async () => {
  const { put, read, written, solve } = await locked();
  const noted = (text: string, inner: string, outer: string) =>
    `${text}\n[tool.ours]\nkey = 1\n`
      .replace('[[packages]]\nname = "util"\n', '# Held for now.\n[[packages]]\nname = "util"  # ours\n')
      .replace('[[packages]]\nname = "web"\n', `# The framework.\n${outer}[[packages]]\nname = "web"${inner}\n`)
      .replaceAll("\n", "\r\n");
  put({ "pylock.toml": noted(read("pylock.toml"), "  # see #1", "") });
  await written();
  expect(read("pylock.toml")).toBe(noted(toPylock(await solve("web==2", "core==2", "util==1")), "", "# see #1\n"));
  expect((await written()).written).toEqual([]);
});

test("for a new Python it takes the other wheel of a release that stays", async () => {
  const index = { web: { 1: { tag: "cp312-none-any" } } };
  const { read, written } = await locked(["web==1"], index, { files: [wheelFor("web", "1", "cp313-none-any")] });
  await written({ toPython: "3.13" });
  expect(read("pylock.toml")).toMatch(/^# .*3\.13.*web-1-cp313/s);
  expect(read("pylock.toml")).not.toContain("cp312");
});

test("a pylock.toml for another platform is not mixed with this one's wheels", async () => {
  const { put, read, written } = await locked();
  put({ "pylock.toml": read("pylock.toml").replaceAll("util-1-py3-none-any", "util-1-py3-none-win_amd64") });
  await expect(written()).rejects.toThrow("util-1-py3-none-win_amd64.whl, which is not for Python 3.12 on Linux");
});

test("Unknot's JSON is written again", async () => {
  const { put, read, at, upgrade, solve } = await locked();
  put({ "lock.json": JSON.stringify(await solve("web==1")) });
  await upgrade(WEB, { lock: at("lock.json"), flags: { requirements: ["web"] } });
  expect(pins(JSON.parse(read("lock.json")))).toBe("core==2 new==1 web==2");
});

test("another tool's pylock.toml and a bundle's files are left alone", async () => {
  const { put, read, at, folder, server, written, upgrade } = await locked();
  put({
    "pylock.toml": read("pylock.toml")
      .replace(/^#.*\n/, "")
      .replace('"unknot"', '"pip"'),
  });
  await unknot(folder, "bundle", "web==1", "-i", server.url, "-o", "out");
  const before = snapshot(folder);
  expect((await written()).next).toContain("was made by another tool");
  for (const name of ["pylock.toml", "requirements.txt"])
    expect((await upgrade(WEB, { lock: at(`out/${name}`), flags: { requirements: ["web"] } })).next).toContain(
      "belongs to a bundle",
    );
  expect(snapshot(folder)).toEqual(before);
});

test("a plan that cannot be installed is refused", async () => {
  const { written, folder } = await locked(["web==1"], { web: { 1: { python: "<3.13" } } });
  const before = snapshot(folder);
  await expect(written({ toPython: "3.13" })).rejects.toThrow("cannot be installed");
  expect(snapshot(folder)).toEqual(before);
});

test("Apply gives a draft that solves to the plan, and drops the pins that are spent", async () => {
  const { apply } = await locked();
  const first = await apply(WEB, "pyproject.toml", { upgrades: ["util==1"] });
  expect([first.draft.upgrades, pins(first.solved)]).toEqual([["core==2", "new==1", "web==2"], pins(first.plan)]);
  const second = await apply({ packages: ["util"], toPython: "3.13" }, "pyproject.toml", first.draft);
  expect([pins(second.solved), second.draft.target.python]).toEqual(["core==2 new==1 util==2 web==2", "3.13"]);
});

test("Apply holds a downgrade too", async () => {
  const { apply } = await locked(["util==2"]);
  const { draft, solved } = await apply({ packages: ["util<2"], allowDowngrades: true }, "pyproject.toml");
  expect([draft.upgrades, pins(solved)]).toEqual([["util==1 from 2"], "util==1"]);
});

test("Apply says so where a lock is opened by itself, and so taken as it is", async () => {
  const { put, read, apply } = await locked();
  put({ "alone/pylock.toml": read("pylock.toml") });
  await expect(apply(WEB, "alone/pylock.toml")).rejects.toThrow("run unknot upgrade --write");
});

test("with nothing locked, the next step makes a lock", async () => {
  const { upgrade, server } = await setUp(INDEX);
  const { next } = await upgrade(
    { packages: ["web<3"], allowDowngrades: true },
    { flags: { requirements: ["web>=1"] } },
  );
  expect(next).toContain(`unknot resolve "web>=1" --index-url ${server.url}`);
});

test("an environment gets the command that makes the moves, with no login in it", async (context) => {
  if (process.platform === "win32") cannotRun(context, "it needs sh");
  const { folder, server, at } = await setUp(INDEX);
  const venv = "my $env";
  await unknot(folder, "install", "web==1", "-i", server.url, "--venv", venv);
  const url = server.url.replace("//", "//me:hunter2@");
  const { stdout, stderr } = await unknot(folder, "upgrade", "web<3", "--python", venv, "-i", url, "--write");
  expect(stdout + stderr).not.toContain("hunter2");
  for (const [, words] of (stdout + stderr).matchAll(/^ +unknot ((?:un)?install .*)/gm))
    await run("sh", ["-c", `"${process.execPath}" "${CLI}" ${words}`], {
      cwd: folder,
      env: { ...process.env, UNKNOT_CACHE_DIR: at(".cache") },
    });
  expect((await unknot(folder, "freeze", "--python", venv)).stdout).toBe("core==2\nnew==1\nold==1\nweb==2\n");
});

test.each([
  ["a==1.0+cpu", "a==1.0+cpu", "a==1.0+cpu"],
  ["a b&c", '"a b&c"', '"a b&c"'],
  ["a==1!2", "'a==1!2'", "YOUR_VALUE"],
  ["$(x)", "'$(x)'", "YOUR_VALUE"],
  ["it's $x", "YOUR_VALUE", "YOUR_VALUE"],
  ["a\nb", "YOUR_VALUE", "YOUR_VALUE"],
  ["C:\\my env\\", "YOUR_VALUE", '"C:/my env/"'],
])("%j is one word in any shell", (word, posix, windows) => {
  expect([shellWord(word, false), shellWord(word, true)]).toEqual([posix, windows]);
});
