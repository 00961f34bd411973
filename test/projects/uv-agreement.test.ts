// The real uv is the judge of what its lock means, and of when that is stale.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { compare } from "../../electron/engine/operations";
import { need, run, scratch, unknot, write } from "../support/context";
import { pins } from "../support/engine";
import { serveIndex } from "../support/index-server";
import { executableIn } from "../support/tools";
import { INDEX, LINUX, project, solve, uvVariables } from "./support";

const indexTable = (url, rest = "default = true") => `[[tool.uv.index]]\nurl = "${url}"\n${rest}\n`;

async function locked(context, filesFor) {
  const [open, corp] = [await serveIndex(INDEX), await serveIndex({ acme: { 1: [] }, lib: { 1: [] } })];
  const files = filesFor(open.url, corp.url);
  const cwd = scratch(files);
  // Every manifest here names its default index.
  const env = { ...uvVariables(context, ""), UV_DEFAULT_INDEX: undefined };
  expect(files["pyproject.toml"]).toContain(indexTable(open.url));
  const uv = (...words) => run(executableIn(need(context, "peers"), "uv"), words, { cwd, env });
  expect(await uv("lock")).toMatchObject({ code: 0 });
  const exported = async (...words) =>
    (await uv("export", "--frozen", "--no-hashes", ...words)).stdout.match(/^\w+==\w+/gm).join(" ");
  const opened = (flags = {}, more = {}) => solve({ path: cwd, flags: { target: {}, ...flags }, ...more });
  return { cwd, files, uv, exported, opened, open, corp };
}

const ofIndexes = (resolution) => pins({ ...resolution, packages: resolution.packages.filter(({ index }) => index) });
const MEMBER = project(
  "mem",
  [],
  `[project.optional-dependencies]
a = ["base==1"]
b = ["base==2"]
[dependency-groups]
dev = ["lint"]
docs = ["fast"]
[tool.uv]
conflicts = [[{ extra = "a" }, { extra = "b" }]]`,
);
const WORKSPACE = '[tool.uv]\nworkspace.members = ["m"]\nsources.mem.workspace = true\n';

test("a member's conflicting extra, which the root asks for", async (context) => {
  const { exported, opened } = await locked(context, (url) => ({
    "pyproject.toml": project("app", ["mem[b]"], WORKSPACE + indexTable(url)),
    "m/pyproject.toml": MEMBER,
  }));
  expect([ofIndexes(await opened({}, { offline: true })), await exported()]).toEqual(Array(2).fill("base==2 lib==2"));
});

test("a root that is no project has its members' extras and groups, and diff sees each extra", async (context) => {
  const { cwd, uv, exported, opened } = await locked(context, (url) => ({
    "pyproject.toml": WORKSPACE + indexTable(url),
    "m/pyproject.toml": MEMBER,
  }));
  for (const [flags, words] of [
    [{}, []],
    [{ extras: ["a"], "all-groups": true }, ["--extra", "a", "--all-groups"]],
  ]) {
    const resolution = await opened(flags, { offline: true });
    expect([ofIndexes(resolution), resolution.project.stale]).toEqual([await exported(...words), []]);
  }
  const [before, after] = [path.join(scratch(), "uv.lock"), path.join(cwd, "uv.lock")];
  write(cwd, { "m/pyproject.toml": MEMBER.replace("base==2", "base==3") });
  await uv("lock");
  fs.copyFileSync(after, before);
  write(cwd, { "m/pyproject.toml": MEMBER.replace("base==2", "base==3").replace("base==1", "base==2") });
  await uv("lock");
  for (const target of [{}, LINUX])
    expect((await compare(before, after, target, {})).changes).toMatchObject([
      { name: "base", from: "1", to: "2" },
      { name: "lib", from: "1", to: "2" },
    ]);
});

test("a lock is stale just when uv says so", async (context) => {
  const { cwd, files, uv, opened, open, corp } = await locked(context, (url, other) => ({
    "pyproject.toml": project(
      "app",
      ["lib"],
      `optional-dependencies.x = ["acme"]\n[tool.uv]\nsources.acme.index = "corp"\n${indexTable(url)}${indexTable(other, 'name = "corp"\nexplicit = true')}`,
    ),
  }));
  const verdicts = [];
  for (const [from, to] of [
    ["[project]", "# A comment.\n[project]"],
    [">=3.8", ">= 3.8.0"],
    [">=3.8", ">=3.7"],
    ['version = "1"', 'version = "2"'],
    ['"app"', '"renamed"'],
    ['sources.acme.index = "corp"', ""],
    [open.url, corp.url],
  ]) {
    write(cwd, { "pyproject.toml": files["pyproject.toml"].replace(from, to) });
    verdicts.push((await opened()).project.stale.length > 0);
    expect(verdicts.at(-1), to).toBe((await uv("lock", "--check")).code !== 0);
  }
  expect(verdicts).toEqual([false, false, true, true, true, true, true]);
  expect(pins(await opened())).toBe("lib==1");
});

test("a pin leaves out the targets on which the manifest asks for another version", async (context) => {
  const { cwd, files, uv, opened } = await locked(context, (url) => ({
    "pyproject.toml": project("app", ["lib<2; os_name == 'java'", "lib<2; os_name != 'java'"], indexTable(url)),
  }));
  write(cwd, { "pyproject.toml": files["pyproject.toml"].replace("lib<2; os_name !=", "lib==2; os_name !=") });
  expect((await opened()).project.handover.command).toBe(`uv lock -P "lib==2; os_name != 'java'"`);
  expect(await uv("lock", "-P", "lib==2; os_name != 'java'")).toMatchObject({ code: 0 });
  expect((await opened()).project).toMatchObject({ stale: [], moves: [] });
});

test("an exclusion reaches the project's own lines, and an earlier output never outranks the lock", async (context) => {
  const { cwd, exported, opened } = await locked(context, (url) => ({
    "pyproject.toml": project("app", ["lint", "lib"], `[tool.uv]\nexclude-dependencies = ["lib"]\n${indexTable(url)}`),
    "out.txt": "lint==1\n",
  }));
  for (const more of [{ offline: true }, { upgrade: { strategy: "eager" } }])
    expect(pins(await opened({}, more))).toBe(await exported());
  await unknot(cwd, "resolve", "-o", "out.txt");
  expect(fs.readFileSync(path.join(cwd, "out.txt"), "utf8")).toContain("lint==2");
});
