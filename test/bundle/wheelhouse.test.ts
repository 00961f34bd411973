import fs from "node:fs";
import path from "node:path";
import { parse } from "csv-parse/sync";
import { unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import { newVenv, sbomFaults, setUpBundles, WINDOWS } from "../support/bundles";
import { CLI, need, pip, run, snapshot, unknotWith, write } from "../support/context";
import { flitProject, python, realWheels, sdist, under } from "../support/projects";
import { executableIn, ROOT } from "../support/tools";
import { sha256 } from "../support/wheels";

const INDEX = { app: { 1: ["lib<2"] }, lib: { 1: [], 2: [] } };
const offline = (folder: string) => [
  "install",
  "--no-compile",
  "--no-index",
  "--find-links",
  folder,
  "--require-hashes",
  "--no-deps",
  "-r",
  path.join(folder, "requirements.txt"),
];

test("pip and uv install a moved wheelhouse of real wheels offline, and Unknot still names the original source", async (context) => {
  const { cwd, server, cli, read, list } = await setUpBundles({}, {}, { files: realWheels(context, "wheels") });
  expect((await cli("bundle", "--kind", "wheelhouse", "-o", "out", "flake8", "jinja2")).code).toBe(0);
  const moved = path.join(cwd, "moved hère");
  fs.renameSync(path.join(cwd, "out"), moved);
  server.log.length = 0;

  const [theirs, uvs] = [await newVenv(context, cwd, "pip"), await newVenv(context, cwd, "uv")];
  expect(await pip(context, theirs, ...offline(moved))).toMatchObject({ code: 0 });
  expect((await pip(context, theirs, "check")).code).toBe(0);
  expect(await python(theirs, "import markupsafe._speedups, flake8; print(flake8.__version__)")).toBe("6.0.0");
  const uv = await run(executableIn(need(context, "peers"), "uv"), [
    "pip",
    "install",
    "--offline",
    "--no-cache",
    "-p",
    uvs,
    "-r",
    path.join(moved, "pylock.toml"),
  ]);
  expect(uv.stderr).toContain("Installed 6 packages");

  const wheel = server.wheels.find(({ name }) => name === "mccabe");
  const original = {
    url: `${server.origin}/files/${wheel.filename}`,
    archive_info: { hashes: { sha256: sha256(wheel.bytes) } },
  };
  for (const [venv, ...inputs] of [
    ["a", "-r", `${moved}/pylock.toml`],
    ["b", "--no-index", "-f", moved, "flake8"],
  ]) {
    expect((await cli("install", "--venv", await newVenv(context, cwd, venv), ...inputs)).code).toBe(0);
    const record = await python(
      path.join(cwd, venv),
      "import importlib.metadata as m; print(m.distribution('mccabe').read_text('provenance_url.json'))",
    );
    expect(JSON.parse(record)).toEqual(original);
  }
  expect(server.log).toEqual([]);

  expect(list("moved hère/licenses")).toEqual(["flake8", "jinja2", "markupsafe", "mccabe", "pycodestyle", "pyflakes"]);
  expect(read("moved hère/licenses/jinja2/LICENSE.txt")).toContain("Pallets");
  const sbom = JSON.parse(read("moved hère/sbom.cdx.json"));
  expect(await sbomFaults(JSON.stringify(sbom))).toBeNull();
  expect(await sbomFaults(JSON.stringify({ ...sbom, components: [{}] }))).not.toBeNull();
  expect(sbom.components[3]).toMatchObject({
    purl: "pkg:pypi/mccabe@0.7.0",
    hashes: [{ alg: "SHA-256", content: sha256(wheel.bytes) }],
  });
  expect(sbom.dependencies).toContainEqual({ ref: "pkg:pypi/jinja2@3.1.6", dependsOn: ["pkg:pypi/markupsafe@3.0.3"] });
});

test("a repacked wheel has the rules in its metadata and a build tag, so that pip check passes", async (context) => {
  const index = {
    app: { 1: { requires: ["lib[x] <2 ; python_version >= '3'", "gone", "pinned==1", "fine<2"], python: "<3" } },
    lib: { 2: { extras: ["x"] } },
    pinned: { 1: [], 2: [] },
    fine: { 1: [] },
  };
  const rules = [
    ["relax", 'requirement = "lib<3"'],
    ["relax", 'requirement = "fine"'],
    ["ignore", 'package = "gone"'],
    ["override", 'requirement = "pinned>=2"'],
    ["ignore-python", 'package = "app"'],
  ];
  const project = `requirements = ["app"]\n${rules.map(([kind, rest]) => `[[rule]]\nkind = "${kind}"\n${rest}\n`).join("")}`;
  const { cwd, server, cli, json, read } = await setUpBundles(index, { "unknot.toml": project });
  const [plain] = (await json("bundle", "-o", "plain")).plans;
  expect(plain.unmet.map(({ requirement }) => requirement)).toEqual(["lib[x]<2", "gone", "pinned==1"]);
  expect(plain.warnings.join()).toMatch(/--ignore-requires-python.*Repacking/);
  expect(fs.readFileSync(path.join(cwd, "plain/app-1-py3-none-any.whl"))).toEqual(server.wheels[0].bytes);

  expect((await json("bundle", "-o", "out", "--repack")).plans[0]).toMatchObject({
    unmet: [],
    repacks: ["app"],
    warnings: [],
  });
  expect((await json("diff", "plain", "out")).rebuilt).toEqual([{ name: "app", version: "1" }]);
  expect(read("out/packages.md")).toContain("| app | 1 (repacked) |");
  const manifest = JSON.parse(read("out/manifest.json"));
  expect(manifest.rules).toHaveLength(5);
  expect(manifest.packages[0]).toMatchObject({
    file: { name: "app-1-1unknot-py3-none-any.whl" },
    origin: { url: `${server.origin}/files/app-1-py3-none-any.whl`, sha256: sha256(server.wheels[0].bytes) },
  });
  expect(manifest.packages[0].repacked.changes.map(({ to }) => to)).toEqual([
    'Requires-Dist: lib[x]<3 ; python_version >= "3"',
    null,
    "Requires-Dist: pinned>=2",
    null,
  ]);
  const inside = unzipSync(fs.readFileSync(path.join(cwd, "out/app-1-1unknot-py3-none-any.whl")));
  expect(Buffer.from(inside["app-1.dist-info/WHEEL"]).toString()).toContain("\nBuild: 1unknot\n");
  expect(Buffer.from(inside["app-1.dist-info/METADATA"]).toString()).toContain("\nRequires-Dist: fine<2\n");
  const venv = await newVenv(context, cwd);
  expect(await pip(context, venv, ...offline(path.join(cwd, "out")))).toMatchObject({ code: 0 });
  expect((await pip(context, venv, "check")).code).toBe(0);
  expect((await cli("check", "--venv", venv, "--files")).code).toBe(0);
  await cli("install", "--venv", venv, "--force-reinstall", "-r", "out/pylock.toml");
  for (const against of ["out", "out/requirements.txt"])
    expect(await json("audit", "--python", venv, "--against", against)).toMatchObject({ findings: [], unverified: [] });
});

test("the same inputs give the same bytes, whatever the time, the zone, the cache and the output's name", async (context) => {
  const files = [...realWheels(context, "backends"), sdist("old", "1", flitProject("old", "1"))];
  const { cwd, server, read } = await setUpBundles(INDEX, under("mine", flitProject("mine", "1")), { files });
  async function make(name: string, TZ: string) {
    for (const end of ["", ".zip", ".tar.gz"]) {
      const words = ["bundle", "-i", server.url, "app", "old", "-e", "./mine", "--build-here", "old", "-o", name + end];
      expect(await unknotWith({ TZ, UNKNOT_CACHE_DIR: path.join(cwd, `${name}-cache`) }, cwd, ...words)).toMatchObject({
        code: 0,
      });
    }
    return [
      snapshot(path.join(cwd, name)),
      ...[".zip", ".tar.gz"].map((end) => sha256(fs.readFileSync(path.join(cwd, name + end)))),
    ];
  }
  const first = await make("one", "UTC");
  fs.utimesSync(path.join(cwd, "mine/mine.py"), 1e9, 1e9);
  expect(await make("two", "Asia/Tokyo")).toEqual(first);
  expect(JSON.parse(read("one/manifest.json")).packages[3]).toMatchObject({
    built: true,
    origin: { url: `${server.origin}/files/old-1.tar.gz` },
  });

  await unknotWith({}, cwd, "bundle", "-r", "one/pylock.toml", "-o", "from-lock");
  expect(snapshot(path.join(cwd, "from-lock"))).toEqual(first[0]);

  const unpack = "import shutil; shutil.unpack_archive('one.zip', 'zip'); shutil.unpack_archive('one.tar.gz', 'tar')";
  await run(need(context, "python"), ["-W", "ignore", "-c", unpack], { cwd });
  for (const kind of ["zip", "tar"]) expect(snapshot(path.join(cwd, kind, "wheelhouse"))).toEqual(first[0]);
  const venv = await newVenv(context, cwd);
  await pip(context, venv, ...offline(path.join(cwd, "one")));
  fs.rmSync(path.join(cwd, "mine"), { recursive: true });
  expect(await python(venv, "import old, mine; print(mine.__version__)")).toBe("1");
});

test("a rebuild fetches only what changed, even with no cache, and tells what it replaces", async () => {
  const { server, cli, json, list } = await setUpBundles({ ...INDEX, other: { 1: [], 2: [] } });
  await cli("bundle", ...WINDOWS, "-o", "out", "app", "other==1");
  server.log.length = 0;
  const { plans } = await json("bundle", ...WINDOWS, "-o", "out", "app", "other", "--no-cache-dir");
  expect(server.wheelRequests().map((each) => each.path)).toEqual(["/files/other-2-py3-none-any.whl"]);
  expect(plans[0]).toMatchObject({ download: { files: 1 }, changes: [{ name: "other", from: "1", to: "2" }] });
  expect(list("out").filter((name) => name.startsWith("other"))).toEqual(["other-2-py3-none-any.whl"]);
});

test("only an earlier bundle is ever replaced, and a failure leaves it as it was", async () => {
  const files = { "docs/a.txt": "", "web/manifest.json": '{"format": 1}', "mine.zip": "PK", note: "" };
  const { cwd, server, cli, read, list } = await setUpBundles(INDEX, files);
  const bundle = (output: string, ...words: string[]) => cli("bundle", ...WINDOWS, "-o", output, ...words);
  for (const output of ["docs", "web", "mine.zip", "note", "."])
    expect(await bundle(output, "app")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("is not an earlier bundle"),
    });
  expect((await bundle("out.7z", "app")).stderr).toContain("a folder, a .zip or a .tar.gz");
  expect((await bundle("new/out", "app", "--dry-run")).code).toBe(0);
  server.wheels[2].bytes = Buffer.from("not a wheel");
  expect((await bundle("new/out", "lib")).stderr).toContain("lib-2-py3-none-any.whl has the wrong hash");
  expect(list()).toEqual([".cache", "docs", "mine.zip", "note", "web"]);

  fs.mkdirSync(path.join(cwd, "out"));
  await bundle("out", "app");
  const before = snapshot(path.join(cwd, "out"));
  expect((await bundle("out", "lib")).code).toBe(2);
  expect(snapshot(path.join(cwd, "out"))).toEqual(before);
  write(cwd, { "out/packages.md": read("out/packages.md").toUpperCase() });
  expect((await bundle("out", "app", "--dry-run")).stderr).toContain("loses the edits: packages.md");
  expect((await bundle("note/out", "app")).stderr).toContain("note is not a folder");
  await bundle("out.zip", "app");
  write(cwd, {
    "out.zip": zipSync({
      ...unzipSync(fs.readFileSync(path.join(cwd, "out.zip"))),
      "wheelhouse/mine": Buffer.from(""),
    }),
  });
  expect((await bundle("out.zip", "app")).stderr).toContain("files were added to it (mine)");
  write(cwd, { "out/my notes.txt": "" });
  expect((await bundle("out", "app")).stderr).toContain("files were added to it (my notes.txt)");
});

test("a kill at any rename leaves no half bundle, and the next run clears up", async () => {
  const { cwd, server, cli, list } = await setUpBundles(INDEX);
  const [shelf, output] = [path.join(cwd, "shelf"), path.join(cwd, "shelf", "out")];
  await cli("bundle", ...WINDOWS, "-o", output, "app");
  const before = snapshot(output);
  for (const end of [`${path.sep}old`, `${path.sep}new`]) {
    const env = {
      ...process.env,
      UNKNOT_CACHE_DIR: path.join(cwd, ".cache"),
      FAULT: "kill",
      FAULT_AT: "1",
      FAULT_ROOT: shelf,
      FAULT_PATH: end,
    };
    await run(
      process.execPath,
      [
        "--require",
        path.join(ROOT, "test/support/faults.cjs"),
        CLI,
        "bundle",
        ...WINDOWS,
        "-i",
        server.url,
        "-o",
        output,
        "lib",
      ],
      { env },
    );
    expect(list("shelf")[0]).toMatch(/^\.out\.unknot-/);
    await cli("bundle", ...WINDOWS, "-o", output, "app", "--dry-run");
    expect([list("shelf"), snapshot(output)]).toEqual([["out"], before]);
  }
});

test("the papers keep a package's text as text, and hold no credential", async () => {
  const summary = '=cmd|"/c calc"!A1;@SUM(1) <img src=x> [a](b)';
  const { cwd, server, read, list } = await setUpBundles({ app: { 1: { summary } } });
  const index = server.url.replace("://", "://someone:hunter2@");
  const direct = `${server.origin}/files/app-1-py3-none-any.whl?token=hunter2`;
  for (const [output, requirement] of [
    ["a", "app"],
    ["b", `app @ ${direct}`],
  ]) {
    const { stderr } = await unknotWith({}, cwd, "bundle", ...WINDOWS, "-i", index, "-o", output, requirement);
    expect(stderr).toContain("no licence text in the wheel of app");
    for (const name of list(output)) expect(read(output, name)).not.toContain("hunter2");
  }
  expect(parse(read("a/packages.csv"), { bom: true, columns: true })[0].summary).toBe(
    `'=cmd|"/c calc"!A1;'@SUM(1) <img src=x> [a](b)`,
  );
  expect(read("a/packages.md")).toContain(String.raw`| app | 1 | =cmd\|"/c calc"!A1;@SUM(1) \<img src=x\> \[a\](b) |`);
});
