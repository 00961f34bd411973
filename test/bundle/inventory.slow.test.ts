import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { newVenv, sbomFaults, setUpBundles } from "../support/bundles";
import { pip, write } from "../support/context";
import { serveIndex } from "../support/index-server";
import { flitProject, gitRepository, python, realWheels } from "../support/projects";
import { sha256, wheelFolder } from "../support/wheels";

const plain = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [name, { 1: [], 2: { summary: `All of ${name}` } }]));
const siteOf = (venv: string) => python(venv, "import sysconfig; print(sysconfig.get_path('purelib'))");

test("diff gives the same changes between any two of lock, bundle, SBOM and environment", async () => {
  const { server, cli, json, read } = await setUpBundles(plain("up", "down", "same", "old", "new"));
  await cli("bundle", "-o", "a", "--bundle-name", "Demo", "--bundle-version", "1.0", "up==1", "down", "same", "old");
  const now = ["up", "down==1", "same", "new"];
  await cli("bundle", "-o", "b.tar.gz", "--bundle-name", "Demo", "--bundle-version", "1.1", ...now);
  await cli("resolve", "--format", "json", "-o", "b.json", ...now);
  await cli("install", "--venv", "venv", "-i", server.url, ...now);
  await cli("diff", "a", "b.tar.gz", "-o", "changes.md");
  expect(
    read("changes.md")
      .split("\n")
      .filter((line) => /^[#\d]|\d/.test(line)),
  ).toEqual([
    "# Changes from Demo 1.0 to Demo 1.1",
    "1 new, 1 upgraded, 1 downgraded, 1 removed and 1 unchanged.",
    "## New packages",
    "| new | 2 | All of new |",
    "## Upgraded packages",
    "| up | 1 → 2 | All of up |",
    "## Downgraded packages",
    "| down | 2 → 1 | All of down |",
    "## Removed packages",
    "| old | 2 | All of old |",
  ]);
  const pairs = [
    ["a", "venv"],
    ["a/pylock.toml", "b.json"],
    ["a/requirements.txt", "venv"],
    ["a/sbom.cdx.json", "b.tar.gz"],
    ["a/manifest.json", "b.json"],
  ];
  for (const pair of pairs) {
    const { changes, rebuilt } = await json("diff", ...pair);
    expect([changes.map(({ name, change }) => `${change} ${name}`), rebuilt]).toEqual([
      ["downgrade down", "add new", "remove old", "upgrade up"],
      [],
    ]);
  }
});

test("audit reports what is missing, extra, of another version, hash or source, and modified", async (context) => {
  const names = ["fine", "gone", "moved", "swapped", "mirrored", "edited", "forged"];
  const index = plain(...names, "extra");
  const { cwd, server, cli, json } = await setUpBundles(index, wheelFolder({ swapped: { 2: { summary: "Another" } } }));
  const venv = await newVenv(context, cwd);
  await cli("bundle", "-o", "out", ...names);
  await cli("bundle", "-o", "out.zip", ...names);
  await cli("install", "--venv", venv, "-r", "out/pylock.toml");
  const references = ["out", "out.zip", "out/pylock.toml", "out/sbom.cdx.json", "out/requirements.txt"];
  const auditAll = () =>
    Promise.all(references.map((against) => json("audit", "--python", venv, "--against", against)));
  for (const result of await auditAll()) expect(result).toMatchObject({ status: "ok", packages: 7, unverified: [] });

  await cli("uninstall", "--venv", venv, "gone", "swapped", "mirrored");
  await cli("install", "--venv", venv, "-i", server.url, "moved==1", "extra");
  await cli("install", "--venv", venv, "--no-index", "-f", "wheels", "swapped");
  await cli("install", "--venv", venv, "-i", (await serveIndex(index)).url, "mirrored");
  const site = await siteOf(venv);
  const record = path.join(site, "forged-2.dist-info/RECORD");
  fs.writeFileSync(
    record,
    fs
      .readFileSync(record, "utf8")
      .replace(/^forged\/__init__.py,.*/m, `forged/__init__.py,sha256=${sha256("evil", "base64url")},4`),
  );
  fs.appendFileSync(path.join(site, "fine-2.dist-info/RECORD"), "edited/__init__.py,,\n");
  fs.appendFileSync(
    path.join(site, "extra-2.dist-info/RECORD"),
    `edited/__init__.py,sha256=${sha256("mine", "base64url")},4\n`,
  );
  write(site, {
    "fine-9.dist-info/METADATA": "Name: fine\nVersion: 9\n",
    "edited/__init__.py": "mine",
    "forged/__init__.py": "evil",
  });
  const all = [
    "missing gone",
    "extra extra",
    "extra fine",
    "version moved",
    "hash swapped",
    "source mirrored",
    "source swapped",
    "modified edited",
    "modified forged",
  ];
  // Only a bundle has the files themselves, and a list of pins names no source.
  const withoutFiles = all.slice(0, -1);
  expect((await auditAll()).map(({ findings }) => findings.map((each) => `${each.kind} ${each.package}`))).toEqual([
    all,
    all,
    withoutFiles,
    withoutFiles,
    withoutFiles.filter((each) => !each.startsWith("source")),
  ]);
  expect(await cli("audit", "--python", venv, "--against", "out")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("Another version:\n  moved  1, in place of 2\n"),
  });
});

test("sbom describes what is installed by its records, and says where there is none", async (context) => {
  const { url, first } = gitRepository(context, flitProject("checkout", "1"));
  const { cwd, server, cli, json, read } = await setUpBundles(
    { app: { 1: ["lib"] }, lib: { 1: [] } },
    {},
    { files: realWheels(context, "backends") },
  );
  const venv = await newVenv(context, cwd);
  await pip(context, venv, "install", "-i", server.url, "lib");
  await cli("install", "--venv", venv, "-i", server.url, "app", url);
  expect((await cli("sbom", "--python", venv, "-o", "sbom.json")).stderr).toBe(
    "3 packages. The origin is unknown for 1: lib.\n",
  );
  expect(await sbomFaults(read("sbom.json"))).toBeNull();
  const { components, dependencies } = JSON.parse(read("sbom.json"));
  expect(components).toMatchObject([
    {
      name: "app",
      externalReferences: [{ type: "distribution", url: `${server.origin}/files/app-1-py3-none-any.whl` }],
    },
    { name: "checkout", purl: expect.stringMatching(new RegExp(`vcs_url=git.*${first}$`)) },
    {
      name: "lib",
      properties: [
        { name: "unknot:origin", value: "unknown" },
        { name: "unknot:installer", value: "pip" },
      ],
    },
  ]);
  expect(dependencies).toContainEqual({ ref: "pkg:pypi/app@1", dependsOn: ["pkg:pypi/lib@1"] });
  expect((await json("audit", "--python", venv, "--against", "sbom.json")).status).toBe("ok");
  await cli("resolve", "app", url, "-o", "pylock.toml");
  expect(await json("audit", "--python", venv, "--against", "pylock.toml")).toMatchObject({
    status: "ok",
    unverified: [{ package: "lib", reason: "origin" }],
  });
  write(cwd, { "pylock.toml": read("pylock.toml").replace(first, "0".repeat(40)) });
  expect((await json("audit", "--python", venv, "--against", "pylock.toml")).findings).toMatchObject([
    { kind: "hash", package: "checkout", found: first },
  ]);
});

test("a manifest of format 1 opens whole, and what is no lock or bundle is refused with its cause", async () => {
  const fixture = fs.readFileSync(path.join(import.meta.dirname, "manifest-format-1.json"), "utf8");
  const files = {
    "old/manifest.json": fixture,
    "newer/manifest.json": fixture.replace('"format": 1', '"format": 2'),
    "damaged/manifest.json": fixture.replace('"packages": [', '"packages": [1,'),
    "folder/a": "",
    "none.txt": "pip==1",
    "loose.txt": "a==1\nb>=1",
    "cut.json": '{\n"bomFormat":\n',
    "several.txt": "a==1; os_name == 'nt'\na==2; os_name != 'nt'",
  };
  const { cli, json } = await setUpBundles({}, files);
  const { after, changes } = await json("diff", "none.txt", "old");
  expect(after).toEqual({ kind: "bundle", name: "Demo slim", version: "1.0", python: "3.11.9" });
  expect(changes.map(({ name, to }) => `${name} ${to}`)).toEqual(["app 1", "pip 24.2", "tool 2"]);
  expect((await json("diff", "several.txt", "old")).changes[0]).toMatchObject({ name: "a", from: "1" });
  expect((await cli("diff", "several.txt", "none.txt")).stderr).toContain("has several versions of a");
  const causes = {
    newer: "format 2 needs a newer Unknot",
    damaged: "is damaged at packages.0",
    folder: "neither a bundle nor an environment",
    missing: "there is no file or folder missing",
    "loose.txt": "loose.txt, line 2: b>=1 is not pinned",
    "cut.json": "cut.json, line 3: not valid JSON",
  };
  for (const [name, cause] of Object.entries(causes))
    expect(await cli("diff", "old", name)).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
});

test("a changelog names no more of Python's version than was chosen, and a replaced bundle's target is told", async () => {
  const { cli } = await setUpBundles({ a: { 1: [] } });
  const bundle = (python: string, output: string) =>
    cli("bundle", "a", "--python-version", python, "--python-platform", "linux", "-o", output);
  for (const python of ["3.11", "3.11.0", "3.11.7", "3.12"]) await bundle(python, `all/${python}`);
  const move = async (from: string, to: string) =>
    /Python .* → .*/.exec((await cli("diff", `all/${from}`, `all/${to}`)).stdout)?.[0];
  expect([await move("3.11.7", "3.11"), await move("3.11.7", "3.12"), await move("3.11.0", "3.11.7")]).toEqual([
    undefined,
    "Python 3.11 → 3.12.",
    "Python 3.11.0 → 3.11.7.",
  ]);
  expect((await cli("diff", "all", "all/3.12")).stderr).toContain("name one of its bundles: 3.11, 3.11.0");
  expect((await bundle("3.13", "all/3.12")).stderr).toContain("now is for Python 3.12 on Linux");
});
