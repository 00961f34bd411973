import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  contains,
  fromPoetryConstraint,
  parseSpecifier,
  parseVersion,
  toPoetryConstraint,
} from "../../shared/packaging";
import { need, run, scratch } from "../support/context";
import { pins } from "../support/engine";
import { serveIndex } from "../support/index-server";
import { executableIn } from "../support/tools";
import { INDEX, LINUX, project, setVariables, solve, solveFile } from "./support";

const WINDOWS = { target: { ...LINUX, platform: "windows" } };
const pagesAsked = ({ log }) => log.flatMap((each) => /^\/simple\/(.+)\/$/.exec(each.path)?.[1] ?? []).sort();

/** A public index that is the default, and a private one whose acme has a namesake there. */
async function indexes(options = {}) {
  const [open, corp] = [await serveIndex(INDEX), await serveIndex({ acme: { 1: [] }, inner: { 1: [] } }, options)];
  setVariables({ PIP_INDEX_URL: open.url });
  return { open, corp };
}

test("Poetry's constraints allow what Poetry's own parser allows", async (context) => {
  const version = fc.array(fc.nat(2), { minLength: 1, maxLength: 3 }).map((parts) => parts.join("."));
  const clause = fc.oneof(
    fc
      .tuple(fc.constantFrom("^", "~", ">=", "<", "<=", "> ", "!=", "==", "=", ""), version)
      .map((each) => each.join("")),
    fc.tuple(fc.constantFrom("", "!="), version).map(([sign, each]) => `${sign}${each}.*`),
    fc.constantFrom("*", "~=1.1", "~=0.1.2"),
  );
  const branch = fc
    .tuple(fc.array(clause, { minLength: 1, maxLength: 2 }), fc.constantFrom(",", ", ", " "))
    .map(([all, gap]) => all.join(gap));
  const constraints = fc.sample(
    fc.array(branch, { minLength: 1, maxLength: 2 }).map((all) => all.join(" || ")),
    { seed: 3, numRuns: 400 },
  );
  const versions = [0, 1, 2, 3].flatMap((a) => [0, 1, 2, 3].flatMap((b) => [0, 1, 3].map((c) => `${a}.${b}.${c}`)));
  const oracle = `import json, sys
from poetry.core.constraints.version import Version, parse_constraint
constraints, versions = json.load(sys.stdin)
print(json.dumps([[v for v in versions if c.allows(Version.parse(v))] for c in map(parse_constraint, constraints)]))`;
  const { stdout } = await run(executableIn(need(context, "poetry")), ["-c", oracle], {
    input: JSON.stringify([constraints, versions]),
  });
  const allowed = (text) =>
    versions.filter((each) => contains(parseSpecifier(fromPoetryConstraint(text), "lenient"), parseVersion(each)));
  const expected = JSON.parse(stdout).map((each, i) => `${constraints[i]}: ${each}`);
  expect(constraints.map((text) => `${text}: ${allowed(text)}`)).toEqual(expected);
  expect(
    constraints.map((text) => `${text}: ${allowed(toPoetryConstraint(fromPoetryConstraint(text), text))}`),
  ).toEqual(expected);
});

const POETRY = `[tool.poetry]
name = "app"
version = "1"
[tool.poetry.dependencies]
python = "^3.9"
Base = "^1 || ^2"
lint = [{ version = "1", python = "<3.11" }, { version = "2", python = "^3.11" }]
win = { version = "*", platform = "win32" }
check = { version = "*", extras = ["x"], optional = true }
part = { path = "part", develop = true }
[tool.poetry.extras]
Checks = ["check"]
[tool.poetry.dev-dependencies]
fast = "*"
[tool.poetry.group.docs]
include-groups = ["dev"]
[tool.poetry.group.docs.dependencies]
acme = { version = "*", markers = "os_name == 'posix'", colour = "red" }
[build-system]
requires = ["poetry-core"]
build-backend = "poetry.core.masonry.api"
`;
const PART =
  '[tool.poetry]\nname = "part"\nversion = "0.1"\n[tool.poetry.dependencies]\nlib = "~1 || ~2"\n[build-system]\nrequires = []\nbuild-backend = "poetry.core.masonry.api"\n';

test("Poetry's tables are read with no build, those of a path dependency too", async () => {
  await indexes();
  const files = { "pyproject.toml": POETRY, "part/pyproject.toml": PART };
  const plain = await solveFile(files);
  expect([pins(plain), plain.warnings]).toEqual(["base==2 lib==2 lint==2 part==0.1", []]);
  expect(plain.packages.at(-1).file.source).toMatchObject({ kind: "directory", editable: true });
  expect(pins(await solveFile(files, { target: { python: "3.10", platform: "windows" } }))).toBe(
    "base==2 lib==2 lint==1 part==0.1 win==1",
  );
  expect(pins(await solveFile(files, { extras: ["checks"] }))).toBe(
    "base==2 check==1 fast==1 lib==2 lint==2 part==0.1",
  );
  const docs = await solveFile(files, { groups: ["docs"] });
  expect(pins(docs)).toBe("acme==9 base==2 fast==1 lib==2 lint==2 part==0.1");
  expect(docs.warnings).toEqual([expect.stringContaining("line 18: Unknot does not read colour, so Poetry may")]);
  expect(pins(await solveFile(files, { "all-groups": true, ...WINDOWS }))).toBe(
    "base==2 fast==1 lib==2 lint==2 part==0.1 win==1",
  );
  await expect(solveFile({ "pyproject.toml": POETRY.replace("^1 || ^2", "^one") })).rejects.toThrow(
    'line 6: "one" is not a valid version',
  );
});

test("Poetry's priorities say where a name is looked for", async () => {
  const { open, corp } = await indexes();
  const withSource = (priority, dependencies, table = "") =>
    solveFile({
      "pyproject.toml": project(
        "app",
        dependencies,
        `${table}\n[[tool.poetry.source]]\nname = "Corp"\nurl = "${corp.url}"\npriority = "${priority}"`,
      ),
    });
  expect(pins(await withSource("primary", ["acme"]))).toBe("acme==1");
  expect(pins(await withSource("explicit", ["acme"], '[tool.poetry.dependencies]\nacme = { source = "corp" }'))).toBe(
    "acme==1",
  );
  expect(open.log).toEqual([]);
  expect(pins(await withSource("explicit", ["acme", "lib"], '[tool.poetry.dependencies]\nlib = "<3"'))).toBe(
    "acme==9 lib==2",
  );
  corp.wheels.push(...(await serveIndex({ lint: { 7: [] } })).wheels);
  expect(pins(await withSource("supplemental", ["acme<2", "inner", "lint"]))).toBe("acme==1 inner==1 lint==2");
  await expect(
    withSource("explicit", ["acme"], '[tool.poetry.dependencies]\nacme = { source = "crop" }'),
  ).rejects.toThrow("there is no [[tool.poetry.source]] named crop");
});

test("PDM's groups, editables, overrides and sources", async () => {
  const { open, corp } = await indexes();
  const text = project(
    "app",
    ["acme", "old", "lib>=2"],
    `[tool.pdm.dev-dependencies]
lint = ["lint", "-e file:///\${PROJECT_ROOT}/sub#egg=sub"]
[tool.pdm.resolution]
overrides = { lib = "2" }
excludes = ["fast"]
strategy = "x"
[[tool.pdm.source]]
name = "corp"
url = "${corp.url}"
include_packages = ["ac*"]`,
  );
  const resolution = await solveFile(
    { "pyproject.toml": text, "sub/pyproject.toml": project("sub", ["fast"]) },
    { groups: ["lint"] },
  );
  expect(pins(resolution)).toBe("acme==1 lib==2 lint==2 old==1 sub==1");
  expect(resolution.packages.at(-1).file.source.editable).toBe(true);
  expect(resolution.warnings).toEqual([expect.stringContaining("does not read strategy, so PDM may")]);
  expect(pagesAsked(open)).not.toContain("acme");
  const configured = await solveFile({
    "pyproject.toml": project("app", ["acme"]),
    "pdm.toml": `[pypi]\nurl = "${corp.url}"`,
  });
  expect(pins(configured)).toBe("acme==1");
});

test("uv takes a name from the first index that has it, with the login of its variables", async () => {
  const login = `Basic ${btoa("me:p@ss/word")}`;
  const intercept = ({ url, headers }, response) => {
    const status = headers.authorization !== login ? 401 : url === "/simple/lib/" && 403;
    return status && response.writeHead(status).end();
  };
  const { open, corp } = await indexes({ intercept });
  setVariables({ UV_INDEX_MY_CORP_USERNAME: "me", UV_INDEX_MY_CORP_PASSWORD: "p@ss/word" });
  const index = (table) => `[[${table}]]\nname = "my-corp"\nurl = "${corp.url}"\nignore-error-codes = [403]\n`;
  const app = project("app", ["acme", "lib"]);
  const resolution = await solveFile({ "pyproject.toml": app + index("tool.uv.index") });
  expect([pins(resolution), resolution.warnings, pagesAsked(open)]).toEqual(["acme==1 lib==3", [], ["lib"]]);
  expect(JSON.stringify(resolution)).not.toMatch(/p@ss|p%40ss/);
  expect(pins(await solveFile({ "pyproject.toml": app, "uv.toml": index("index") }))).toBe("acme==1 lib==3");
  expect(
    pins(
      await solveFile({ "pyproject.toml": app, "uv.toml": `index-strategy = "unsafe-best-match"\n${index("index")}` }),
    ),
  ).toBe("acme==9 lib==3");
  await expect(solveFile({ "pyproject.toml": app + index("tool.uv.index").replace("[403]", "[]") })).rejects.toThrow(
    "403",
  );
});

test("[tool.uv] has uv's meaning, by -r and by -e alike", async () => {
  const { open, corp } = await indexes();
  open.wheels.find(({ filename }) => filename.startsWith("lint-2")).release.uploaded = "2025-01-01T00:00:00Z";
  const text = project(
    "app",
    ["check", "old", "lib>=2", "lint", "base"],
    `[project.optional-dependencies]
private = ["acme"]
public = ["acme"]
[tool.uv]
exclude-newer-package = { lint = "2024-06-01" }
conflicts = [[{ extra = "private" }, { extra = "public" }]]
override-dependencies = ["check[x]", { package = { name = "old" }, dependencies = ["lib<3"] }, "base; os_name == 'nt'"]
sources.acme = { index = "corp", marker = "extra == 'private'" }
index = [{ name = "corp", url = "${corp.url}", explicit = true }]
dependency-metadata = []`,
  );
  const folder = scratch({ "pyproject.toml": text });
  const byFile = (extras) => solve({ flags: { "requirement-files": [path.join(folder, "pyproject.toml")], extras } });
  expect(pins(await byFile(["private"]))).toBe("acme==1 check==1 fast==1 lib==2 lint==1 old==1");
  expect(pins(await byFile(["public"]))).toMatch(/^acme==9 /);
  const editable = await solve({ flags: { requirements: [`-e ${folder}[private]`] } });
  expect(pins(editable)).toBe("acme==1 app==1 check==1 fast==1 lib==2 lint==1 old==1");
  expect(editable.warnings).toEqual([expect.stringContaining("line 15: Unknot does not read dependency-metadata")]);
  await expect(byFile(["private", "public"])).rejects.toThrow(
    "line 11: the extra private and the extra public conflict",
  );
});

test("a workspace's member inherits its root's sources, indexes and constraints, unless it is excluded", async () => {
  const { corp } = await indexes();
  const root = `[tool.uv]\nconstraint-dependencies = ["lib<3"]\nworkspace = { members = ["m/**"], exclude = ["m/alone"] }\nsources.base.workspace = true\nindex = [{ url = "${corp.url}" }]`;
  const needs = ["acme", "base", "lib", "lint"];
  const files = {
    "pyproject.toml": root,
    "m/deep/b/pyproject.toml": project("base", []),
    "m/l/pyproject.toml": project("lint", []),
  };
  expect(pins(await solveFile({ "m/api/pyproject.toml": project("api", needs), ...files }))).toBe(
    "acme==1 base==1 lib==2 lint==1",
  );
  expect(pins(await solveFile({ "m/alone/pyproject.toml": project("alone", needs), ...files }))).toBe(
    "acme==9 base==3 lib==3 lint==2",
  );
  expect(pins(await solveFile({ ...files, "m/api/pyproject.toml": project("api", needs) }))).toBe(
    "acme==1 api==1 base==1 lib==2 lint==1",
  );
  const broken = await solveFile({
    "m/api/pyproject.toml": project("api", ["acme"]),
    "pyproject.toml": `${root}\nno-index = 3`,
  });
  expect(broken.warnings).toEqual([expect.stringMatching(/settings of another project were not read: .*line 6/)]);
});

test("a Pipfile's categories, markers and sources", async () => {
  const { open, corp } = await indexes();
  setVariables({ CORP_PORT: new URL(corp.url).port });
  const Pipfile = `[[source]]\nname = "main"\nurl = "${open.url}"\n[[source]]\nname = "corp"\nurl = "http://127.0.0.1:$CORP_PORT/simple/"
[packages]\nbase = "==2.*"\nacme = { version = "*", index = "corp" }\nwin = { version = "1", sys_platform = "== 'win32'" }
[dev-packages]\ncheck = { extras = ["x"] }\n[docs]\nlint = "<2"\n[requires]\npython_version = "3.12"\n[scripts]\ntest = "pytest"`;
  expect(pins(await solveFile({ Pipfile }))).toBe("acme==1 base==2 lib==2");
  expect(pagesAsked(corp)).toEqual(["acme"]);
  expect(pins(await solveFile({ Pipfile }, { groups: ["dev"] }))).toBe("acme==1 base==2 check==1 fast==1 lib==2");
  expect(pins(await solveFile({ Pipfile }, { "all-groups": true, ...WINDOWS }))).toBe(
    "acme==1 base==2 check==1 fast==1 lib==2 lint==1 win==1",
  );
});

test("a script's block, a setup.cfg and the pip: list of an environment.yml", async () => {
  await indexes();
  const script =
    '#!/usr/bin/env python\n# /// script\n# requires-python = ">=3.13"\n#\n# dependencies = [\n#   "base<3",\n# ]\n# ///\nimport base\n';
  const ofScript = await solveFile({ "run.py": script });
  expect([pins(ofScript), ofScript.dependencies[0].origin.line]).toEqual(["base==2 lib==2", 6]);
  expect(ofScript.warnings).toEqual([expect.stringContaining("line 3: the project is for Python >=3.13")]);
  await expect(solveFile({ "run.py": "import base\n" })).rejects.toThrow(
    'has no block of comments from "# /// script"',
  );

  const cfg =
    '[metadata]\nname = app\n[options]\ninstall_requires =\n    base<3  # why\n    win; os_name == "nt"\n[options.extras_require]\na = lint; fast\nb = file: b.txt\nall =\n  %(a)s\n  app[b]\n';
  expect(pins(await solveFile({ "setup.cfg": cfg }))).toBe("base==2 lib==2");
  const all = await solveFile(
    { "setup.cfg": cfg, "b.txt": "acme", "setup.py": "setup(install_requires=[])" },
    { extras: ["all"] },
  );
  expect([pins(all), all.warnings]).toEqual([
    "acme==9 base==2 fast==1 lib==2 lint==2",
    [expect.stringContaining("setup.py beside it sets requirements too")],
  ]);

  const yml =
    "name: x\ndependencies:\n  - python=3.12\n  - conda-forge::numpy>=1\n  - pip\n  - pip:\n      - base<3  # why\n      - '-r more.txt'\n";
  const conda = await solveFile({ "environment.yml": yml, "more.txt": "fast" });
  expect([pins(conda), conda.dependencies[0].origin.line]).toEqual(["base==2 fast==1 lib==2", 7]);
  expect(conda.warnings).toEqual([expect.stringContaining("not conda's own packages: numpy")]);
  await expect(solveFile({ "environment.yml": "dependencies:\n  - a\n - [b" })).rejects.toThrow(
    "line 3: not valid YAML",
  );
});

test("a private index of uv's is not outbid, whether it is flat, the default, or named by a list", async () => {
  const { open, corp } = await indexes();
  const wheels = scratch(Object.fromEntries(corp.wheels.map(({ filename, bytes }) => [filename, bytes])));
  const withIndexes = (needs, indexes, rest = "") => project("app", needs, `[tool.uv]\nindex = [${indexes}]\n${rest}`);
  const resolved = (...parts) => solveFile({ "pyproject.toml": withIndexes(...parts) });
  const flat = `name = "flat", url = ${JSON.stringify(wheels)}, format = "flat"`;
  expect(pins(await resolved(["acme", "lint"], `{ ${flat} }`))).toBe("acme==1 lint==2");
  expect(pins(await resolved(["acme"], `{ ${flat}, explicit = true }`))).toBe("acme==9");
  expect(pins(await resolved(["acme"], `{ ${flat}, explicit = true }`, 'sources.acme.index = "flat"'))).toBe("acme==1");
  const closed = `{ url = "${corp.url}" }, { name = "off", url = "${open.url}", default = true, explicit = true }`;
  expect((await resolved(["lint"], closed)).status).toBe("conflict");

  const besideUvToml = await solveFile({
    "pyproject.toml": withIndexes(["acme"], `{ name = "corp", url = "${corp.url}" }`, 'sources.acme.index = "corp"'),
    "uv.toml": "",
  });
  expect(pins(besideUvToml)).toBe("acme==1");
  const listed = await solveFile({
    "r.txt": `--index-url ${corp.url}\nacme\n./p`,
    "p/pyproject.toml": withIndexes([], `{ url = "${open.url}", default = true }`),
  });
  expect([pins(listed), listed.warnings]).toEqual([
    "acme==1 app==1",
    [expect.stringContaining("this index is not used")],
  ]);
});
