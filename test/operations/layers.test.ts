// The order of the engine's folders is in docs/architecture.md. This checks that the linter holds the code to it.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { expect, test } from "vitest";
import { run, scratch } from "../support/context";
import { ROOT } from "../support/tools";

const read = (name: string) => fs.readFileSync(path.join(ROOT, name), "utf8");
const ARCHITECTURE = read("docs/architecture.md");
const FOLDERS = [...ARCHITECTURE.matchAll(/^\| \[`(\w+)`\]\(\.\.\/electron\/engine\//gm)].map(([, name]) => name);

/** Those of these [file's folder, import] pairs that the linter refuses. */
async function refused(imports: string[][]) {
  const files = imports.map(([folder, from], i) => [
    `${folder}/probe-${i}.ts`,
    `import type { A } from "${from}";\n\nexport type B = A;\n`,
  ]);
  const cwd = scratch({ ...Object.fromEntries(files), "biome.json": read("biome.json"), ".gitignore": "dist" });
  const biome = createRequire(import.meta.url).resolve("@biomejs/biome/bin/biome");
  const { stdout } = await run(process.execPath, [biome, "lint", "--reporter=github", "--max-diagnostics=none"], {
    cwd,
  });
  const faulty = new Set([...stdout.matchAll(/noRestrictedImports.*?probe-(\d+)\.ts/g)].map(([, i]) => Number(i)));
  return imports.filter((_, i) => faulty.has(i));
}

test("the manual lists every folder of the engine, and each entrance starts by saying its job", () => {
  expect([...FOLDERS].sort()).toEqual(fs.readdirSync(path.join(ROOT, "electron", "engine")).sort());
  for (const folder of FOLDERS) expect(read(`electron/engine/${folder}/index.ts`)).toMatch(/^\/\/ \w/);
});

test("a folder may import only those below it, and only by their entrances", async () => {
  const pairs = FOLDERS.flatMap((from, i) =>
    FOLDERS.flatMap((to, j) => (i === j ? [] : { from: `electron/engine/${from}`, to, isUp: j < i })),
  );
  const entrances = (some) =>
    some.flatMap(({ from, to }) => [
      [from, `../${to}`],
      [`${from}/inner`, `../../${to}`],
    ]);
  const inside = pairs.map(({ from, to }) => [from, `../${to}/file`]);
  expect(await refused([...entrances(pairs), ...inside])).toEqual([
    ...entrances(pairs.filter(({ isUp }) => isUp)),
    ...inside,
  ]);
});

test("a front may import only the operations and the system's helpers, and starts no program by itself", async () => {
  const from = (specifiers) =>
    ["cli", "library", "worker"].flatMap((front) => specifiers.map((each) => [`electron/${front}`, each]));
  const allowed = ["operations", "system"].map((name) => `../engine/${name}`);
  const others = [
    ...FOLDERS.map((name) => `../engine/${name}`).filter((each) => !allowed.includes(each)),
    "../engine/operations/open",
    "node:child_process",
  ];
  expect(await refused([...from(allowed), ...from(others)])).toEqual(from(others));
});

test("every file that the manual's walk through an install names is there", () => {
  const walk = /## One install[^#]*/.exec(ARCHITECTURE)[0];
  const steps = [...walk.matchAll(/^\| `([\w/-]+\.ts)` +\| `(\w+)`/gm)];
  expect(steps.length).toBeGreaterThan(10);
  for (const [, file, name] of steps)
    expect(read(`electron/${file.startsWith("cli/") ? "" : "engine/"}${file}`)).toContain(`function ${name}`);
});
