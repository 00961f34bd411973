import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { installOrder } from "../../electron/engine/install";
import { pip, unknot, write } from "../support/context";
import { inputsOf, newEngine } from "../support/engine";
import { outline, setUp } from "../support/installs";
import { makeWheel, sha256 } from "../support/wheels";

const LIB = { 1: [], 2: [], 3: [] };

describe("what is installed takes part in the solve", () => {
  test("a new package gives way, a dependent is upgraded if it must be, and the rest is not even looked up", async (context) => {
    const index = {
      lib: LIB,
      app: { 1: ["lib<2"], 2: ["lib<3"] },
      fresh: { 1: ["lib"], 2: ["lib>=2"] },
      idle: { 1: [], 2: [] },
    };
    const { venv, server, install, review } = await setUp(context, index);
    await install("app==1", "idle==1");
    expect(outline(await review(["fresh"]))).toBe("+fresh-1");
    expect(outline(await review(["lib"], { preferences: { strategy: "eager" } }))).toBe("^app-2 ^lib-2");
    server.log.length = 0;
    const upgraded = await newEngine().review(
      await inputsOf({ requirements: ["fresh==2"], index: { url: server.url } }),
      { venv },
    );
    expect(outline(upgraded)).toBe("^app-2 +fresh-2 ^lib-2");
    expect(upgraded.plan).toMatchObject({ unmet: [], order: ["lib", "app", "fresh"] });
    expect(server.log.filter((each) => each.path.includes("idle"))).toEqual([]);
  });

  test("a dependent that cannot follow is a conflict, with fixes and two ways past it", async (context) => {
    const { venv, install, review, cli } = await setUp(context, { lib: LIB, app: { 0.1: ["lib"], 1: ["lib<2"] } });
    await install("app");
    const { resolution } = await review(["lib>=2"]);
    expect(resolution.conflicts[0].explanation).toContain(
      "app 1 is installed, and is not downgraded unless you name it",
    );
    expect(resolution.fixes).toMatchObject([
      { edits: [{ from: "lib>=2" }] },
      { rules: [{ kind: "relax", from: "app" }] },
    ]);
    expect(outline(await review(["lib>=2", "app"]))).toBe("vapp-0.1 ^lib-3");
    expect((await review(["lib>=2"], { rule: resolution.fixes[1].rules })).plan.unmet).toMatchObject([
      { from: "app", cause: "rule" },
    ]);

    expect(await cli("install", "lib>=2")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("This would break app"),
    });
    expect((await cli("install", "lib>=2", "--break-dependents")).stdout).toContain(
      "app 1 needs lib<2, and will have 3 (broken by this change)",
    );
    expect((await pip(context, venv, "check")).stdout).toBe("app 1 has requirement lib<2, but you have lib 3.\n");
  });

  test("so is one that needs a package through an extra", async (context) => {
    const web = { 1: { extras: ["fast"], requires: ["lib<2; extra == 'fast'"] } };
    const { install, review } = await setUp(context, { lib: LIB, web, app: { 1: ["web[fast]"] } });
    await install("app");
    expect(outline(await review(["lib>=2"]))).toBe("conflict");
  });

  test("so is one that works only by a rule of an earlier install", async (context) => {
    const { installWith, review } = await setUp(context, {
      lib: LIB,
      app: { 1: ["lib<2"] },
      fresh: { 1: ["lib>=2"], 2: ["lib>=3"] },
    });
    await installWith({ rule: [{ kind: "relax", requirement: "lib<3" }] }, "app");
    const beside = await review(["fresh"]);
    expect([outline(beside), beside.job.notes]).toEqual(["+fresh-1", undefined]);
    expect(outline(await review(["lib==3"]))).toBe("conflict");
    expect((await review(["lib==3"], { mode: { breakDependents: true } })).plan.unmet).toMatchObject([
      { cause: "install" },
    ]);
    expect((await review(["lib==1"])).plan).toMatchObject({ unmet: [], warnings: [] });
    expect((await review(["app"])).plan.warnings).toEqual([
      expect.stringContaining("lacks a rule of an earlier one: relax lib<3"),
    ]);
  });

  test("what is broken already blocks nothing, and naming it repairs it", async (context) => {
    const index = { lib: LIB, lost: { 1: [] }, app: { 1: ["lib<3", "lost"] }, fresh: { 1: ["lib>=2"] } };
    const { installWith, review } = await setUp(context, index);
    await installWith({ "no-deps": true }, "app", "lib==1");
    const beside = await review(["fresh"]);
    expect(outline(beside)).toBe("+fresh-1 ^lib-2");
    expect(beside.plan.unmet).toMatchObject([{ from: "app", requirement: "lost", cause: "before", accepted: true }]);
    expect(await review(["app"])).toMatchObject({ plan: { changes: [{ name: "lost" }], unmet: [] } });
  });

  test("another manager's package with no RECORD is solved around, or else written over on request", async (context) => {
    const index = { lib: LIB, fresh: { 1: ["lib"], 2: ["lib>=2"] } };
    const { site, install, review, cli } = await setUp(context, index);
    await install("lib==1");
    fs.rmSync(path.join(site, "lib-1.dist-info/RECORD"));
    write(site, { "lib-1.dist-info/INSTALLER": "rpm\n" });
    expect(outline(await review(["fresh"]))).toBe("+fresh-1");
    const refusal = /lib 1 cannot be re.*Remove it with rpm, which installed it/;
    for (const [requirements, mode] of [[["fresh==2"]], [["lib==2"]], [[], { exact: true }]])
      await expect(review(requirements, { mode })).rejects.toThrow(refusal);
    expect(await cli("uninstall", "lib")).toMatchObject({ code: 2, stderr: expect.stringMatching(refusal) });
    write(site, { "lib/rpms-own.py": "" });
    expect((await cli("install", "lib==2", "--ignore-installed", "--no-deps")).code).toBe(0);
    expect(["lib/rpms-own.py", "lib-1.dist-info"].map((name) => fs.existsSync(path.join(site, name)))).toEqual([
      true,
      false,
    ]);
  });
});

test("--exact, --force-reinstall and --ignore-installed", async (context) => {
  const { site, install, installWith, review, listed } = await setUp(context, {
    lib: LIB,
    app: { 1: ["lib"] },
    idle: { 1: [] },
    pip: { 1: [] },
  });
  await install("app", "lib==2", "idle", "pip");
  expect(outline(await review(["app"], { mode: { ignoreInstalled: true } }))).toBe("=app-1 ^lib-3");
  expect(outline(await review(["app"], { mode: { forceReinstall: true } }))).toBe("=app-1 =lib-2");
  write(site, { "lib/__init__.py": "damaged" });
  await installWith({ mode: { forceReinstall: true, exact: true } }, "app");
  expect(listed()).toBe("app-1 lib-2 pip-1");
  expect(fs.readFileSync(path.join(site, "lib/__init__.py"), "utf8")).toBe('version = "2"\n');
  expect(fs.existsSync(path.join(site, "lib-2.dist-info/REQUESTED"))).toBe(true);
});

test("the plan has download sizes, shared files and all that pip check will say, from a part of each wheel", async (context) => {
  const bulk = Buffer.concat(Array.from({ length: 4000 }, (_, i) => Buffer.from(sha256(String(i)), "hex")));
  const script = (name) => ({ [`${name}-1.dist-info/entry_points.txt`]: `[console_scripts]\nrun = ${name}:main` });
  const index = {
    first: { 1: { files: { "space/__init__.py": "", "tests/a.py": "first", ...script("first") } } },
    second: { 1: { files: { "space/__init__.py": "", "tests/a.py": "second", "mine.py": "", "bulk.bin": bulk } } },
    third: {
      1: { files: { ...script("third"), "third-1.dist-info/WHEEL": "Wheel-Version: 1.0\nTag: py2-none-any\n" } },
    },
  };
  const { venv, site, server, install, review, engine } = await setUp(context, index, { html: true });
  await install("first");
  write(site, { "mine.py": "my own" });
  server.log.length = 0;
  const { plan, job } = await review(["second", "third"]);
  expect(plan.changes.map(({ download }) => download)).toEqual(server.wheels.slice(1).map(({ bytes }) => bytes.length));
  expect(server.wheelRequests().reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(bulk.length / 10);
  expect(plan.sharedFiles).toEqual([
    { packages: ["first", "second"], files: ["space/__init__.py"], identical: true },
    { packages: ["first", "second"], files: ["tests/a.py"], identical: false },
    { packages: ["second"], files: ["mine.py"], identical: false },
    { packages: ["first", "third"], files: [expect.stringMatching(/^\w+\/run(?:\.exe)?$/)], identical: false },
  ]);
  expect(plan.unusable).toEqual([{ name: "third", version: "1", reason: "platform" }]);
  await engine.install(job);
  expect((await pip(context, venv, "check")).stdout).toBe("third 1 is not supported on this platform\n");
  expect((await review(["second"], { mode: { forceReinstall: true } })).plan.changes).toMatchObject([{ download: 0 }]);
});

test("a plan warns where a package loses its origin, or is left with another's file", async (context) => {
  const sharing = (text) => ({ 1: { files: { "shared.py": text } } });
  const { server, install, cli } = await setUp(context, { one: sharing("1"), two: sharing("2") });
  const url = `${server.origin}/files/one-1-py3-none-any.whl`;
  expect((await cli("install", url)).stdout).toContain(`+ one 1 (from ${url}`);
  expect((await cli("install", "one", "--force-reinstall", "--dry-run")).stderr).toBe(
    `warning: To install one again from ${url}, give that in place of its name\nwarning: one came from ${url}, and is replaced from an index\n`,
  );
  await install("two");
  expect((await cli("uninstall", "one", "--dry-run")).stderr).toBe("");
  expect((await cli("uninstall", "two")).stderr).toContain("one is left with another package's shared.py");
});

test("a project that is recorded twice is warned of and mended, by a lock that resolve names as one", async (context) => {
  const { cwd, venv, site, server, install, cli, listed } = await setUp(context, { lib: LIB });
  await install("lib==1");
  write(site, {
    "lib-2.dist-info/METADATA": "Name: lib\nVersion: 2\n",
    "lib-2.dist-info/RECORD": "lib/__init__.py,,\n",
  });
  for (const command of ["check", "freeze"])
    expect((await cli(command)).stderr).toContain("lib is recorded as 1 and 2");
  await unknot(cwd, "resolve", "lib==3", "-i", server.url, "--python", venv, "-o", "pylock.toml");
  await cli("install", "-r", "pylock.toml");
  expect(listed()).toBe("lib-3");
});

test("a plan can be made offline from metadata alone", async (context) => {
  const { json } = await setUp(context, { lib: LIB });
  await json("install", "lib", "--dry-run");
  expect((await json("install", "lib", "--dry-run", "--offline")).plan).toMatchObject({
    changes: [{ name: "lib" }],
    unlisted: ["lib"],
  });
});

test("a lock is installed as it stands, with no index asked, down to the very file", async (context) => {
  const { cwd, site, server, install, cli, listed } = await setUp(context, {
    lib: LIB,
    app: { 1: ["lib<2", "lost"] },
    old: { 1: ["lib<2"] },
  });
  await install("old");
  const other = makeWheel("lib", "1", { files: { "lib/patched.py": "" } });
  const entry = (name, place, bytes) =>
    `[[packages]]\nname = "${name}"\nwheels = [{ ${place}, hashes = { sha256 = "${sha256(bytes)}" } }]\n`;
  const remote = (i) =>
    entry(server.wheels[i].name, `url = "${server.origin}/files/${server.wheels[i].filename}"`, server.wheels[i].bytes);
  const head = 'lock-version = "1.0"\ncreated-by = "test"\n';
  write(cwd, {
    [other.filename]: other.bytes,
    "pylock.patched.toml": head + entry("lib", `path = "${other.filename}"`, other.bytes),
    "pylock.toml": head + remote(2) + remote(3),
  });
  server.log.length = 0;
  expect((await cli("install", "-r", "pylock.patched.toml")).stdout).toContain("= lib 1");
  expect(fs.existsSync(path.join(site, "lib/patched.py"))).toBe(true);
  expect((await cli("install", "-r", "pylock.patched.toml")).stderr).toBe("Nothing to install.\n");
  expect((await cli("install", "-r", "pylock.toml")).stdout).toMatch(
    /so says the lock.*old 1 needs lib<2.*broken by this change/s,
  );
  expect(listed()).toBe("app-1 lib-3 old-1");
  expect(server.log.filter((each) => each.path.includes("simple"))).toEqual([]);
});

test("dependencies come first, and a cycle is broken at the same place whatever the order of the input", async (context) => {
  const edges = ["a z", "z m", "m z", "m leaf", "b kept", "kept a"].map((pair) => ({
    from: pair.split(" ")[0],
    to: pair.split(" ")[1],
  }));
  const names = ["a", "b", "leaf", "m", "z"];
  expect(installOrder(names, edges)).toEqual(["leaf", "m", "z", "a", "b"]);
  expect(installOrder(names.toReversed(), edges.toReversed())).toEqual(["leaf", "m", "z", "a", "b"]);

  const { engine, review } = await setUp(context, { a: { 1: ["z"] }, z: { 1: ["m"] }, m: { 1: ["z"] } });
  const placed = [];
  await engine.install((await review(["a"])).job, {
    onProgress: ({ phase, current }) => phase === "commit" && current && placed.push(current),
  });
  expect(placed).toEqual(["m", "z", "a"]);
});
