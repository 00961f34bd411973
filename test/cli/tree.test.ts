import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { readEnvironment, tree as treeOf } from "../../electron/library";
import { CLI, need, run, scratch, unknot, write } from "../support/context";
import { BROKEN, makeEnvironment } from "../support/environments";
import { executableIn } from "../support/tools";
import { wheelFolder } from "../support/wheels";

const FLAGS = ["--no-index", "-f", "wheels", "--python-version", "3.12", "--python-platform", "linux"];

test("an environment's tree is pipdeptree's, as text and in both JSON shapes", async (context) => {
  const cwd = scratch();
  const { python } = await makeEnvironment(context, path.join(cwd, "v"), BROKEN);
  const both = async (ours: string[], theirs = ours) => {
    const results = await Promise.all([
      unknot(cwd, "tree", "--python", python, ...ours),
      run(executableIn(need(context, "peers")), ["-X", "utf8", "-m", "pipdeptree", "--python", python, ...theirs]),
    ]);
    return results.map(({ stdout }) => (ours.join().includes("json") ? JSON.parse(stdout) : stdout));
  };
  for (const [ours, theirs] of [
    [[]],
    [["--depth", "1"]],
    [
      ["--packages", "web,LIB*"],
      ["--packages", "web,lib*"],
    ],
    [["--reverse", "--packages", "lib-one,gone"]],
    [["--format", "json"], ["--json"]],
    [["--json-tree"]],
  ]) {
    const [found, expected] = await both(ours, theirs);
    expect(expected.length).toBeGreaterThan(1);
    expect(found).toEqual(expected);
  }
  const { code, stderr } = await unknot(cwd, "tree", "--python", python);
  expect(code).toBe(1);
  expect(stderr).toBe(
    "warning: app 1.0 needs gone>=3. gone is not installed.\nwarning: app 1.0 needs lib-one>=1,<2. lib-one 2.0 is installed.\nwarning: a cycle: ping → pong → ping\n",
  );
});

test("nothing installed is left out: a cycle that nothing needs, bad metadata, an odd version, a second copy", async (context) => {
  const cwd = scratch();
  const releases = {
    "y 1": { requires: ["z", "a"] },
    "z 1": { requires: ["y", "odd>1"] },
    "a 1": {},
    "a 2": {},
    "odd latest": {},
  };
  const { python, site } = await makeEnvironment(context, path.join(cwd, "v"), releases);
  fs.mkdirSync(path.join(site, "bare-3.dist-info"));
  const { stdout, stderr, code } = await unknot(cwd, "tree", "--python", python);
  expect(stdout).toBe(
    "bare==3\ny==1\n├── z [required: Any, installed: 1]\n│   └── odd [required: >1, installed: latest]\n└── a [required: Any, installed: 1]\n",
  );
  expect(stderr).toMatch(/a is installed as 1 and 2.*bare-3\.dist-info cannot be read/s);
  expect(code).toBe(0);
});

test("a resolution's tree follows extras, and a bad name or an endless tree is refused", async () => {
  const layers = Array.from({ length: 24 }, (_, i) =>
    ["l", "r"].map((side) => [`${side}${i}`, { 1: i < 23 ? [`l${i + 1}`, `r${i + 1}`] : [] }]),
  );
  const cwd = scratch(
    wheelFolder({
      web: { 1: { extras: ["tls"], requires: ["l23>=1; extra == 'tls'"] } },
      ...Object.fromEntries(layers.flat()),
    }),
  );
  const tree = (...words: string[]) => unknot(cwd, "tree", ...words, ...FLAGS);
  expect((await tree("web[tls]", "--reverse")).stdout).toBe("l23==1\n└── web==1 [requires: l23>=1]\n");
  expect(await tree("web", "-p", "wep")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("nothing matches wep; did you mean web?"),
  });
  expect(await tree("l0")).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining("limit it with --depth"),
  });
  expect(JSON.parse((await tree("l0", "--format", "json")).stdout)).toHaveLength(47);
});

test("an .egg on the path counts as installed, and a cycle below another is not at the top", async (context) => {
  const cwd = scratch({ "old-1.0-py3.egg/EGG-INFO/PKG-INFO": "Name: old\nVersion: 1.0\n" });
  const releases = {
    "a 1": { requires: ["b"] },
    "b 1": { requires: ["a", "old"] },
    "y 1": { requires: ["z"] },
    "z 1": { requires: ["y", "b"] },
  };
  const { python, site } = await makeEnvironment(context, path.join(cwd, "v"), releases);
  fs.writeFileSync(path.join(site, "easy-install.pth"), path.join(cwd, "old-1.0-py3.egg"));
  expect(await unknot(cwd, "tree", "--python", python, "--depth", "0")).toMatchObject({ code: 0, stdout: "y==1\n" });
});

const SHARED = {
  "app 1": { requires: ["http>=2", "tool"] },
  "tool 1": { requires: ["http", "own"] },
  "http 2": { requires: ["socks"] },
  "own 1": {},
  "socks 1": {},
};

test("repeats fold on a terminal, and --exclude is pipdeptree's", async (context) => {
  const cwd = scratch();
  const { python } = await makeEnvironment(context, path.join(cwd, "v"), SHARED);
  const tree = async (...words: string[]) => (await unknot(cwd, "tree", "--python", python, ...words)).stdout;
  const folded = `app==1
├── http [required: >=2, installed: 2]
│   └── socks [required: Any, installed: 1]
└── tool [required: Any, installed: 1]
    ├── http [required: Any, installed: 2] (*)
    └── own [required: Any, installed: 1]
(*) Its branches are shown above. --no-fold repeats them.
`;
  expect(await tree("--fold")).toBe(folded);
  expect((await tree()).match(/socks/g)).toHaveLength(2);
  if (process.platform !== "win32") {
    const onTerminal = [
      "-c",
      "import pty, sys; pty.spawn(sys.argv[1:])",
      process.execPath,
      CLI,
      "tree",
      "--python",
      python,
    ];
    expect((await run(python, onTerminal)).stdout).toContain(folded);
  }
  for (const flags of [
    ["--exclude", "tool"],
    ["--exclude", "ap*,http"],
    ["--exclude", "tool", "--exclude-dependencies"],
  ]) {
    const theirs = await run(executableIn(need(context, "peers")), [
      "-X",
      "utf8",
      "-m",
      "pipdeptree",
      "--python",
      python,
      ...flags,
    ]);
    expect(await tree(...flags)).toBe(theirs.stdout);
  }
  const [app] = treeOf(await readEnvironment(python), { exclude: ["Tool"], excludeDependencies: true });
  expect(app.dependencies.map(({ key }) => key)).toEqual(["http"]);
});

test("a tree has sizes and licences, and comes as Mermaid and DOT", async (context) => {
  const cwd = scratch();
  const { python, site } = await makeEnvironment(context, path.join(cwd, "v"), {
    ...SHARED,
    "socks 1": { requires: ["end>1"] },
  });
  fs.appendFileSync(path.join(site, "http-2.dist-info", "METADATA"), "License-Expression: Apache-2.0\n");
  fs.writeFileSync(path.join(site, "http-2.dist-info", "RECORD"), "http/a.py,,1500\nhttp/b.py,,500\n");
  const tree = async (...words: string[]) =>
    (await unknot(cwd, "tree", "--python", python, "-p", "http", ...words)).stdout;
  expect(await tree("--size", "--license", "-d", "1")).toBe(`http==2 (Apache-2.0, 2.0 kB)
└── socks [required: Any, installed: 1] (licence unknown, size unknown)
2 packages: 2.0 kB on disk; the size of 1 is not known.
`);
  expect(JSON.parse(await tree("--json-tree", "--size", "--license"))[0]).toMatchObject({
    size: 2000,
    license: "Apache-2.0",
  });
  expect(await tree("--mermaid")).toMatch(
    /^flowchart LR\n {2}n0\["end<br>missing"\][\s\S]*n1 --> n2\n {2}n2 -->\|"#62;1"\| n0/,
  );
  const dot = await tree("--format", "dot", "--reverse");
  expect(dot.match(/"\w+" -> "\w+" \[label=".*?"/g)).toEqual([
    '"http" -> "app" [label=">=2"',
    '"http" -> "tool" [label=""',
    '"tool" -> "app" [label=""',
  ]);
});

test("a package that was installed by name is asked for, though the tree still starts where pipdeptree's does", async (context) => {
  const cwd = scratch();
  const { python, site } = await makeEnvironment(context, path.join(cwd, "v"), SHARED);
  for (const [info, installer] of [
    ["http-2", "pip"],
    ["own-1", "uv"],
  ])
    write(path.join(site, `${info}.dist-info`), { REQUESTED: "", INSTALLER: `${installer}\n` });
  const { packages } = await readEnvironment(python);
  expect(packages.flatMap(({ name, requested }) => (requested ? name : []))).toEqual(["app", "http"]);
  expect((await unknot(cwd, "why", "http", "--python", python)).stdout).toContain("1. http was installed by name");
  expect((await unknot(cwd, "tree", "--python", python, "-d", "0")).stdout).toBe("app==1\n");
});
