import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ProjectDocument } from "../../electron/engine/operations";
import { parseProject } from "../../electron/engine/projects";
import { warned } from "../../shared/model/warning";
import { scratch } from "../support/context";
import { inputsOf } from "../support/engine";

const read = (files, key = "requirement-files") =>
  inputsOf({ [key]: ["in.txt"] }, scratch(files)).then((inputs) => ({ ...inputs, ...warned(inputs.warnings) }));
const lines = (list) => list.map(({ text, origin }) => `${path.basename(origin.source)}:${origin.line} ${text}`);
const HASH = `sha256:${"ab".repeat(32)}`;

test("includes, options, continuations, comments and hashes", async () => {
  const folder = scratch({
    "in.txt": `# top\n-r sub/more.txt\nb==1 \\\n    --hash=${HASH}  # why\n--pre -i http://127.0.0.1:9/simple\n-f "my wheels"\n`,
    "sub/more.txt": "a >= 1 ; os_name == 'nt'\n--constraint=limits.txt\n./w/D-1-py3-none-any.whl[x]",
    "sub/limits.txt": "\nc<2",
  });
  const inputs = await inputsOf({ "requirement-files": ["in.txt"] }, folder);
  expect(lines(inputs.requirements)).toEqual([
    "more.txt:1 a >= 1 ; os_name == 'nt'",
    "more.txt:3 ./w/D-1-py3-none-any.whl[x]",
    "in.txt:3 b==1",
  ]);
  expect(inputs.requirements[1].requirement).toMatchObject({
    name: "d",
    extras: ["x"],
    url: pathToFileURL(path.join(folder, "sub/w/D-1-py3-none-any.whl")).href,
  });
  expect(inputs.requirements[2].hashes).toEqual([HASH]);
  expect(lines(inputs.constraints)).toEqual(["limits.txt:2 c<2"]);
  expect(inputs).toMatchObject({
    pre: true,
    indexes: { indexUrl: "http://127.0.0.1:9/simple", findLinks: [pathToFileURL(path.join(folder, "my wheels")).href] },
  });
});

const TEXT = "# café\r\na==1\r\nb\u00a0>= 2\r\n";
test.for([
  ["UTF-8 with a BOM", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["big-endian UTF-16 with no BOM", Buffer.from(TEXT, "utf16le").swap16()],
  ["UTF-32", Buffer.from(Uint32Array.from(`\ufeff${TEXT}`, (each) => each.codePointAt(0)).buffer)],
  ["a terminal's colours", Buffer.from(TEXT.replace(/^.+/gm, "\x1b[1;32m$&\x1b[0m"))],
  ["a legacy code page", Buffer.from(TEXT, "latin1")],
])("%s reads like a clean file", async ([, bytes]) => {
  expect(lines((await read({ "in.txt": bytes })).requirements)).toEqual(["in.txt:2 a==1", "in.txt:3 b >= 2"]);
});

test("an empty file is mentioned", async () => {
  expect((await read({ "in.txt": "\n" })).warnings).toEqual([expect.stringMatching(/in\.txt is empty$/)]);
});

test.for([
  ["a==1\nA>2", "line 2, column 1: a is already on line 1"],
  ["a[x]==1", "line 1, column 2: override lists take no extras"],
  ["-r other.txt", "line 1, column 4: override lists take no options"],
])("an override list refuses %j", async ([text, message]) => {
  await expect(read({ "in.txt": text }, "override-files")).rejects.toThrow(message);
});

const RULE = '[[rule]]\nkind = "relax"\nrequirement = "a"\n\n';
test.for([
  [`${RULE}[[rule]]\nkind = "loosen"`, 'line 6: "kind": expected one of'],
  [`${RULE}[[rule]]\nkind = "relax"\nform = "b"`, 'line 7: "form" is not a known key here'],
  [`${RULE}[[rule]]\nkind = "ignore"\nrequirement = "b"`, 'line 5: an ignore rule takes "package", not "requirement"'],
  [
    `${RULE}[[rule]]\nkind = "relax"\nrequirement = "b"\nwhen = "<2"`,
    'line 5: "when" limits the version of "from", which is missing',
  ],
  [`${RULE}kind = `, "line 5, column 1: not valid TOML"],
  ["\nformat = 2", "line 2: format 2 needs a newer Unknot"],
])("a rules file with a fault names its line: %#", async ([text, message]) => {
  await expect(read({ "in.txt": text }, "rule-files")).rejects.toThrow(`in.txt, ${message}`);
});

test("a project of format 1 opens whole", () => {
  const { data, originOf } = parseProject(
    fs.readFileSync(path.join(import.meta.dirname, "format-1.unknot.toml"), "utf8"),
    "p",
  );
  expect(data).toEqual({
    format: 1,
    requirements: ["flask>=3", "datasette==0.39"],
    "requirement-files": ["requirements.txt"],
    "constraint-files": ["constraints.txt"],
    "relax-files": ["relax.txt"],
    "override-files": ["overrides.txt"],
    "rule-files": ["rules.toml"],
    pre: true,
    target: { python: "3.12", platform: "windows" },
    index: {
      url: "https://index.invalid/simple/",
      "extra-urls": ["https://extra.invalid/simple/"],
      "find-links": ["wheels"],
      "no-index": false,
    },
    rule: [
      { kind: "relax", requirement: "jinja2<2.12", from: "datasette", when: "<0.40", reason: "Our tests pass." },
      { kind: "no-deps", package: "flask", enabled: false },
    ],
  });
  expect(originOf("requirements", 1).line).toBe(4);
});

const open = (file: string) => ProjectDocument.open({ kind: "file", path: file }, { flags: {} });
const RELAX = { kind: "relax", requirement: "b<3", from: "a" };

async function addRule(file: string, rule = RELAX) {
  const document = await open(file);
  await document.save({ ...document.draft, rules: [...document.draft.rules, rule] }, document.draft);
}

test("rules for a requirements file are saved beside it, and found again", async () => {
  const folder = scratch({ "requirements.txt": "a", "dev.txt": "b" });
  await addRule(path.join(folder, "requirements.txt"));
  expect((await open(path.join(folder, "requirements.txt"))).draft.rules).toEqual([RELAX]);
  expect((await open(path.join(folder, "dev.txt"))).draft.rules).toEqual([]);
  await addRule(path.join(folder, "dev.txt"));
  expect(fs.readdirSync(folder).sort()).toEqual(["dev.txt", "dev.unknot.toml", "requirements.txt", "unknot.toml"]);
});

test.for(["\n", "\r\n"])("saving keeps a project's comments and line ends (%j)", async (end) => {
  const before =
    `# Ours\nformat = 1\nrequirements = ["a"] # the app\n\n# Old\n[[rule]]\nkind = "no-deps"\npackage = "z"\n`.replaceAll(
      "\n",
      end,
    );
  const file = path.join(scratch({ "unknot.toml": before }), "unknot.toml");
  await addRule(file);
  expect(fs.readFileSync(file, "utf8")).toBe(
    before + '\n[[rule]]\nkind = "relax"\nrequirement = "b<3"\nfrom = "a"\n'.replaceAll("\n", end),
  );
});

test("a project's first rule is written as a [[rule]] table", async () => {
  const file = path.join(
    scratch({ "unknot.toml": 'format = 1\nrequirements = ["a"]\n\n[target]\npython = "3.12"\n' }),
    "unknot.toml",
  );
  await addRule(file);
  expect(fs.readFileSync(file, "utf8")).toContain('\n[[rule]]\nkind = "relax"\n');
});

test("saving refuses to write a credential, or over someone else's edit", async () => {
  const file = path.join(scratch({ "unknot.toml": 'requirements = ["a"]\n' }), "unknot.toml");
  await expect(
    addRule(file, { kind: "override", requirement: "b @ https://me:pw@host.invalid/b-1-py3-none-any.whl" }),
  ).rejects.toThrow("user name or password");
  const { draft } = await open(file);
  fs.writeFileSync(file, 'requirements = ["a", "theirs"]\n');
  await expect((await open(file)).save({ ...draft, rules: [RELAX] }, draft)).rejects.toThrow(
    "changes that were not made in this window",
  );
  expect(fs.readFileSync(file, "utf8")).toBe('requirements = ["a", "theirs"]\n');
});

test("any series of edits is saved and read back", async () => {
  const rule = fc.record(
    {
      kind: fc.constantFrom("relax", "override"),
      requirement: fc.constantFrom("a<2", 'b; os_name == "nt"'),
      reason: fc.constantFrom("é # \\ '", "x"),
      enabled: fc.constant(false),
    },
    { requiredKeys: ["kind", "requirement"], noNullPrototype: true },
  );
  const draft = fc.record(
    {
      requirements: fc.subarray(["a", "b>=1", "c"]),
      rules: fc.array(rule, { maxLength: 3 }),
      target: fc.constantFrom({}, { python: "3.12" }, { python: "3.9", platform: "windows" }),
    },
    { noNullPrototype: true },
  );
  for (const drafts of fc.sample(fc.array(draft, { minLength: 4, maxLength: 4 }), { seed: 7, numRuns: 60 })) {
    const file = path.join(
      scratch({ "unknot.toml": "# Ours\n\nformat = 1\n\n[index]\nno-index = true # kept\n" }),
      "unknot.toml",
    );
    for (const next of drafts) {
      const document = await open(file);
      await document.save(next, document.draft);
      expect((await open(file)).draft).toEqual(next);
    }
    expect(fs.readFileSync(file, "utf8")).toMatch(/# Ours.*# kept/s);
  }
});

test.each([
  ["requirments = []", '"requirments" is not a known key here; did you mean "requirements"?'],
  ["[index]\nfind_links = []", 'did you mean "find-links"?'],
  ['[[bundle.flavors]]\nname = "a"', 'did you mean "flavour"?'],
  ["[target]\nflavor = 1", /"flavor" is not a known key here$/],
])("a misspelt key gets the nearest of its own table: %j", (text, message) => {
  expect(() => parseProject(text, "unknot.toml")).toThrow(message);
});
