import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { editLines } from "../../shared/model/line-editor";
import { scratch, snapshot, unknot } from "../support/context";
import { serveIndex } from "../support/index-server";
import { wheelFolder, wheelsOf } from "../support/wheels";

const WHEELS = wheelFolder({ app: { 1: ["lib<2"] }, lib: { 1: [], 2: [] } });
const TARGET = ["--python-version", "3.12", "--python-platform", "linux"];
const FLAGS = ["--no-index", "--find-links", "wheels", ...TARGET];
const RULE = '[[rule]]\nkind = "relax"\nrequirement = "lib<2.1"\nfrom = "app"\n';
const read = (cwd: string, name: string, encoding = "utf8") => fs.readFileSync(path.join(cwd, name), encoding);

test("an edit goes into the user's file, which keeps its encoding, comments and line ends", async () => {
  const text = (line: string) => `\ufeff# café\r\napp\r\n  ${line}  # newest\r\n`;
  const cwd = scratch({ ...WHEELS, "in.txt": Buffer.from(text("Lib\u00a0== 2"), "utf16le") });
  const listed = await unknot(cwd, "resolve", "-r", "in.txt", ...FLAGS);
  expect(listed.stderr).toContain("Fix 1: Change 1 of your lines\n   change Lib == 2 to Lib==1 (in.txt, line 3)");
  expect(await unknot(cwd, "resolve", "-r", "in.txt", ...FLAGS, "--fix", "1")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("lib==1"),
  });
  expect(read(cwd, "in.txt", "utf16le")).toBe(text("Lib==1"));
});

test("a continued line is edited or removed whole", () => {
  const text = "a\nb>=1,\\\n  <2 # why\nc\n";
  expect(editLines(text, "f", [{ line: 2, from: "b>=1,  <2", to: "b==3" }])).toBe("a\nb==3 # why\nc\n");
  expect(editLines(text, "f", [{ line: 2, from: "b>=1,  <2", to: null }])).toBe("a\nc\n");
  expect(() => editLines(text, "f", [{ line: 1, from: "z", to: "z==1" }])).toThrow("f, line 1 no longer says z");
});

test.for([
  ["1", '# Ours\nrequirements = ["app", "lib==1"]\n'],
  ["2", `# Ours\nrequirements = ["app", "lib==2"]\n\n${RULE}`],
])("fix %s goes into the project", async ([number, expected]) => {
  const cwd = scratch({ ...WHEELS, "unknot.toml": '# Ours\nrequirements = ["app", "lib==2"]\n' });
  expect((await unknot(cwd, "resolve", ...FLAGS, "--fix", number)).code).toBe(0);
  expect(read(cwd, "unknot.toml")).toBe(expected);
});

test("with no project, a rule goes into the --rules file, or into a new project that holds the flags", async () => {
  const cwd = scratch({ ...WHEELS, "in.txt": "app\nlib==2", "rules.toml": "# Ours\n" });
  await unknot(cwd, "resolve", "-r", "in.txt", ...FLAGS, "--rules", "rules.toml", "--fix", "2");
  expect(read(cwd, "rules.toml")).toBe(`# Ours\n\n${RULE}`);
  await unknot(cwd, "resolve", "-r", "in.txt", ...FLAGS, "--fix", "2");
  expect(await unknot(cwd, "resolve")).toMatchObject({ code: 0, stdout: expect.stringContaining("lib==2") });
  expect((await unknot(cwd, "resolve", "-r", "in.txt", ...FLAGS)).stderr).toContain(
    "unknot.toml has rules for in.txt, which are not in use",
  );
});

test.for([
  [["app", "lib==2", "--fix", "9"], "there is no fix 9: 2 fixes were found"],
  [["app", "lib==2", "--fix", "2"], "unknot.toml here is not among the inputs"],
  [["lib==2", "--project", ".", "--fix", "1"], "is on the command line"],
])("a fix that cannot be written changes nothing: %j", async ([words, message]) => {
  const cwd = scratch({ ...WHEELS, "unknot.toml": 'requirements = ["app"]\n' });
  const before = snapshot(cwd);
  expect(await unknot(cwd, "resolve", ...words, ...FLAGS, "--no-cache-dir")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
  expect(snapshot(cwd)).toEqual(before);
});

test.for(["requirements", "json", "pylock"])(
  "an earlier result in the %s format keeps its versions until an upgrade",
  async (format) => {
    const server = await serveIndex({ lib: { 1: [] } }, { cacheControl: "no-cache" });
    const cwd = scratch();
    const resolve = (...words: string[]) => unknot(cwd, "resolve", "lib", "-i", server.url, ...TARGET, ...words);
    await resolve("--format", format, "-o", "lock");
    const first = read(cwd, "lock");
    server.wheels.push(...wheelsOf({ lib: { 2: [] } }));
    await resolve("--format", format, "-o", "lock");
    expect(read(cwd, "lock")).toBe(first);
    expect((await resolve("--lock", "lock")).stdout).toContain("lib==1");
    expect((await resolve("--lock", "lock", "--upgrade")).stdout).toContain("lib==2");
  },
);

test("a conflict's JSON is no lock, and -o does not overwrite an input", async () => {
  const cwd = scratch({ ...WHEELS, "in.txt": "app" });
  await unknot(cwd, "resolve", "app", "lib==2", ...FLAGS, "--format", "json", "-o", "out.json");
  expect((await unknot(cwd, "resolve", "lib", ...FLAGS, "--lock", "out.json")).stderr).toContain(
    "its versions are not kept",
  );
  expect((await unknot(cwd, "resolve", "-r", "in.txt", ...FLAGS, "-o", "./in.txt")).code).toBe(2);
  expect(read(cwd, "in.txt")).toBe("app");
});
