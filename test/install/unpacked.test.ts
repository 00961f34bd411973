import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { listTree } from "../../electron/engine/system";
import { unknot, unknotWith } from "../support/context";
import { setUp } from "../support/installs";

const SOURCE = "answer = 42\n";
/** The noise makes it large enough to be kept unpacked. */
const INDEX = {
  a: { 1: { files: { "a/code.py": SOURCE, "a/noise": randomBytes(100_000), "a/tool": ["#!/bin/sh\n", 0o100755] } } },
};

/** `install` makes a new environment with the one cache, and gives the path of its a/code.py. */
async function setUpCache(context) {
  const { cwd, server, venv } = await setUp(context, INDEX);
  let count = 0;
  async function install(env = {}) {
    const copy = path.join(cwd, `venv-${++count}`);
    fs.cpSync(venv, copy, { recursive: true, verbatimSymlinks: true });
    const { code, stderr } = await unknotWith(env, cwd, "install", "a", "--venv", copy, "-i", server.url);
    expect(code, stderr).toBe(0);
    const file = listTree(copy).files.find((each) => each.endsWith("code.py"));
    expect(fs.readFileSync(file, "utf8")).toBe(SOURCE);
    return { file, copy, links: fs.statSync(file).nlink, remove: () => fs.rmSync(copy, { recursive: true }) };
  }
  return { cwd, install, unpacked: () => listTree(path.join(cwd, ".cache", "v1", "unpacked")).files };
}

test("a file is linked into one environment at most, and an edit there reaches no other", async (context) => {
  const { cwd, install } = await setUpCache(context);
  const first = await install();
  const second = await install();
  expect([first.links, second.links]).toEqual([2, 1]);

  // Neither its size nor its time gives this edit away.
  const stamp = path.join(cwd, "stamp");
  fs.cpSync(first.file, stamp, { preserveTimestamps: true });
  fs.writeFileSync(first.file, SOURCE.replace("42", "43"));
  fs.utimesSync(first.file, fs.statSync(stamp).atime, fs.statSync(stamp).mtimeMs / 1000);
  expect(fs.readFileSync(second.file, "utf8")).toBe(SOURCE);
  const third = await install();
  for (const { copy } of [second, third]) expect((await unknot(cwd, "check", "--files", "--venv", copy)).code).toBe(0);
  // The spoilt entry has gone, and is made again.
  expect((await install()).links).toBe(2);
});

test.for([
  ["written to", (file) => fs.writeFileSync(file, SOURCE.replace("42", "43"))],
  ["appended to", (file) => fs.appendFileSync(file, "\n")],
  ["made read-only", (file) => fs.chmodSync(file, 0o444)],
])("a file that was %s in an environment that has gone does not come back so", async ([, spoil], context) => {
  const { install } = await setUpCache(context);
  const first = await install();
  const { mode } = fs.statSync(first.file);
  spoil(first.file);
  first.remove();
  expect(fs.statSync((await install()).file).mode).toBe(mode);
});

test("a damaged entry heals itself, and links can be turned off", async (context) => {
  const { install, unpacked } = await setUpCache(context);
  expect((await install({ UNKNOT_LINK_MODE: "copy" })).links).toBe(1);
  for (const file of unpacked()) fs.truncateSync(file, 3);
  await install();
  const { file, links } = await install();
  expect(links).toBe(2);
  if (process.platform !== "win32") expect(fs.statSync(path.join(file, "..", "tool")).mode & 0o100).toBe(0o100);
});

test("a large wheel is checked as a small one is", async (context) => {
  const stale = { a: { 1: { ...INDEX.a[1], tamper: { "a/code.py": "other" } } } };
  const { cli, listed } = await setUp(context, stale, { hashes: false });
  for (const _cache of ["cold", "warm"])
    expect((await cli("install", "a")).stderr).toMatch(
      /a\/code.py does not have the hash that its RECORD lists.*--generate-hashes/,
    );
  expect(listed()).toBe("");
});
