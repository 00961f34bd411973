import fs from "node:fs";
import path from "node:path";
import { stringify } from "smol-toml";
import { expect, test } from "vitest";
import { compare } from "../../electron/engine/operations";
import { scratch, unknot } from "../support/context";
import { pins } from "../support/engine";
import { listen, serveIndex } from "../support/index-server";
import { sha256 } from "../support/wheels";
import { edges, INDEX, LINUX, project, solve, solveFile } from "./support";

const COMMIT = "a".repeat(40);
const OFFLINE = { offline: true };
const WINDOWS = { target: { ...LINUX, platform: "windows" } };

/** One project in each tool's words: base and check[x], with lint in the group dev. */
function lockedProjects({ url, origin, wheels }) {
  const fileOf = (name, version) => {
    const { filename, bytes } = wheels.find((each) => each.filename.startsWith(`${name}-${version}`));
    return { file: filename, url: `${origin}/files/${filename}`, hash: `sha256:${sha256(bytes)}` };
  };
  const versions = { base: "2", check: "1", fast: "1", lib: "2", lint: "1", win: "1" };
  const each = (entry, more) =>
    Object.entries(versions).map(([name, version]) => ({
      name,
      version,
      ...entry(name, fileOf(name, version)),
      ...more[name],
    }));
  const onWindows = "sys_platform == 'win32'";
  const needs = ["base<3", "check[x]"];
  const pyproject = project("app", needs, '[dependency-groups]\ndev = ["lint"]');
  const poetry = (hasGroups) =>
    each(
      (name, { file, hash }) => ({
        files: [{ file, hash }],
        source: { type: "legacy", url, reference: "own" },
        ...(hasGroups && { groups: [name === "lint" ? "dev" : "main"] }),
      }),
      {
        base: { dependencies: { lib: ">=2,<3" } },
        check: {
          dependencies: { fast: { version: "*", optional: true }, win: { version: "*", markers: onWindows } },
          extras: { x: ["fast"] },
        },
        win: hasGroups && { markers: onWindows },
      },
    );
  const app = {
    name: "app",
    source: { virtual: "." },
    dependencies: [{ name: "base" }, { name: "check", extra: ["x"] }],
    "dev-dependencies": { dev: [{ name: "lint" }] },
    metadata: {
      "requires-dist": [
        { name: "base", specifier: "<3" },
        { name: "check", extras: ["x"] },
      ],
      "requires-dev": { dev: [{ name: "lint" }] },
    },
  };
  const uv = each((_, { url: address, hash }) => ({ source: { registry: url }, wheels: [{ url: address, hash }] }), {
    base: { dependencies: [{ name: "lib" }] },
    check: { dependencies: [{ name: "win", marker: onWindows }], "optional-dependencies": { x: [{ name: "fast" }] } },
  });
  const pdm = each(
    (name, { file, hash }) => ({ files: [{ file, hash }], groups: [name === "lint" ? "dev" : "default"] }),
    {
      base: { dependencies: ["lib<3,>=2"] },
      check: { dependencies: [`win; ${onWindows}`] },
      win: { marker: onWindows },
    },
  );
  const pipenv = each((_, { hash }) => ({ hashes: [hash] }), { win: { markers: onWindows } }).map(
    ({ name, version, ...rest }) => [name, { ...rest, version: `==${version}` }],
  );
  return {
    uv: {
      "uv.lock": stringify({ version: 1, "requires-python": ">=3.8", package: [app, ...uv] }),
      "pyproject.toml": pyproject,
    },
    poetry: {
      "poetry.lock": stringify({
        package: poetry(true),
        metadata: { "lock-version": "2.1", "python-versions": "^3.8" },
      }),
      "pyproject.toml": pyproject,
    },
    "poetry 1": {
      "poetry.lock": stringify({
        package: poetry(false),
        metadata: { "lock-version": "2.0", "python-versions": "^3.8" },
      }),
      "pyproject.toml": pyproject,
    },
    pdm: {
      "pdm.lock": stringify({
        metadata: { groups: ["default", "dev"], lock_version: "4.5.0", targets: [{ requires_python: ">=3.8" }] },
        package: [
          ...pdm,
          { name: "check", version: "1", extras: ["x"], groups: ["default"], dependencies: ["check==1", "fast"] },
        ],
      }),
      "pyproject.toml": `${pyproject}[[tool.pdm.source]]\nname = "pypi"\nurl = "${url}"\n`,
    },
    pipenv: {
      "Pipfile.lock": JSON.stringify(
        {
          _meta: { "pipfile-spec": 6, sources: [{ name: "own", url }] },
          default: Object.fromEntries(pipenv.filter(([name]) => name !== "lint")),
          develop: Object.fromEntries(pipenv.filter(([name]) => name === "lint")),
        },
        null,
        4,
      ),
      Pipfile: `[[source]]\nname = "own"\nurl = "${url}"\n[packages]\nbase = "<3"\ncheck = { extras = ["x"] }\n[dev-packages]\nlint = "*"\n`,
    },
  };
}

test.for(["uv", "poetry", "poetry 1", "pdm", "pipenv"])(
  "the lock of %s opens with no network, and is filled in where there is one",
  async (tool) => {
    const server = await serveIndex(INDEX);
    const files = lockedProjects(server)[tool];
    const offline = await solveFile(files, {}, OFFLINE);
    expect(pins(offline)).toBe("base==2 check==1 fast==1 lib==2");
    const rest = { uv: ["base → lib", "check → fast"], pipenv: ["lock → fast==1", "lock → lib==2"] }[tool] ?? [
      expect.stringMatching(/^base → lib.*<3/),
      "check → fast",
    ];
    expect(edges(offline).sort().reverse()).toEqual(["you → check", "you → base<3", ...rest.reverse()]);
    expect(pins(await solveFile(files, { groups: ["dev"], ...WINDOWS }, OFFLINE))).toBe(
      "base==2 check==1 fast==1 lib==2 lint==1 win==1",
    );
    expect(server.log).toEqual([]);

    const online = await solveFile(files);
    expect([edges(online), online.warnings]).toEqual([
      ["you → base<3", "you → check", "base → lib>=2,<3", "check → fast"],
      [],
    ]);
    expect(online.packages.map(({ requested, file }) => [requested, Boolean(file.url)])).toEqual([
      [true, true],
      [true, true],
      [false, true],
      [false, true],
    ]);

    const folder = scratch(files);
    const lock = path.join(folder, Object.keys(files)[0]);
    expect((await solve({ path: folder, ...OFFLINE })).project).toMatchObject({
      stale: [],
      moves: [],
      handover: undefined,
    });
    expect(pins(await solve({ lock, flags: { requirements: ["lib", "lint"], index: { url: server.url } } }))).toBe(
      "lib==2 lint==1",
    );
    const { changes } = await compare(
      lock,
      path.join(scratch({ "new.txt": "base==3\ncheck==1\nfast==1\nlib==2\nlint==1\n" }), "new.txt"),
      LINUX,
      {},
    );
    expect(changes).toMatchObject([{ name: "base", from: "2", to: "3" }]);
  },
);

test("a lock with only hashes installs those files and no others, and audits what is installed", async () => {
  const server = await serveIndex(INDEX);
  const files = lockedProjects(server).poetry;
  const cwd = scratch(files);
  expect((await unknot(cwd, "install", "-r", "poetry.lock", "--group", "dev", "--venv", "v")).stderr).toContain(
    "5 packages",
  );
  expect(await unknot(cwd, "audit", "--venv", "v", "--against", "poetry.lock")).toMatchObject({ code: 0 });
  const hash = sha256(server.wheels.find(({ filename }) => filename.startsWith("lib-2")).bytes);
  fs.writeFileSync(path.join(cwd, "poetry.lock"), files["poetry.lock"].replace(hash, "0".repeat(64)));
  expect((await unknot(cwd, "audit", "--venv", "v", "--against", "poetry.lock")).stdout).toMatch(/lib.*0000/);
  const refused = await unknot(cwd, "install", "--venv", "w");
  expect([refused.code, refused.stderr, fs.existsSync(path.join(cwd, "w"))]).toEqual([
    1,
    expect.stringMatching(/hash/),
    false,
  ]);
});

test("a repository and a folder with a dynamic version need neither git nor a build", async () => {
  const lock = {
    version: 1,
    "requires-python": ">=3.8",
    package: [
      {
        name: "app",
        source: { editable: "." },
        dependencies: [{ name: "far" }, { name: "near" }],
        metadata: { "requires-dist": [{ name: "far" }, { name: "near" }] },
      },
      { name: "far", version: "0.5", source: { git: `https://git.invalid/far?branch=main#${COMMIT}` } },
      {
        name: "near",
        source: { editable: "near" },
        dependencies: [{ name: "far" }],
        metadata: { "requires-dist": [{ name: "far", specifier: "<1" }] },
      },
    ],
  };
  const sources =
    '[tool.uv.sources]\nfar = { git = "https://git.invalid/far", branch = "main" }\nnear = { path = "near" }';
  const files = {
    "uv.lock": stringify(lock),
    "pyproject.toml": `[project]\nname = "app"\ndynamic = ["dependencies"]\n${sources}`,
    "near/setup.py": "raise SystemExit(1)",
  };
  for (const resolution of [await solveFile(files, {}, OFFLINE), await solve({ path: scratch(files), ...OFFLINE })]) {
    expect([pins(resolution), resolution.warnings]).toEqual(["far==0.5 near==0+unknown", []]);
    expect(edges(resolution)).toEqual(["you → far", "you → near", "near → far<1"]);
    expect(resolution.packages[0].file.source).toMatchObject({ kind: "git", commit: COMMIT, revision: "main" });
  }
});

test("an index that never answers delays a lock, and does not stop it", async () => {
  const { wheels } = await serveIndex(INDEX);
  const { origin } = await listen(() => {});
  const resolution = await solveFile(lockedProjects({ origin, url: `${origin}/simple/`, wheels }).uv);
  expect(pins(resolution)).toBe("base==2 check==1 fast==1 lib==2");
  expect(resolution.warnings).toEqual([
    expect.stringContaining("those of base and check could not be looked up: the index did not answer"),
  ]);
});

test("a warning about missing ranges gives the cause for a package that it names", async () => {
  const entry = (name, dependencies) => ({
    name,
    version: "1",
    source: { registry: "http://127.0.0.1:1/simple" },
    wheels: [{ url: `http://127.0.0.1:1/${name}-1-py3-none-any.whl` }],
    dependencies: dependencies.map((each) => ({ name: each })),
  });
  const app = { name: "app", source: { virtual: "." }, dependencies: [{ name: "alone" }, { name: "parent" }] };
  const lock = { version: 1, package: [app, entry("alone", []), entry("parent", ["child"]), entry("child", [])] };
  expect((await solveFile({ "uv.lock": stringify(lock) }, {}, OFFLINE)).warnings).toEqual([
    expect.stringMatching(/those of parent could not be looked up: \S+parent-1/),
  ]);
});

test.each([
  ['```json\n{\n"a": 1\n}\n```\n', 'line 1: not valid JSON: "`" cannot stand here'],
  ['{\n"a": NaN,\n"b": "position 1"\n}\n', 'line 2: not valid JSON: "N" cannot stand here'],
  ['{\r\n"a": [\r\n<<<<<<< HEAD\r\n1]\r\n}\r\n', 'line 3: not valid JSON: "<" cannot stand here'],
  ['{\n"a": [1,\n],\n"b": 2\n}\n', 'line 3: not valid JSON: "]" cannot stand here'],
  ['{\n"a": 1,\n}\n', 'line 3: not valid JSON: "}" cannot stand here'],
  ['{\n"a": "open\n}\n', 'line 2: not valid JSON: "\\n" cannot stand here'],
  ['{\n"a": tru', "line 2: not valid JSON: it ends too soon"],
])("a fault in a JSON lock is reported at its line: %j", async (text, message) => {
  await expect(solveFile({ "Pipfile.lock": text }, {}, OFFLINE)).rejects.toThrow(`Pipfile.lock, ${message}`);
});

test("a lock of an unknown version, or for another Python, is refused by name", async () => {
  const all = lockedProjects(await serveIndex(INDEX));
  const changed = (tool, from, to) => {
    const [[name, text]] = Object.entries(all[tool]);
    return solveFile({ [name]: text.replace(from, to) }, {}, OFFLINE);
  };
  await expect(changed("uv", "version = 1", "version = 2")).rejects.toThrow(
    "uv.lock, line 1: Unknot does not read version 2 of uv.lock",
  );
  await expect(changed("poetry", '"2.1"', '"3.0"')).rejects.toThrow("does not read lock-version 3.0 of poetry.lock");
  await expect(changed("pdm", "4.5.0", "5.0")).rejects.toThrow("does not read lock_version 5.0 of pdm.lock");
  await expect(changed("pipenv", ": 6", ": 7")).rejects.toThrow(
    "line 3: Unknot does not read pipfile-spec 7 of Pipfile.lock",
  );
  await expect(changed("pipenv", '"default": {', '"default": {,')).rejects.toThrow(/line \d+: not valid JSON/);
  await expect(changed("uv", ">=3.8", ">=3.13")).rejects.toThrow("line 2: the lock is for Python >=3.13");
  expect((await changed("poetry", '"2.1"', '"2.9"')).warnings).toEqual([
    expect.stringContaining("lock-version 2.9 is newer than Unknot knows"),
  ]);
});

test("a pylock.toml has its manifest's roots, or else those that nothing needs", async () => {
  const { url } = await serveIndex(INDEX);
  const cwd = scratch({ "pyproject.toml": project("app", ["base<3", "lib"]) });
  await unknot(cwd, "resolve", "-r", "pyproject.toml", "-i", url, "-o", "pylock.toml");
  const opened = async () => edges(await solve({ flags: { "requirement-files": [path.join(cwd, "pylock.toml")] } }));
  expect(await opened()).toEqual(["you → base<3", "you → lib", "base → lib>=2,<3"]);
  fs.rmSync(path.join(cwd, "pyproject.toml"));
  expect(await opened()).toEqual(["lock → base==2", "base → lib>=2,<3"]);
  expect((await unknot(cwd, "why", "lib", "--offline")).stdout).toMatch(
    /^lib 2 is needed by base\.\s+1\. the lock has base==2/,
  );
});

test("markers count in every lock that versions are kept from", async () => {
  const server = await serveIndex(INDEX);
  const forked = [
    ["1", "os_name == 'posix'"],
    ["2", "os_name == 'nt'"],
  ];
  const folder = scratch({
    "pins.txt": forked.map(([version, marker]) => `lib==${version} ; ${marker} \\\n  --hash=sha256:00\n`).join(""),
    "pylock.toml": stringify({
      "lock-version": "1.0",
      packages: forked.map(([version, marker]) => ({ name: "lib", version, marker: `${marker} and 'a' in extras` })),
    }),
    "was.lock": stringify({
      version: 1,
      "requires-python": ">=3",
      package: forked.map(([version, marker]) => ({
        name: "lib",
        version,
        source: { registry: server.url },
        "resolution-markers": [marker],
      })),
    }),
  });
  for (const name of fs.readdirSync(folder)) {
    const kept = async (more) =>
      pins(
        await solve({
          lock: path.join(folder, name),
          flags: { requirements: ["lib"], index: { url: server.url }, ...more },
        }),
      );
    expect([name, await kept({}), await kept(WINDOWS)]).toEqual([name, "lib==1", "lib==2"]);
  }
});

test("-o is not emptied by an input that asks for nothing, and is never another tool's lock", async () => {
  const cwd = scratch({ "pyproject.toml": "[tool.black]\n", "o.txt": "lib==1\n", "uv.lock": "theirs" });
  const [emptied, theirs] = await Promise.all(
    ["o.txt", "uv.lock"].map((name) => unknot(cwd, "resolve", "-r", "pyproject.toml", "--no-index", "-o", name)),
  );
  expect(emptied).toMatchObject({ code: 2, stderr: expect.stringContaining("o.txt was left as it is") });
  expect(theirs).toMatchObject({ code: 2, stderr: expect.stringContaining("which Unknot does not write") });
  expect(["o.txt", "uv.lock"].map((name) => fs.readFileSync(path.join(cwd, name), "utf8"))).toEqual([
    "lib==1\n",
    "theirs",
  ]);
});

test.for(["uv", "poetry", "pdm", "pipenv"])("outdated says what holds a package in the lock of %s", async (tool) => {
  const server = await serveIndex(INDEX);
  const cwd = scratch({ ...lockedProjects(server)[tool], "c.txt": "lib<2.5" });
  const { stdout } = await unknot(cwd, "outdated", "--project", ".", "-c", "c.txt", "-i", server.url);
  expect(stdout).toMatch(/lib 2 \(newest: 3\)\s+base 2 needs lib>=2,<3\.\s+Your constraint allows only lib<2\.5/);
});

test("a private package of a lock is exported by its URL, or with a warning", async () => {
  const [open, corp] = [await serveIndex(INDEX), await serveIndex({ lib: { 2: [] } })];
  const files = lockedProjects({ ...open, wheels: [...corp.wheels, ...open.wheels] }).pdm;
  const source = `[[tool.pdm.source]]\nname = "corp"\nurl = "${corp.url}"\ninclude_packages = ["l?b"]\n`;
  const cwd = scratch({ ...files, "pyproject.toml": files["pyproject.toml"] + source });
  const offline = await unknot(cwd, "resolve", "--offline", "--cache-dir", scratch());
  expect(offline.stderr).toContain("A plain pin cannot say that lib must come from a certain index");
  expect((await unknot(cwd, "resolve")).stdout).toContain(`\nlib @ ${corp.origin}/`);

  const lock = path.join(scratch(lockedProjects({ ...open, url: corp.url }).uv), "uv.lock");
  expect((await solve({ lock, flags: { requirements: ["lib"], index: { url: open.url } } })).warnings).toEqual([
    expect.stringContaining(`lib was locked from ${corp.origin}`),
  ]);
});

test("the command for PDM and Pipenv deals with what their usual one would leave", async () => {
  const [open, corp] = [await serveIndex(INDEX), await serveIndex({ lib: { 2: ["fast"] } })];
  const { pdm, pipenv } = lockedProjects(open);
  const commandFor = async (files, flags = {}) =>
    (await solve({ path: scratch(files), flags })).project.handover?.command;
  const withExtra = pdm["pyproject.toml"].replace("[dep", 'optional-dependencies.f = ["acme"]\n[dep');
  expect(await commandFor({ ...pdm, "pyproject.toml": withExtra }, { extras: ["f"] })).toBe(
    "pdm lock --update-reuse -G dev,f",
  );
  const tied = {
    "pdm.lock": pdm["pdm.lock"].replace("[metadata]", '[metadata]\ncontent_hash = "sha256:0"'),
    "pyproject.toml": `${pdm["pyproject.toml"]}[[tool.pdm.source]]\nname = "corp"\nurl = "${corp.url}"\ninclude_packages = ["lib"]`,
  };
  expect(await commandFor(tied)).toBe("pdm update --no-sync lib");
  expect(await commandFor(pdm, { target: { ...LINUX, python: "3.7" } })).toBeUndefined();

  const edited = (from, to) => ({
    "Pipfile.lock": pipenv["Pipfile.lock"].replace('"_meta": {', '"_meta": { "hash": { "sha256": "0" },'),
    Pipfile: pipenv.Pipfile.replace(from, to),
  });
  expect(await commandFor(edited('base = "<3"', 'base = "*"\nacme = "*"'))).toBe("pipenv upgrade --lock-only --dev");
  expect(await commandFor(edited('base = "<3"', ""))).toBe("pipenv lock");
  expect(pins(await solve({ path: scratch(edited("<3", "<4")), ...OFFLINE }))).toBe("base==2 check==1 fast==1 lib==2");
});

test("Pipenv's entry with no version, for another platform, is left to the index", async () => {
  const { pipenv } = lockedProjects(await serveIndex(INDEX));
  const lock = JSON.parse(pipenv["Pipfile.lock"]);
  lock.default.win = { version: "*", markers: "sys_platform == 'win32'" };
  const resolution = await solveFile({ ...pipenv, "Pipfile.lock": JSON.stringify(lock) }, WINDOWS);
  expect([pins(resolution), resolution.warnings]).toEqual([
    "base==2 check==1 fast==1 lib==2 win==1",
    [expect.stringContaining("has no version of win")],
  ]);
});

test("a project's pylock.toml is stale once it lacks what an extra needs", async () => {
  const { url } = await serveIndex(INDEX);
  const cwd = scratch({ "pyproject.toml": project("app", ["check"]) });
  await unknot(cwd, "resolve", "-i", url, "-o", "pylock.toml");
  fs.writeFileSync(path.join(cwd, "pyproject.toml"), project("app", ["check[x]"]));
  const { project: status } = await solve({ path: cwd, flags: { index: { url } } });
  expect(status).toMatchObject({ stale: ["it lacks fast"], moves: [{ name: "fast", to: "1" }] });
});
