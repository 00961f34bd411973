// biome-ignore-all lint/suspicious/noTemplateCurlyInString: pip's variables
import { createHash } from "node:crypto";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { expect, test, vi } from "vitest";
import { decode } from "../../electron/engine/system";
import { editLines } from "../../shared/model/line-editor";
import { formatRequirement } from "../../shared/packaging/requirement";
import { need, run, scratch, unknot, write } from "../support/context";
import { inputsOf, LINUX_312, newEngine, pins } from "../support/engine";
import { listen, serveIndex } from "../support/index-server";
import { stub } from "../support/network";
import { fileUrl, flitProject, linesOf, under } from "../support/projects";
import { makeWheel, sha256 } from "../support/wheels";

const read = (text, folder = scratch()) =>
  inputsOf({ "requirement-files": ["in.txt"] }, write(folder, { "in.txt": text }));
const faults = async (text) =>
  (await read(text).catch((error) => error)).message.split("\n").map((line) => line.replace(/^.*?in\.txt, /, ""));

test("every bad line is reported, with its file, line, column and cause, and without credentials", async () => {
  const text = [
    "a=1.0",
    "ok",
    "  b[x",
    "-r missing.txt",
    "--nonsense",
    "d>=1, \\",
    "   <<2",
    "git+git@host.invalid:x",
    "c; os_name",
    "-r in.txt",
    "e==1 --hash=md5:12",
    "f @ https://me:s3cret@host.invalid/g-1-py3-none-any.whl",
    "-i https://${UNKNOT_UNSET}@host.invalid/",
    "--only-binary=a;b",
    "\u200bg\u00a0; python_version ~ '3'",
    "--no",
  ].join("\r\n");
  expect(await faults(text)).toEqual([
    'line 1, column 2: "=1.0" is not a version comparison such as >=1.2; did you mean ==1.0?',
    "line 3, column 4: the list of extras needs a closing ]",
    expect.stringMatching(/^line 4, column 4: cannot read .*missing.txt: no such file or folder$/),
    "line 5, column 1: --nonsense is not an option of a requirements file",
    expect.stringMatching(/^line 7, column 4: /),
    expect.stringMatching(/^line 8, column 1: this is not a repository's URL, such as git\+https/),
    "line 9, column 10: the marker needs a comparison such as == at its end",
    expect.stringMatching(/^line 10, column 4: these files include each other: .*in.txt → .*in.txt$/),
    expect.stringMatching(/^line 11, column 13: --hash needs sha256/),
    "line 12, column 5: g-1-py3-none-any.whl is not a wheel of f",
    "line 13, column 12: ${UNKNOT_UNSET} is not set in the environment",
    'line 14, column 15: --only-binary takes project names, :all: or :none:, not "a;b"',
    "line 15, column 21: the marker cannot be read from ~ '3'",
    expect.stringMatching(/^line 16, column 1: --no could be any of/),
  ]);
});

test("a variable that is empty is not said to be unset", async () => {
  stub({ UNKNOT_EMPTY: "" });
  expect(await faults("a==${UNKNOT_EMPTY}")).toEqual(["line 1, column 4: ${UNKNOT_EMPTY} is empty in the environment"]);
});

test.for(["list.toml", "list.py"])("a list that is named %s is told how to be read as one", async (name) => {
  const inputs = inputsOf({ "requirement-files": [name] }, scratch({ [name]: "a\n" }));
  await expect(inputs).rejects.toThrow("if it is a list, end its name in .txt");
});

test.for([
  [".", " @ FOLDER"],
  ['.[B,a] ; os_name == "nt"', '[a,b] @ FOLDER ; os_name == "nt"'],
  ["sub\\x y;os_name=='nt'", ' @ FOLDER/sub/x%20y ; os_name == "nt"'],
  ["-e file:sub/x%20y", " @ FOLDER/sub/x%20y"],
  ["--editable=sub", " @ FOLDER/sub"],
  ["-e file:.#egg=A", "a @ FOLDER"],
  ["a@https://host/a.zip;x=1", "a @ https://host/a.zip;x=1"],
  ["a @ https://host/a.zip; os_name == 'nt'", 'a @ https://host/a.zip ; os_name == "nt"'],
  ["git+ssh://git@host/a.git@v1#subdirectory=b&egg=A[x]", "a[x] @ git+ssh://git@host/a.git@v1#subdirectory=b"],
  ["-e a[x] @ git+https://host/a@b/c ; os_name == 'nt' --no-deps", 'a[x] @ git+https://host/a@b/c ; os_name == "nt"'],
  ['a ; platform_version == "a/b"', 'a ; platform_version == "a/b"'],
  ["a==1+x.zip", "a==1+x.zip"],
])("%s", async ([line, meaning]) => {
  const folder = scratch({ "setup.py": "", "sub/setup.py": "", "sub/x y/setup.py": "" });
  const { requirements } = await read(line, folder);
  expect(formatRequirement(requirements[0].requirement)).toBe(meaning.replace("FOLDER", fileUrl(folder)));
});

test("what pip passes over in silence is named in a warning", async () => {
  const { warnings, requirements } = await read(
    [
      "a -f . b==1",
      "-C k=v",
      `-e . --hash=sha256:${"0".repeat(64)}`,
      "--no-binary c==1",
      "-f git+https://host.invalid/d",
      "--index-url=",
      "--pre https://me:s3cret@host.invalid/e.zip",
    ].join("\n"),
  );
  expect(requirements.map(({ text }) => text)).toEqual(["a", "-e ."]);
  expect(warnings.map(({ text }) => text.replace(/^.*?in\.txt, /, ""))).toEqual([
    expect.stringMatching(/^line 1: "b==1" belongs to no option/),
    expect.stringMatching(/^line 1: --find-links has no effect after a requirement/),
    expect.stringMatching(/^line 2: --config-settings has no effect/),
    expect.stringMatching(/^line 3: --hash has no effect/),
    expect.stringMatching(/^line 4: --no-binary takes project names/),
    expect.stringMatching(/^line 5: --find-links cannot look into a repository/),
    expect.stringMatching(/^line 6: --index-url is empty/),
    expect.stringMatching(/^line 7: "https:..host.invalid.e.zip" belongs to no option/),
  ]);
});

test("a project's path starts at the working folder as in pip, and an included file's at the includer", async () => {
  const cwd = scratch({
    ...flitProject("top", "1"),
    ...under("requirements", flitProject("decoy", "1")),
    "requirements/dev.txt": "-r base.txt",
    "requirements/base.txt": "-e .",
  });
  expect(linesOf(await unknot(cwd, "resolve", "-r", "requirements/dev.txt", "--no-index"))).toEqual([
    `-e ${fileUrl(cwd)}`,
  ]);
  const below = path.join(cwd, "requirements");
  write(cwd, { "top.txt": "-e ." });
  expect(linesOf(await unknot(below, "resolve", "-r", "../top.txt", "--no-index"))).toEqual([`-e ${fileUrl(below)}`]);
});

test("an archive's path starts at the working folder too, and a list may be a pipe", async (context) => {
  if (process.platform === "win32") context.skip("Windows has no named pipes in folders");
  const { filename, bytes } = makeWheel("a", "1");
  const cwd = scratch({ [filename]: bytes, [`sub/${filename}`]: bytes });
  const pipe = path.join(cwd, "sub", "list");
  await run(need(context, "python"), ["-c", "import os, sys; os.mkfifo(sys.argv[1])", pipe]);
  const [result] = await Promise.all([unknot(cwd, "resolve", "-r", pipe, "--no-index"), writeFile(pipe, filename)]);
  expect(linesOf(result)).toEqual([`a @ ${fileUrl(cwd, filename)}`]);
});

test("variables, shortened options, a per-line --no-deps, and choices of pre-releases", async () => {
  const { url } = await serveIndex({ a: { 1: ["gone"] }, b: { 1: ["c"], "2a1": ["c"] }, c: { 1: [], "2a1": [] } });
  vi.stubEnv("UNKNOT_TEST_INDEX", url);
  const solve = async (text) =>
    pins(await newEngine().resolve(await read(`--index \${UNKNOT_TEST_INDEX}\n${text}`), LINUX_312));
  expect(await solve('a --no-deps\nb\nw @ git+https://${UNKNOT_UNSET}@host.invalid/w ; os_name == "nt"')).toBe(
    "a==1 b==1 c==1",
  );
  expect(await solve("--all-releases :all:\n--only-final c\nb")).toBe("b==2a1 c==1");
});

test("files on a server include each other relatively", async () => {
  const files = { "/x/all.txt": "-c ../limits.txt\na", "/limits.txt": "a<2" };
  const { origin } = await listen((request, response) =>
    response.writeHead(files[request.url] ? 200 : 404).end(files[request.url]),
  );
  const { url } = await serveIndex({ a: { 1: [], 2: [] } });
  expect(linesOf(await unknot(scratch(), "resolve", "-r", `${origin}/x/all.txt`, "-i", url))).toEqual(["a==1"]);
  expect((await unknot(scratch(), "resolve", "-r", `${origin}/no.txt`, "-i", url)).stderr).toContain(
    "the server does not have this file",
  );
});

test("hash-checking mode", async () => {
  const { url, wheels } = await serveIndex({ a: { 1: ["b"] }, b: { 1: [] } });
  const a = `a==1 --hash=sha256:${"0".repeat(64)} --hash=sha256:${sha256(wheels[0].bytes)}`;
  const b = `--hash sha512:${createHash("sha512").update(wheels[1].bytes).digest("hex")}`;
  const cwd = scratch(under("own", flitProject("own", "1")));
  const tried = async (command, text) => {
    const venv = command === "install" ? ["--venv", path.join(scratch(), "v")] : [];
    const { code, stderr } = await unknot(write(cwd, { "in.txt": text }), command, "-r", "in.txt", "-i", url, ...venv);
    return `${code} ${stderr}`;
  };
  expect(await tried("install", `${a}\nb==1 ${b}`)).toMatch(/^0 Installed 2/);
  expect(await tried("install", `${a}\nb==1 --hash sha512:${"0".repeat(128)}`)).toMatch(
    /^2 .*none of the hashes that you listed/,
  );
  expect(await tried("install", a)).toMatch(/^2 .*no hash is listed \(b 1\)/);
  expect(await tried("install", `${a}\nb ${b}\n./own`)).toMatch(
    /^2 (?=.*not pinned with == \(b 1\))(?=.*has no hash \(own 1\))/,
  );
  expect(await tried("install", `--no-require-hashes\n${a}`)).toMatch(/^0 Installed 2/);
  expect(await tried("resolve", a)).toMatch(/^0 warning: This cannot be installed in hash-checking mode/);
  expect(await tried("resolve", "--require-hashes\nb==1")).toMatch(/^2 .*--require-hashes is on/);
});

const PIP_LIST =
  "PS C:\\> pip list\nPackage    Version  Editable project location\n---------- -------- ---\nFlask      3.0.1\nmy_app     0.1.dev0 C:\\src\\app\n\n[notice] A new release of pip is available\n";

test("the output of pip list is read as pins, which can be edited", async () => {
  const { requirements, warnings: details } = await read(PIP_LIST);
  const warnings = details.map(({ text }) => text);
  expect(requirements.map(({ text, origin }) => [origin.line, text])).toEqual([
    [4, "Flask==3.0.1"],
    [5, "my_app==0.1.dev0"],
  ]);
  expect(warnings).toEqual([
    expect.stringContaining('is the output of "pip list"'),
    expect.stringContaining("line 5: my_app==0.1.dev0 was an editable project"),
  ]);
  const edited = editLines(PIP_LIST, "in.txt", [{ line: 4, from: "Flask==3.0.1", to: "Flask>=3" }]);
  expect((await read(edited)).requirements.map(({ text }) => text)).toEqual(["Flask>=3", "my_app==0.1.dev0"]);
});

test.for([
  [
    "# platform: win-64\nnumpy=1.26.4=py312h2ee0_0\nzlib=1.2.13=h8cc25b3_1\n",
    'line 2, column 1: this is the output of "conda list --export"',
  ],
  [
    "# Name    Version   Build  Channel\nnumpy 1.26.4 py312_0\n",
    'line 1, column 1: this is the output of "conda list",',
  ],
  ["name: x\ndependencies:\n  - numpy\n", "line 2, column 1: this is a conda environment.yml"],
  ["import os\nfrom setuptools import setup\nsetup()", "line 2, column 1: this is a setup.py"],
  ["pip install a b", "line 1, column 1: this is a command"],
  ['[{"name": "a", "version": "1"}]', "line 1, column 1: this is JSON"],
  ["\n<!DOCTYPE html>\n<p>\n", "line 2, column 1: this is a web page"],
])("another format is named once: %j", async ([text, message]) => {
  expect(await faults(text)).toEqual([expect.stringContaining(message)]);
});

test("a declared code page is read, and written back as it was", () => {
  const bytes = Buffer.concat([
    Buffer.from("# coding: shift_jis\n./"),
    Buffer.from([0x95, 0x5c]),
    Buffer.from("\na==1\n"),
  ]);
  const { text, encode } = decode(bytes, "in.txt");
  expect(text).toContain("./表\na==1");
  expect(encode(text.replace("a==1", "a==2"))).toEqual(
    Buffer.from(bytes.toString("latin1").replace("a==1", "a==2"), "latin1"),
  );
  expect(() => encode("é")).toThrow("legacy encoding");
});

test.for([
  ['-e "./my app"  # ours\n', "-e ./my app", "app==1", "app==1  # ours\n"],
  ["-e ./my\\ app\n", "-e ./my app", "app==1", "app==1\n"],
  ["--editable=./app[x]\n", "-e ./app[x]", "-e ./other", "-e ./other\n"],
])("an editable line can be changed: %j", ([text, from, to, result]) => {
  expect(editLines(text, "in.txt", [{ line: 1, from, to }])).toBe(result);
});
