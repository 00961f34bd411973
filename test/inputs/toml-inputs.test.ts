import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { stringify } from "smol-toml";
import { expect, test } from "vitest";
import { describedTarget, parsePlatform } from "../../shared/packaging/target";
import { positionKey, tomlPositions } from "../../shared/toml-positions";
import { scratch, unknot } from "../support/context";
import { inputsOf, LINUX_312, newEngine, pins } from "../support/engine";
import { serveIndex } from "../support/index-server";
import { flitProject, linesOf, serveWithBackends, under } from "../support/projects";
import { sha256 } from "../support/wheels";

const INDEX = {
  base: { 1: ["lib<2"] },
  lib: { 1: [], 2: [], 3: [] },
  fast: { 1: [] },
  win: { 1: [] },
  lint: { 1: [], 2: [] },
  check: { 1: { extras: ["x"], requires: ['win; extra == "x"'] } },
};
const PYPROJECT = `[project]
name = "My.App"
dynamic = ["version"]
requires-python = ">=3.13"
dependencies = ["base"]

[project.optional-dependencies]
Go_Fast = ["fast"]
windows = ["win"]
all = ["my-app[go-fast]", "my_app[windows,all]; os_name == 'nt'"]

[dependency-groups]
lint = ["lint"]
dev = [{ include-group = "Lint" }, "check", "my-app[go-fast]"]

[tool.uv]
override-dependencies = ["lib>=2"]
constraint-dependencies = ["lib<3", "lint<2"]
`;

async function solve(files, data = {}, target = LINUX_312) {
  const { url } = await serveIndex(INDEX);
  const inputs = await inputsOf(
    { "requirement-files": Object.keys(files).slice(0, 1), index: { url }, ...data },
    scratch(files),
  );
  return newEngine().resolve(inputs, target);
}

test("a pyproject.toml gives its dependencies, the chosen extras and groups, and uv's lists", async () => {
  const files = { "pyproject.toml": PYPROJECT };
  const plain = await solve(files);
  expect(pins(plain)).toBe("base==1 lib==2");
  expect(plain.warnings).toEqual([expect.stringMatching(/line 4: the project is for Python >=3.13/)]);
  expect(plain.dependencies[0].origin.line).toBe(5);
  expect(pins(await solve(files, { extras: ["ALL"] }))).toBe("base==1 fast==1 lib==2");
  expect(pins(await solve(files, { extras: ["all"] }, describedTarget("3.13", parsePlatform("windows"))))).toBe(
    "base==1 fast==1 lib==2 win==1",
  );
  expect(pins(await solve(files, { "all-extras": true }))).toBe("base==1 fast==1 lib==2 win==1");
  expect(pins(await solve(files, { groups: ["dev"] }))).toBe("base==1 check==1 fast==1 lib==2 lint==1");
  expect(pins(await solve(files, { "requirement-files": [], groups: ["lint"] }))).toBe("lint==1");
  expect(pins(await solve(files, { "requirement-files": [], groups: ["lint", "dev"] }))).toBe(
    "base==1 check==1 fast==1 lib==2 lint==1",
  );
  expect(pins(await solve({ "sub/x.toml": PYPROJECT }, { "requirement-files": [], groups: ["sub/x.toml:lint"] }))).toBe(
    "lint==1",
  );
  await expect(solve(files, { extras: ["fats"] })).rejects.toThrow(
    "there is no extra named fats; there are Go_Fast, windows and all",
  );
});

test("its faults are reported together", async () => {
  const text =
    '[project]\nname = "a"\ndependencies = [\n  "ok", "b=1",\n]\n[dependency-groups]\nx = [{include-group = "y"}]\ny = [{include-group = "x"}, {include-group = "z"}]\n';
  const { message } = await solve({ "pyproject.toml": text }, { groups: ["x"] }).catch((error) => error);
  expect(message.split("\n").map((line) => line.replace(/^.*?toml, /, ""))).toEqual([
    expect.stringContaining('line 4, column 11: "=1" is not'),
    "line 8, column 6: these groups include each other: x → y → x",
    "line 8, column 29: there is no group named z",
  ]);
  await expect(solve({ "pyproject.toml": '[project]\n\ndependencies = "a"' })).rejects.toThrow(
    'line 3: "dependencies": expected array',
  );
});

test("uv's sources keep a private name off the public index", async () => {
  const own = await serveIndex({ lint: { 1: [] } });
  const text = `[project]\nname = "a"\ndependencies = ["lib", "lint", "fast"]\n[tool.uv.sources]\nlib = { path = "lib", editable = true }\nlint = { index = "own" }\n[[tool.uv.index]]\nname = "own"\nurl = "${own.url}"\nexplicit = true\n`;
  const resolution = await solve({ "pyproject.toml": text, ...under("lib", flitProject("lib", "0.1")) });
  expect(pins(resolution)).toBe("fast==1 lib==0.1 lint==1");
  expect(resolution.packages[1].file.source).toMatchObject({ kind: "directory", editable: true });
  expect(own.log.filter((each) => each.path.startsWith("/simple")).map((each) => each.path)).toEqual(["/simple/lint/"]);
});

test("a workspace's members, and their own sources, are local too", async () => {
  const base = flitProject("base", "0.1", { requires: ["lib"] });
  const resolution = await solve({
    "pyproject.toml":
      '[project]\nname = "a"\ndependencies = ["base"]\n[tool.uv]\nresolution = "lowest"\nworkspace.members = ["parts/*"]\nsources.base.workspace = true\n',
    "parts/b/pyproject.toml": `${base["pyproject.toml"]}\n[tool.uv.sources]\nlib = { path = "../../lib" }`,
    ...under("lib", flitProject("lib", "0.2")),
  });
  expect(pins(resolution)).toBe("base==0.1 lib==0.2");
  expect(resolution.warnings).toEqual([expect.stringContaining("line 5: Unknot does not read resolution")]);
});

test("dynamic dependencies come from the back end", async (context) => {
  const { url } = await serveWithBackends(context, INDEX);
  const cwd = scratch({
    "pyproject.toml":
      '[project]\nname = "a"\nversion = "1"\ndynamic = ["dependencies"]\n[project.optional-dependencies]\nx = ["fast"]\n[tool.setuptools.dynamic]\ndependencies = { file = "needs.txt" }\n',
    "needs.txt": "base",
  });
  expect(linesOf(await unknot(cwd, "resolve", "-r", "pyproject.toml", "--extra", "x", "-i", url))).toEqual([
    "base==1",
    "fast==1",
    "lib==1",
  ]);
});

test("a fix is written into the pyproject.toml, and nothing else in it changes", async () => {
  const { url } = await serveIndex(INDEX);
  const text = "[project]\r\nname = 'a'\r\ndependencies = ['base', \"lib==2; os_name != \\\"java\\\"\"]  # ours\r\n";
  const cwd = scratch({ "pyproject.toml": text });
  expect((await unknot(cwd, "resolve", "-r", "pyproject.toml", "-i", url, "--fix", "1")).code).toBe(0);
  expect(fs.readFileSync(path.join(cwd, "pyproject.toml"), "utf8")).toBe(text.replace("lib==2", "lib==1"));
});

test("a pylock.toml gives exactly its packages that apply, from its own files", async () => {
  const { origin, wheels, log } = await serveIndex(INDEX);
  const entry = (name, version, marker?) => {
    const { filename, bytes } = wheels.find((each) => each.filename.startsWith(`${name}-${version}`));
    return {
      name,
      version,
      marker,
      wheels: [{ url: `${origin}/files/${filename}`, hashes: { sha256: sha256(bytes) } }],
    };
  };
  const packages = [
    entry("base", "1"),
    entry("lib", "2", "os_name != 'nt'"),
    entry("lib", "1", "os_name == 'nt'"),
    entry("fast", "1", "'Fast' in extras and os_name != 'nt'"),
    entry("lint", "1", "'lint' in dependency_groups"),
    entry("check", "1", "'main' in dependency_groups"),
  ];
  const lock = {
    "lock-version": "1.0",
    "created-by": "x",
    extras: ["fast"],
    "dependency-groups": ["lint"],
    "default-groups": ["main"],
    packages,
  };
  const locked = (more, data = {}) =>
    solve({ "pylock.toml": stringify({ ...lock, ...more }) }, { index: { "no-index": true }, ...data });
  const plain = await locked({});
  expect(pins(plain)).toBe("base==1 check==1 lib==2");
  expect(plain.dependencies.at(-1)).toMatchObject({ from: "base", to: "lib", state: "overruled" });
  expect(pins(await locked({}, { extras: ["fast"], groups: ["lint"] }))).toBe(
    "base==1 check==1 fast==1 lib==2 lint==1",
  );
  expect(log.filter((each) => each.path.startsWith("/simple"))).toEqual([]);
  expect((await locked({ "lock-version": "1.1" })).warnings).toEqual([
    expect.stringContaining("knows lock-version 1.0"),
  ]);
  expect(pins(await solve({ "pylock.toml": stringify(lock) }, { requirements: ["check[x]"] }))).toBe(
    "base==1 check==1 lib==2 win==1",
  );
  expect((await locked({}, { requirements: ["lib==3"] })).conflicts[0].explanation).toContain(
    "The lock holds lib at 2",
  );
  const unhashed = { ...packages[0], wheels: [{ ...packages[0].wheels[0], hashes: { blake2b: "00" } }] };
  await expect(locked({ packages: [unhashed] })).rejects.toThrow('"hashes": expected one of md5');
  await expect(locked({ "lock-version": "2.0" })).rejects.toThrow("line 1: lock-version 2.0 needs a newer Unknot");
  await expect(locked({ "requires-python": "==3.11.*" })).rejects.toThrow("the lock is for Python ==3.11.*");
  await expect(locked({ environments: ["os_name == 'nt'"] })).rejects.toThrow('the lock is only for os_name == "nt"');
  await expect(locked({ packages: [{ ...packages[0], directory: { path: "." } }] })).rejects.toThrow(
    "base needs just one of",
  );
});

test("every string of any TOML document is found at its place", () => {
  const key = fc.constantFrom("a", "b-c", "d.e", "[f]", "# g");
  const leaf = fc.oneof(fc.constantFrom('x"y', "], #", "'", ""), fc.constantFrom(1.5, -2, true, new Date(0)));
  const { table } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, leaf, fc.array(tie("value"), { maxLength: 3 }), tie("table")),
    table: fc.dictionary(key, tie("value"), { maxKeys: 3, noNullPrototype: true }),
  }));
  const found = [];
  for (const document of fc.sample(table, { seed: 11, numRuns: 400 })) {
    const text = stringify(document);
    const [positions, lines] = [tomlPositions(text), text.split("\n")];
    const visit = (value, keys) => {
      if (typeof value === "object") for (const [name, inner] of Object.entries(value)) visit(inner, [...keys, name]);
      if (typeof value !== "string") return;
      const { line, column } = positions.get(positionKey(keys));
      const rest = lines[line - 1].slice(column - 1);
      found.push(
        /^\d/.test(keys.at(-1))
          ? rest.startsWith(JSON.stringify(value))
          : rest.replace(/^"?[^=]*"? = /, "").startsWith(JSON.stringify(value)),
      );
    };
    visit(document, []);
  }
  expect(new Set(found)).toEqual(new Set([true]));
});
