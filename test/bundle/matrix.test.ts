import { expect, test } from "vitest";
import { EMBEDDABLE, setUpBundles, WINDOWS } from "../support/bundles";
import { write } from "../support/context";
import { flitProject, realWheels, sdist, tracer, under } from "../support/projects";
import { sha256, wheelFolder, wheelsOf } from "../support/wheels";

const LINUX = "cp311-cp311-manylinux_2_17_x86_64";
const TARGETS = `
[[bundle.target]]
name = "win"
python = "3.11"
platform = "windows"

[[bundle.target]]
python = "3.11"
platform = "linux"
`;
const outline = ({ id, status, gaps }) => [
  id,
  status,
  ...gaps.map(
    (gap) =>
      `${gap.package} ${gap.version}: ${gap.ways.map(({ kind, version = "", works = "" }) => `${kind} ${version}${works}`.trim()).join(", ")}`,
  ),
];

test("every flavour is resolved for every target, and each gets a bundle of its own", async () => {
  const project = `requirements = ["core"]
[bundle]
output = "dist"
${TARGETS}
[[bundle.flavour]]
name = "dot"

[[bundle.flavour]]
name = "slim"
extends = "dot"
requirement-files = ["slim.txt"]

[[bundle.flavour]]
name = "full"
extends = ["slim"]
requirements = ["big"]
drop = ["mid"]
`;
  const index = {
    core: { 1: ["colour; os_name == 'nt'"] },
    colour: { 1: [] },
    mid: { 1: [] },
    fast: { 1: [], 2: { tag: LINUX } },
    big: { 1: [] },
  };
  const { cli, json, list } = await setUpBundles(index, { "unknot.toml": project, "slim.txt": "mid\nfast" });
  const { cells } = await json("matrix");
  expect(Object.fromEntries(cells.map(({ id, versions }) => [id, Object.entries(versions).flat().join("")]))).toEqual({
    "dot-win": "colour1core1",
    "dot-3.11-linux": "core1",
    "slim-win": "colour1core1fast1mid1",
    "slim-3.11-linux": "core1fast2mid1",
    "full-win": "big1colour1core1fast1",
    "full-3.11-linux": "big1core1fast2",
  });
  const { stdout } = await cli("matrix");
  expect(stdout).toMatch(/^slim +✓ 4 packages +✓ 3 packages$/m);
  expect(
    stdout
      .split("Versions that differ")[1]
      .trim()
      .split("\n")
      .slice(1)
      .map((row) => row.replace(/ +/g, " ")),
  ).toEqual(["colour 1 - 1 - 1 -", "fast - - 1 2 1 2"]);
  expect((await cli("resolve", "--flavour", "full", ...WINDOWS)).stdout.match(/^\w+==/gm)).toEqual([
    "big==",
    "colour==",
    "core==",
    "fast==",
  ]);

  await cli("bundle", "--flavour", "slim", "--target", "win");
  expect(list("dist")).toEqual(["slim-win"]);
  await cli("bundle");
  expect(list("dist")).toEqual(cells.map(({ id }) => id).sort());
  await cli("bundle", "--target", "win", "-o", "zips/wp.zip");
  expect(list("zips")).toEqual(["wp-dot-win.zip", "wp-full-win.zip", "wp-slim-win.zip"]);
});

test("all the missing wheels show at once, nothing is built to find them, and each way out works", async (context) => {
  const { trace, hooks } = tracer();
  const index = {
    app: { 1: ["native>=2", "lagging"] },
    native: { 2: { tag: LINUX, requires: ["hidden"] } },
    hidden: { 1: { tag: LINUX } },
    lagging: { 1: ["lib<2"], 2: { tag: LINUX, requires: ["lib"] } },
    lib: { 1: [], 2: [] },
    mine: { 1: [], 2: { tag: LINUX } },
  };
  const files = [
    ...realWheels(context, "backends"),
    sdist("lagging", "2", flitProject("lagging", "2", { trace })),
    sdist("pure", "1", flitProject("pure", "1", { trace, dynamic: true })),
  ];
  const project = `requirements = ["app", "pure", "mine==2"]\n${TARGETS}`;
  const { cwd, cli, json, list } = await setUpBundles(index, { "unknot.toml": project }, { files });
  const [windows, linux] = (await json("matrix")).cells;
  const here = (works: string) => expect.stringMatching(new RegExp(`^pure 1: find-links, build ${works}, drop$`));
  expect(outline(windows)).toEqual([
    "win",
    "gaps",
    "hidden 1: find-links, drop",
    "lagging 2: pin 1, find-links, drop",
    "mine 2: pin 1, find-links, drop",
    "native 2: find-links, drop",
    here("(?:if-pure|yes)"),
  ]);
  expect(outline(linux)).toEqual(["3.11-linux", "gaps", here("(?:yes|if-pure)")]);
  expect(windows.gaps[1]).toMatchObject({
    neededBy: ["app"],
    wheels: [LINUX],
    ways: { 0: { moves: [{ name: "lib", to: "1" }] } },
  });
  expect(windows.gaps[4].dependenciesKnown).toBe(false);
  const refused = await cli("bundle", "-o", "out");
  expect(refused).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Take the older release 1, which has one: --pin mine==1"),
  });
  expect([hooks(), list()]).toEqual([[], [".cache", "unknot.toml"]]);

  write(cwd, wheelFolder({ native: { 2: { tag: "cp311-cp311-win_amd64", requires: ["hidden"] } } }));
  const ways = 'pin = ["lagging==1", "mine==1"]\nfind-links = ["wheels"]\ndrop = ["hidden"]\nname = "win"';
  write(cwd, { "unknot.toml": project.replace('name = "win"', ways) });
  const { plans } = await json("bundle", "-o", "out", "--build-here", "pure");
  expect(plans[0]).toMatchObject({
    builds: ["pure"],
    unmet: [{ from: "native", requirement: "hidden", cause: "rule" }],
  });
  const wheelsIn = (cell: string) =>
    list(`out/${cell}`)
      .flatMap((name) => /^(\w+-\d)-.*\.whl$/.exec(name)?.[1] ?? [])
      .join(" ");
  expect(wheelsIn("win")).toBe("app-1 lagging-1 lib-1 mine-1 native-2 pure-1");
  expect(wheelsIn("3.11-linux")).toBe("app-1 hidden-1 lagging-2 lib-2 mine-2 native-2 pure-1");
});

test("a conflict in one cell is explained beside the others, and a lock's missing wheels are gaps too", async () => {
  const index = {
    a: { 1: ["lib<2; os_name == 'nt'"] },
    b: { 1: ["lib>=2"] },
    lib: { 1: [], 2: [] },
    native: { 1: { tag: LINUX } },
  };
  const files = wheelsOf({ b: { 0: { tag: LINUX } } });
  const { cli, json } = await setUpBundles(
    index,
    { "unknot.toml": `requirements = ["a", "b", "native"]\n${TARGETS}` },
    { files },
  );
  const { status, cells } = await json("matrix");
  expect([status, ...cells.map(outline)]).toEqual([
    "blocked",
    ["win", "conflict", "native 1: find-links, drop"],
    ["3.11-linux", "ready"],
  ]);
  expect(cells[0].conflicts).toMatchObject([{ package: "lib", kind: "clash" }]);
  expect(cells[0].fixes[0].rules).toMatchObject([{ kind: "relax" }]);

  await cli("resolve", "--python-version", "3.11", "--python-platform", "linux", "-o", "pylock.toml");
  expect((await json("matrix", "-r", "pylock.toml", ...WINDOWS)).cells.map(outline)).toEqual([
    ["", "gaps", "native 1: find-links, drop"],
  ]);
  expect((await cli("bundle", "-r", "pylock.toml", ...WINDOWS, "--drop", "native", "-o", "out")).code).toBe(0);
});

test("a pin is offered only if it closes the gap, works among hashed lines, and an idle one is named", async () => {
  const index = {
    app: { 1: [], 2: { tag: LINUX } },
    shifty: { 1: ["native"], 2: { tag: LINUX } },
    native: { 1: { tag: LINUX } },
  };
  const { cwd, server, cli, json } = await setUpBundles(index, under("mine", flitProject("mine", "1")));
  expect((await json("matrix", ...WINDOWS, "shifty==2", "native")).cells.map(outline)[0]).toContain(
    "shifty 2: pin 1, find-links, drop",
  );
  expect((await json("matrix", ...WINDOWS, "shifty==2")).cells.map(outline)[0]).toContain("shifty 2: find-links, drop");

  write(cwd, { "hashed.txt": `app==2 --hash=sha256:${sha256(server.wheels[1].bytes)}` });
  expect((await cli("bundle", ...WINDOWS, "-r", "hashed.txt", "--pin", "app==1", "-o", "out")).code).toBe(0);
  expect(
    (await cli("matrix", "-r", "hashed.txt", "native", "--python-version", "3.11", "--python-platform", "linux")).code,
  ).toBe(2);

  const [{ versions }] = (await json("matrix", ...WINDOWS, "app", "./mine", "--drop", "mine")).cells;
  expect(versions).toEqual({ app: "1" });
  expect((await cli("matrix", ...WINDOWS, "app", "--drop", "apq")).stderr).toContain(
    "drop names apq, which nothing asks for",
  );
});

test("the matrix goes by the base's exact version, and says when the base is missing", async () => {
  const project = `requirements = ["app"]\n[[bundle.target]]\npython = "3.11"\nplatform = "windows"\nbase = "embed.zip"`;
  const { cwd, json } = await setUpBundles({ app: { 1: [], 2: { python: ">=3.11.4" } } }, { "unknot.toml": project });
  expect((await json("matrix")).cells).toMatchObject([
    { versions: { app: "1" }, status: "failed", error: expect.stringContaining("no file or folder") },
  ]);
  write(cwd, { "embed.zip": EMBEDDABLE });
  expect((await json("matrix")).cells).toMatchObject([{ versions: { app: "2" }, status: "ready" }]);
});

test("each bundle keeps its own versions from an earlier release", async () => {
  const { cwd, cli, json } = await setUpBundles({ lib: { 1: [], 2: [], 3: [] } });
  const project = (win: string, linux: string) =>
    `requirements = ["lib"]\n${TARGETS.replace('"windows"', `"windows"\n${win}`)}${linux}`;
  write(cwd, { "unknot.toml": project('pin = ["lib==1"]', 'pin = ["lib==2"]') });
  await cli("bundle", "-o", "old");
  await cli("bundle", "-o", "old.zip");
  write(cwd, { "unknot.toml": project("", "") });
  const kept = async (...words: string[]) =>
    (await json("matrix", ...words)).cells.map(({ versions }) => versions.lib).join();
  const locks = ["old", "old.zip", "old/win", "old/win/pylock.toml", "none.zip"];
  expect(await Promise.all(locks.map((lock) => kept("--lock", lock)))).toEqual(["1,2", "1,2", "1,1", "1,1", "3,3"]);
  expect(await kept("--lock", "old", "-P", "lib")).toBe("3,3");
  expect((await cli("matrix", "--lock", "none.zip")).stderr).toContain("There is no bundle at none-win.zip");
});

test("two bundles cannot share a name", async () => {
  const targets = ["gpu-win", "win"].map((name) => `{ name = "${name}", python = "3.11", platform = "windows" }`);
  const { cli } = await setUpBundles(
    {},
    { "unknot.toml": `[bundle]\ntarget = [${targets}]\nflavour = [{ name = "slim" }, { name = "slim-gpu" }]` },
  );
  expect((await cli("matrix")).stderr).toContain(
    "slim on gpu-win and slim-gpu on win would share the name slim-gpu-win",
  );
});

test.for([
  ['[[bundle.flavour]]\nname = "a"\nextends = "b"', "line 2: there is no flavour named b; the project has a"],
  ['[[bundle.flavour]]\nname = "a"\nextends = "a"', "line 2: these flavours extend each other: a → a"],
  ['[[bundle.flavour]]\nname = "a"\n[[bundle.flavour]]\nname = "A"', "line 4: two flavours are named A"],
  ['[[bundle.flavour]]\nname = "../a"', 'line 3: "name": expected letters'],
  ['[[bundle.flavour]]\nname = "a"\nrequirements = [\n"b >> 1"]', "line 5, column"],
  ['[[bundle.target]]\npython = "3.12"\nplatform = "amiga"', 'line 2: "amiga" is not a known platform'],
  ['[[bundle.target]]\npython = "3.12"', 'line 2: "platform": it is missing'],
  ['[[bundle.flavor]]\nname = "a"', 'line 2: "flavor" is not a known key here; did you mean "flavour"?'],
  ['[bundle]\npin = ["a"]', "line 3: pin takes a name and its versions"],
  ['[bundle]\ndrop = ["a==1"]', "line 3: drop takes a project's name"],
])("a fault in %j names its line", async ([table, cause]) => {
  const { cli } = await setUpBundles({}, { "unknot.toml": `requirements = []\n${table}` });
  expect(await cli("matrix")).toMatchObject({ code: 2, stderr: expect.stringContaining(`unknot.toml, ${cause}`) });
});
