import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { pip, scratch, unknot, unknotWith, write } from "../support/context";
import { setUp } from "../support/installs";
import { fileUrl, flitProject, gitRepository, python, sdist, serveWithBackends, under } from "../support/projects";
import { makeWheel, sha256 } from "../support/wheels";

function originsIn(site: string, release: string) {
  const info = path.join(site, `${release}.dist-info`);
  const names = fs.readdirSync(info).filter((name) => name.endsWith("_url.json"));
  return Object.fromEntries(names.map((name) => [name, JSON.parse(fs.readFileSync(path.join(info, name), "utf8"))]));
}

const provenance = (url: string, bytes: Buffer) => ({
  "provenance_url.json": { url, archive_info: { hashes: { sha256: sha256(bytes) } } },
});

test.for([true, false])(
  "an install by name records its file, from the cache too (hashes on the index: %s)",
  async (hashes, context) => {
    const forged = {
      files: { "a-1.dist-info/direct_url.json": "{}", "a-1.data/purelib/a-1.dist-info/provenance_url.json": "{}" },
    };
    const { site, server, cli } = await setUp(context, { a: { 1: forged } }, { hashes });
    for (const words of [[], ["--force-reinstall", "--offline"]]) {
      expect((await cli("install", "a", ...words)).stderr).toBe("Installed 1 package.\n");
      expect(originsIn(site, "a-1")).toEqual(
        provenance(`${server.origin}/files/a-1-py3-none-any.whl`, server.wheels[0].bytes),
      );
    }
  },
);

test("no record has a password, a token, a signature or an md5", async (context) => {
  const intercept = (request, response) => {
    if (request.url.includes("/files/")) request.url = request.url.replace(/^.*\/files\//, "/files/");
    else
      response
        .writeHead(200, { "content-type": "text/html" })
        .end(`<a href="files/a-1-py3-none-any.whl?Signature=s1gned#md5=${md5}">a</a>`);
    return !request.url.startsWith("/files/");
  };
  const { cwd, venv, site, server } = await setUp(context, { a: { 1: [] }, b: { 1: [] } }, { intercept });
  const md5 = createHash("md5").update(server.wheels[0].bytes).digest("hex");
  const host = server.origin.replace("http://", "");
  write(cwd, {
    "in.txt": `--no-index\n-f http://me:s3cret@${host}/\${TOKEN}/\na\nb @ http://\${WHO}:\${TOKEN}@${host}/files/b-1-py3-none-any.whl?sig=s1gned`,
  });
  const result = await unknotWith(
    { TOKEN: "t0ken-of-mine", WHO: "me" },
    cwd,
    "install",
    "-r",
    "in.txt",
    "--venv",
    venv,
  );
  expect(result).toMatchObject({ code: 0 });
  expect(originsIn(site, "a-1")).toEqual(
    provenance(`http://${host}/\${TOKEN}/files/a-1-py3-none-any.whl`, server.wheels[0].bytes),
  );
  expect(originsIn(site, "b-1")).toMatchObject({
    "direct_url.json": { url: `http://\${WHO}:\${TOKEN}@${host}/files/b-1-py3-none-any.whl` },
  });
  const files = fs.readdirSync(venv, { recursive: true, withFileTypes: true }).filter((each) => each.isFile());
  expect(
    files.filter((each) =>
      /s3cret|s1gned|t0ken/.test(fs.readFileSync(path.join(each.parentPath, each.name), "latin1")),
    ),
  ).toEqual([]);
});

test("a local file is recorded by an absolute URL with its links unresolved, and freeze says what pip's does", async (context) => {
  const { cwd, venv, site, cli } = await setUp(context, { Mixed_Case: { 1: [] } });
  const [a, b, c] = ["a", "b", "Mixed_Case"].map((name) => makeWheel(name, "1"));
  write(cwd, Object.fromEntries([a, b, c].map(({ filename, bytes }) => [`real/${filename}`, bytes])));
  fs.symlinkSync(path.join(cwd, "real"), path.join(cwd, "my link"), "junction");
  await cli("install", "a", "mixed-case", `my link/${b.filename}`, "--no-index", "-f", "my link");
  const urlOf = ({ filename }) => pathToFileURL(path.join(cwd, "my link", filename)).href;
  expect(originsIn(site, "a-1")).toEqual(provenance(urlOf(a), a.bytes));
  const hash = sha256(b.bytes);
  expect(originsIn(site, "b-1")).toEqual({
    "direct_url.json": { url: urlOf(b), archive_info: { hash: `sha256=${hash}`, hashes: { sha256: hash } } },
  });
  const { stdout } = await cli("freeze");
  expect(stdout).toBe(`a==1\nb @ ${urlOf(b)}#sha256=${hash}\nMixed_Case==1\n`);
  expect((await pip(context, venv, "freeze")).stdout).toBe(stdout);

  write(site, {
    "b-1.dist-info/direct_url.json": JSON.stringify({
      url: "https://me:pw@host/b.whl\n--index-url x",
      archive_info: {},
    }),
  });
  expect((await cli("freeze")).stdout).toContain("b @ https://host/b.whl%0A--index-url%20x\n");
});

test("check agrees with pip check, and tells what a rule accepted from the rest", async (context) => {
  const index = {
    app: { 1: ["lib<2", "lost", "old; python_version < '3'", "rc>=1.0a1"] },
    lib: { 2: [], 3: [] },
    lost: { 1: [] },
    rc: { "2rc1": [] },
  };
  const { cwd, venv, server, cli, json } = await setUp(context, index);
  write(cwd, { "relax.txt": "lib==2", "rules.toml": '[[rule]]\nkind = "ignore"\npackage = "lost"' });
  await cli("install", "app", "--relax", "relax.txt");
  expect(await cli("check")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      /^Accepted.*\n {2}app 1 needs lib<2, and has lib 2 \(overruled by a rule: relax.*\n$/,
    ),
  });
  expect((await cli("check", "--allow-accepted")).code).toBe(0);

  await pip(context, venv, "uninstall", "-y", "lost");
  const verdicts = async (...words) => {
    const { status, unmet } = await json("check", ...words);
    return [status, ...unmet.map((each) => `${each.package} ${Boolean(each.accepted)}`)];
  };
  expect(await verdicts()).toEqual(["broken", "lib true", "lost false"]);
  expect(await pip(context, venv, "check")).toMatchObject({
    code: 1,
    stdout: "app 1 requires lost, which is not installed.\napp 1 has requirement lib<2, but you have lib 2.\n",
  });
  expect(await verdicts("--rules", "rules.toml")).toEqual(["accepted", "lib true", "lost true"]);
  await pip(context, venv, "install", "-i", server.url, "lib==3", "lost");
  expect(await verdicts()).toEqual(["broken", "lib false"]);
  await cli("uninstall", "app");
  expect(await cli("check")).toMatchObject({ code: 0, stdout: "Nothing is broken in 3 packages.\n" });
});

test("check --files finds what is missing or modified, and is not upset by bytecode", async (context) => {
  const index = {
    a: { 1: { files: { "a/data.txt": "data", "tests.py": "a" } } },
    b: { 1: { requires: ["a"], files: { "tests.py": "b" } } },
  };
  const { venv, site, cwd, cli, json } = await setUp(context, index);
  await cli("install", "a", "--compile");
  fs.rmSync(path.join(site, "a/__pycache__"), { recursive: true });
  expect(await unknot(cwd, "check", "--files", "--python", venv)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("1 package and 9 files"),
  });
  await cli("install", "b");
  fs.rmSync(path.join(site, "a/__init__.py"));
  write(site, { "a/data.txt": "dato", "old-1.egg-info": "Name: old\nVersion: 1\n" });
  expect((await json("check", "--files")).files).toMatchObject({
    faults: [
      { package: "a", path: "a/__init__.py", state: "missing" },
      { package: "a", path: "a/data.txt", state: "modified" },
      { package: "a", path: "tests.py", state: "modified", alsoIn: ["b"] },
    ],
    withoutRecord: ["old"],
  });
  expect([(await cli("check", "--files")).code, (await cli("check")).code]).toEqual([1, 0]);
});

test("sources are recorded as what they were built from, and freeze installs the same again", async (context) => {
  const repo = gitRepository(context, {
    ...under("py", flitProject("pinned", "1")),
    ...under("live", flitProject("live", "1")),
  });
  const source = sdist("built", "1", flitProject("built", "1"));
  const { url, origin } = await serveWithBackends(context, {}, { files: [source], hashes: false });
  // A folder that happens to be a repository is still only a folder.
  const folder = gitRepository(context, flitProject("plain", "1")).folder;
  const cwd = scratch(under("my code", flitProject("mine", "1")));
  const lines = [
    "built",
    `pinned @ ${repo.url}@main#subdirectory=py`,
    `-e "live @ ${repo.url}@main#subdirectory=live"`,
    fileUrl(folder),
    '-e "./my code"',
  ];
  const install = (venv: string, list: string) =>
    unknot(write(cwd, { "in.txt": list }), "install", "-r", "in.txt", "-i", url, "--venv", venv);
  expect(await install("one", lines.join("\n"))).toMatchObject({ code: 0 });
  const { stdout } = await unknot(cwd, "freeze", "--venv", "one");
  expect(stdout.trim().split("\n")).toEqual([
    "built==1",
    `-e ${repo.url}@${repo.first}#egg=live&subdirectory=live`,
    `-e ${fileUrl(cwd, "my code")}`,
    `pinned @ ${repo.url}@${repo.first}#subdirectory=py`,
    `plain @ ${fileUrl(folder)}`,
  ]);
  expect(await install("two", stdout)).toMatchObject({
    code: 0,
    stderr: expect.not.stringContaining("Building built"),
  });
  expect((await unknot(cwd, "freeze", "--venv", "two")).stdout).toBe(stdout);

  for (const venv of ["one", "two"]) {
    const site = await python(path.join(cwd, venv), "import sysconfig; print(sysconfig.get_path('purelib'))");
    expect(originsIn(site, "built-1")).toEqual(provenance(`${origin}/files/built-1.tar.gz`, source.bytes));
    expect(originsIn(site, "plain-1")).toEqual({ "direct_url.json": { url: fileUrl(folder), dir_info: {} } });
    expect(originsIn(site, "pinned-1")["direct_url.json"].vcs_info).toEqual({
      vcs: "git",
      commit_id: repo.first,
      requested_revision: venv === "one" ? "main" : repo.first,
    });
  }
});
