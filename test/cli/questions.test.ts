import { expect, test } from "vitest";
import { need, scratch, unknot } from "../support/context";
import { wheelFolder } from "../support/wheels";

const INDEX = {
  app: { 1: ["web[tls]>=1", "array"] },
  other: { 1: ["web"] },
  web: { 1: { extras: ["tls", "all"], requires: ["crypto>=1; extra == 'tls'", "web[tls]; extra == 'all'"] } },
  crypto: { 1: [], 2: { python: ">=4" } },
  array: { 1: [], 2: [] },
  jit: { 1: ["array<2", "llvm"] },
  llvm: { 1: [] },
  stats: { 1: [], 2: ["array>=2"] },
};
const LOCAL = ["--no-index", "--find-links", "wheels"];
const FLAGS = [...LOCAL, "--python-version", "3.12", "--python-platform", "linux"];
const ask = (...words: string[]) => unknot(scratch(wheelFolder(INDEX)), ...words, ...FLAGS);
const json = async (...words: string[]) => JSON.parse((await ask(...words, "--format", "json")).stdout);

test("why follows only the paths that ask for the extra", async () => {
  expect((await ask("why", "Crypto", "app", "other")).stdout).toBe(
    'crypto 1 is needed by web.\n\n1. you ask for app\n   -> app 1 needs web[tls]>=1\n   -> web[tls] 1 needs crypto>=1 ; extra == "tls"\n',
  );
  const { paths } = await json("why", "crypto", "web[all]");
  expect(paths).toMatchObject([
    [
      { from: null, extras: ["all"] },
      { extra: "all", extras: ["tls"] },
      { extra: "tls", specifier: ">=1", marker: 'extra == "tls"' },
    ],
  ]);
  expect(await ask("why", "arary", "app")).toMatchObject({
    code: 1,
    stdout: "Nothing pulls arary in. Did you mean array?\n",
  });
});

test("why stays small where the paths are exponentially many, and lists the shortest first", async () => {
  const layers = Array.from({ length: 40 }, (_, i) =>
    ["l", "r"].map((side) => [`${side}${i}`, { 1: i < 39 ? [`l${i + 1}`, `r${i + 1}`] : ["end", "l0"] }]),
  );
  const cwd = scratch(wheelFolder({ ...Object.fromEntries(layers.flat()), end: { 1: [] } }));
  const answer = JSON.parse(
    (await unknot(cwd, "why", "end", "l0", "l38", ...FLAGS, "--limit", "5", "--format", "json")).stdout,
  );
  expect(answer.paths.map((path) => path.length)).toEqual([3, 3, 41, 41, 41]);
  expect(answer.more).toBe(true);
  expect(answer.steps.length).toBeLessThan(170);
});

test("why-not says that it holds, what would move, or what forbids it", async () => {
  expect(await json("why-not", "array>=2", "app")).toMatchObject({ status: "met", version: "2" });
  expect(await json("why-not", "array<2", "app", "stats")).toMatchObject({
    status: "possible",
    changes: [
      { name: "array", from: "2", to: "1" },
      { name: "stats", change: "downgrade" },
    ],
  });
  const forbidden = await ask("why-not", "array>=2", "jit");
  expect(forbidden.code).toBe(1);
  expect(forbidden.stdout).toContain("jit 1, its only release, needs array<2.");
  expect((await json("why-not", "array>=2", "jit")).fixes).toMatchObject([
    { edits: [], rules: [{ from: "jit", requirement: "array<2.1" }] },
  ]);
  expect((await json("why-not", "array>=2", "array==1")).fixes).toMatchObject([
    { edits: [{ from: "array==1", to: "array==2" }] },
  ]);
});

test("a question is not rewritten by an override, answered by a conflict's best effort, or stripped of warnings", async () => {
  const cwd = scratch({ ...wheelFolder(INDEX), "o.txt": "array==1" });
  const overridden = await unknot(cwd, "why-not", "array>=2", "llvm", "--override", "o.txt", ...FLAGS);
  expect(overridden).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('replaced by your rule "override array==1" (o.txt, line 1)'),
  });
  expect(await json("impact", "array==2", "jit", "array==2")).toMatchObject({
    status: "conflict",
    fixes: [{ rules: [{ from: "jit" }] }],
  });
  expect(await json("impact", "web", "jit", "array==2")).toMatchObject({
    status: "possible",
    otherConflicts: 1,
    changes: [{ name: "web" }],
  });
  expect((await ask("why-not", "web[zz]", "llvm")).stderr).toContain('no extra named "zz"');
  expect(await ask("why-not", "web; os_name == 'nt'", "llvm")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("does not apply to"),
  });
});

test("rules names one that causes a conflict, and outdated sees past a URL", async () => {
  const cwd = scratch({ ...wheelFolder(INDEX), "rules.toml": '[[rule]]\nkind = "constrain"\nrequirement = "array<2"' });
  expect((await unknot(cwd, "rules", "array>=2", "--rules", "rules.toml", ...FLAGS)).stdout).toContain(
    "It causes a conflict.",
  );
  expect((await ask("outdated", "wheels/array-1-py3-none-any.whl")).stdout).toContain(
    "array 1 (newest: 2)\n   You ask for wheels/array-1",
  );
});

test("impact says what is added and who forces each downgrade, and tries a version in place of the user's", async () => {
  expect((await ask("impact", "jit", "app")).stdout).toBe(
    "Nothing forbids jit. It would give jit 1.\n\nDowngrades 1:\n   array 2 → 1\n      jit 1 needs array<2.\n\nAdds 2:\n   jit 1\n   llvm 1\n",
  );
  expect(await json("impact", "array==2", "array==1")).toMatchObject({
    status: "possible",
    changes: [{ name: "array", change: "upgrade" }],
  });
});

test("impact's Markdown asks a maintainer for what would be enough, and names no file of the user's", async () => {
  const cwd = scratch({ ...wheelFolder(INDEX), "private.txt": "array>=2" });
  const { code, stdout } = await unknot(cwd, "impact", "jit", "-r", "private.txt", ...FLAGS, "--format", "markdown");
  expect(code).toBe(1);
  expect(stdout).toContain("- `jit 1` requires `array<2`\n- We need `array>=2`");
  expect(stdout).toContain("- `jit`: also allow `array<2.1`");
  expect(stdout).not.toMatch(/private|wheels/);
});

test("outdated names who holds each package, directly or not", async () => {
  const { packages } = await json("outdated", "app", "jit", "stats");
  expect(packages.map(({ name, newest, heldBy }) => [name, newest, ...heldBy.map(({ text }) => text)])).toEqual([
    ["array", "2", "jit 1 needs array<2."],
    ["crypto", "2", "crypto 2 needs Python >=4, and the target is 3.12.0."],
    ["stats", "2", "stats 2 needs array>=2, but jit 1 needs array<2."],
  ]);
});

test("rules says what each overrules, and whether it is needed", async () => {
  const rule = (text: string) => `[[rule]]\n${text.replaceAll("; ", "\n")}\n`;
  const rules = [
    rule('kind = "relax"; requirement = "array<3"; from = "jit"'),
    rule('kind = "ignore"; package = "llvm"'),
    rule('kind = "relax"; requirement = "web"'),
    rule('kind = "no-deps"; package = "app"; enabled = false'),
    rule('kind = "ignore-python"; package = "crypto"'),
  ];
  const cwd = scratch({ ...wheelFolder(INDEX), "rules.toml": rules.join("") });
  const words = ["rules", "jit", "array>=2", "app", "--rules", "rules.toml", ...FLAGS];
  expect(JSON.parse((await unknot(cwd, ...words, "--format", "json")).stdout).rules).toMatchObject([
    { verdict: "needed", overrules: [{ from: "jit", requirement: "array<2", found: "2" }] },
    { verdict: "changes", without: [{ name: "llvm", change: "add" }] },
    { verdict: "unneeded", overrules: [] },
    { verdict: "off" },
    { verdict: "changes", overrules: [{ from: "crypto", requirement: "Python>=4" }] },
  ]);
  expect((await unknot(cwd, ...words)).stdout).toContain(
    "relax jit → array<3 (rules.toml, line 1)\n   jit 1 needs array<2, and gets 2.\n   Needed",
  );
});

test("with only --python, the questions are about that environment, and an install keeps its versions", async (context) => {
  const cwd = scratch(wheelFolder(INDEX));
  await unknot(
    cwd,
    "install",
    "app",
    "array==1",
    "stats",
    ...LOCAL,
    "--venv",
    "env",
    "--python",
    need(context, "python"),
  );
  const about = (...words: string[]) => unknot(cwd, ...words, "--python", "env");
  expect((await about("why", "array", "--no-index")).stdout).toBe(
    "array 1 is needed by app.\n\n1. array was installed by name\n\n2. app is installed, and nothing else needs it\n   -> app 1 needs array\n",
  );
  expect((await about("outdated", ...LOCAL)).stdout).toContain("array 1 (newest: 2)\n   Nothing here forbids it");
  expect((await about("impact", "stats==2", ...LOCAL)).stdout).toContain("Upgrades 2:\n   array 1 → 2\n   stats 1 → 2");

  expect((await about("resolve", "app", ...LOCAL)).stdout).toContain("array==1");
  const planned = async (...words: string[]) =>
    (await about("install", "app", ...LOCAL, "--dry-run", ...words)).stdout.includes("array 1 -> 2");
  expect([
    await planned(),
    await planned("-U"),
    await planned("-P", "array"),
    await planned("--upgrade-strategy", "eager"),
  ]).toEqual([false, false, true, true]);

  // What is broken already is not laid at a new package's door.
  await about("install", "stats==2", ...LOCAL);
  await about("install", "array==1", ...LOCAL);
  expect((await about("impact", "llvm", ...LOCAL)).stdout).toBe(
    "Nothing forbids llvm. It would give llvm 1.\n\nAdds 1:\n   llvm 1\n",
  );
});
