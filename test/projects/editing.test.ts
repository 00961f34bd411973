import { expect, test } from "vitest";
import { withRulesInUv } from "../../electron/engine/projects";
import { editLines, withDependency } from "../../shared/model";

const POETRY = `[tool.poetry.dependencies]
python = "^3.9"
Base = '^1.2'  # keep me
"lib" = "*"
check = { extras = ["x"], source = "corp" }
lint = [
  { version = "1", python = "<3.11" },  # old
  { version = "2", python = ">=3.11" },
]

[tool.poetry.group.dev.dependencies.fast]
version = "~1.0"
optional = true

[tool.black]
`;
const PIPFILE =
  '[packages]\nbase = "==1"  # keep me\nlib = {version = "*", markers = "os_name == \'nt\'"}\n\n[dev-packages]\n';
const SCRIPT = '# /// script\n# dependencies = [\n#   "base==1",  # keep me\n#   "lib",\n# ]\n# ///\nprint("lib")\n';
const CFG =
  "[options]\ninstall_requires =\n    base==1  # keep me\n    lib\n[options.extras_require]\nlint = lint==1; fast\n";
const YML = "dependencies:\n  - pip:\n    - base==1  # keep me\n    - 'lib'\n";
const TEXTS = {
  "pyproject.toml": POETRY,
  Pipfile: PIPFILE,
  "run.py": SCRIPT,
  "setup.cfg": CFG,
  "environment.yml": YML,
};

test.for([
  ["pyproject.toml", 3, "Base>=1.2,<2", "Base>=1.2,<2.1", "'^1.2'", "'>=1.2,<2.1'"],
  ["pyproject.toml", 3, "Base>=1.2,<2", "Base>=1.1,<2 || >=3,<4", "'^1.2'", "'^1.1 || ^3'"],
  ["pyproject.toml", 3, "Base>=1.2,<2", "base[x]==2", "'^1.2'", '{ version = "2", extras = ["x"] }'],
  ["pyproject.toml", 3, "Base>=1.2,<2", "other", "Base = '^1.2'", 'other = "*"'],
  ["pyproject.toml", 4, "lib", "lib==2", '"lib" = "*"', '"lib" = "2"'],
  ["pyproject.toml", 4, "lib", null, '"lib" = "*"\n', ""],
  ["pyproject.toml", 5, "check[x]", "check[x]<2", '"corp" }', '"corp", version = "<2" }'],
  ["pyproject.toml", 8, 'lint==2 ; python_version >= "3.11"', 'lint==3 ; python_version >= "3.11"', '"2"', '"3"'],
  ["pyproject.toml", 8, 'lint==2 ; python_version >= "3.11"', null, '  { version = "2", python = ">=3.11" },\n', ""],
  ["pyproject.toml", 11, "fast>=1.0,<1.1", "fast>=1.2,<1.3", "~1.0", "~1.2"],
  [
    "pyproject.toml",
    11,
    "fast>=1.0,<1.1",
    null,
    '[tool.poetry.group.dev.dependencies.fast]\nversion = "~1.0"\noptional = true\n',
    "",
  ],
  ["Pipfile", 2, "base==1", "base==2", "==1", "==2"],
  ["Pipfile", 3, "lib ; os_name == 'nt'", "lib<2 ; os_name == 'nt'", '"*"', '"<2"'],
  ["run.py", 3, "base==1", "base==2", "==1", "==2"],
  ["run.py", 4, "lib", null, '#   "lib",\n', ""],
  ["setup.cfg", 3, "base==1", "base==2", "==1", "==2"],
  ["setup.cfg", 6, "lint==1", null, "lint==1; ", ""],
  ["environment.yml", 3, "base==1", "base==2", "==1", "==2"],
  ["environment.yml", 4, "lib", null, "    - 'lib'\n", ""],
])("%s, line %i: %s becomes %s, and nothing else changes", ([source, line, from, to, before, after]) => {
  for (const end of ["\n", "\r\n"]) {
    const saved = (text) => text.replaceAll("\n", end);
    expect(editLines(saved(TEXTS[source]), source, [{ line, from, to }])).toBe(
      saved(TEXTS[source].replace(before, after)),
    );
  }
  expect(() => editLines(TEXTS[source], source, [{ line, from: "gone==1", to }])).toThrow("no longer says gone==1");
});

test.for([
  [POETRY, "\n\n[tool.poetry.group", '\nnew = "^2"\n\n[tool.poetry.group'],
  [PIPFILE, "\n\n[dev", '\nnew = ">=2,<3"\n\n[dev'],
  [SCRIPT, '"lib",\n', '"lib",\n#   "new>=2,<3",\n'],
  ['[project]\ndependencies = ["a"]  # x\n', '"a"', '"a", "new>=2,<3"'],
  ['[project]\ndependencies = [\n  "a"  # x\n]\n', '"a"  # x', '"a",  # x\n  "new>=2,<3"'],
  ['[project]\nname = "a"\n[tool.x]\n', '"a"\n', '"a"\ndependencies = [\n    "new>=2,<3",\n]\n'],
])("a requirement is added where the manifest has its others: %#", ([text, before, after]) => {
  expect(withDependency(text, "new>=2,<3")).toBe(text.replace(before, after));
});

test.for([
  ["a.yml", "- pip: [flint==3, lint==3.1, lint==3]", "lint==3", "lint==2", "- pip: [flint==3, lint==3.1, lint==2]"],
  ["a.cfg", "install_requires = flint==3; lint==3", "lint==3", "lint==2", "install_requires = flint==3; lint==2"],
  ["a.toml", 'tool.poetry.dependencies = { a = "*", b = "*" }', "b", null, 'tool.poetry.dependencies = { a = "*" }'],
  [
    "a.toml",
    'tool.poetry.dependencies.b.version = "*"\ntool.poetry.dependencies.a = "*"\ntool.poetry.dependencies.b.optional = false\n',
    "b",
    null,
    'tool.poetry.dependencies.a = "*"\n',
  ],
])("an edit leaves its neighbours alone: %#", ([source, text, from, to, after]) => {
  expect(editLines(text, source, [{ line: 1, from, to }])).toBe(after);
});

test("rules go into [tool.uv] with their reasons, and those that uv cannot express are named", () => {
  const relax = { kind: "relax", requirement: "lib<2.1", from: "old", reason: "Our tests\npass." };
  const dependencies = [
    { from: "old", to: "lib", extras: ["x"], state: "overruled", rules: [relax] },
    { from: null, to: "acme", state: "met" },
  ];
  const rules = [
    relax,
    { kind: "constrain", requirement: "lint<2" },
    { kind: "ignore", package: "win", from: "check", when: "==1" },
    { kind: "index", package: "acme", url: "https://corp.example/simple" },
    { kind: "ignore", package: "acme" },
    { kind: "no-deps", package: "old" },
    { kind: "override", requirement: "lib", from: "old", when: "<2" },
    { kind: "ignore", package: "fast" },
    { kind: "override", requirement: "lib @ ./lib" },
  ];
  const { text, kept } = withRulesInUv(
    '[tool.uv]\nconstraint-dependencies = ["a<1"]  # ours\n',
    "pyproject.toml",
    rules,
    { resolution: { dependencies }, declared: new Set(["fast"]) },
  );
  expect(text).toBe(`[tool.uv]
constraint-dependencies = ["a<1", "lint<2"]  # ours
override-dependencies = [
    # Our tests pass.
    { package = { name = "old" }, dependencies = ["lib[x]<2.1"] },
]
exclude-dependencies = [
    { package = { name = "check", version = "1" }, dependencies = ["win"] },
]

[[tool.uv.index]]
name = "acme-index"
url = "https://corp.example/simple"
explicit = true

[tool.uv.sources]
acme = { index = "acme-index" }
`);
  expect(kept.map(({ rule }) => rule)).toEqual(rules.slice(4));
});
