// Whatever a parser is given, it answers, or refuses with a message of ours. UNKNOT_TEST_FUZZ multiplies the runs.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the variables of requirements files
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readDirectory, readEntry, readWheelMetadata } from "../../electron/engine/archive";
import { parseRecord } from "../../electron/engine/environments";
import { distributionsIn, parsePage } from "../../electron/engine/index";
import { listWheel, openWheel, parseEntryPoints } from "../../electron/engine/install";
import { gatherInputs, parseProject } from "../../electron/engine/projects";
import { decodeText } from "../../shared/encoding";
import { UnknotError } from "../../shared/errors";
import { parseWheelName } from "../../shared/packaging/filename";
import { formatLocation, parseLocation, sourceKey } from "../../shared/packaging/location";
import { formatMarker, markerHolds, parseMarker } from "../../shared/packaging/marker";
import { parseMetadata } from "../../shared/packaging/metadata";
import { formatRequirement, parseRequirement } from "../../shared/packaging/requirement";
import { contains, parseSpecifier } from "../../shared/packaging/specifier";
import { parseVersion } from "../../shared/packaging/version";
import { scratch } from "../support/context";
import { LINUX_312 } from "../support/engine";
import { makeWheel } from "../support/wheels";

const SETTINGS = {
  seed: Number(process.env.UNKNOT_TEST_SEED ?? 9),
  numRuns: 600 * Number(process.env.UNKNOT_TEST_FUZZ ?? 1),
};

const PIECES = [
  ..."\0\t\n\r \"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~!09aZé\u00a0\u2028\ud800\ufeff",
  ...[
    "%00",
    "%2F",
    "%",
    "..",
    "://",
    "file:",
    "file://",
    "git+",
    "${A}",
    "--",
    "-r ",
    "-e ",
    "#egg=",
    "__proto__",
    "constructor",
  ],
  ...["null", "[]", "{}", "1e999", "-1", "true", '""', "9".repeat(30), "[[", '"""', "\\\n", " and ", ".whl", "\\u0000"],
];

/** A sound text with a few pieces put in, taken out or doubled. */
function mutated(...samples: string[]) {
  const edit = fc.tuple(fc.nat(9999), fc.nat(6), fc.option(fc.constantFrom(...PIECES, ""), { freq: 8 }));
  return fc.tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 4 })).map(([sample, edits]) =>
    edits.reduce((text, [place, length, piece]) => {
      const at = place % (text.length + 1);
      return piece === null
        ? text.slice(0, at + 3 * length) + text.slice(at)
        : text.slice(0, at) + piece + text.slice(at + (length >> 1));
    }, sample),
  );
}

async function fuzz(inputs: fc.Arbitrary<unknown>, use) {
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(inputs, async (input) => {
      try {
        await use(input);
        outcomes.add("read");
      } catch (error) {
        if (!(error instanceof UnknotError)) throw error;
      }
    }),
    SETTINGS,
  );
  // Inputs that were all refused at their first letter would show nothing.
  expect(outcomes).toContain("read");
}

/** What it writes, it reads as the same. */
function roundTrip(parse, format) {
  return (text: string) => {
    const written = format(parse(text));
    expect(format(parseOrFail(parse, written))).toBe(written);
  };
}

function parseOrFail(parse, text: string) {
  try {
    return parse(text);
  } catch (cause) {
    throw new Error(`its own text is refused: ${text}`, { cause });
  }
}

const page = (contentType: string) => async (text: string) =>
  distributionsIn(
    (await parsePage({ url: "https://index.invalid/simple/a/", contentType, body: Buffer.from(text) })).files,
    "a",
  ).map(({ file }) => file);

const MARKER = `python_version >= "3.8" and (extra == 'x' or "lin" in sys_platform)`;
const HASH = "ab".repeat(32);

test.each([
  ["versions", ["1!2.0rc1.post2.dev3+a.1", "v1.0-1"], roundTrip(parseVersion, ({ text }) => text)],
  [
    "specifiers",
    [">=1.0,!=1.5.*,~=1.2", "===x"],
    (text) => contains(parseSpecifier(text, "lenient"), parseVersion("1.2")),
  ],
  [
    "markers",
    [MARKER],
    roundTrip(parseMarker, (marker) => `${markerHolds(marker, LINUX_312.markers) ? "" : " "}${formatMarker(marker)}`),
  ],
  [
    "requirements",
    [`a[b,c] (>=1,<2) ; ${MARKER}`, "a @ https://h/a.zip#sha256=ab ; os_name=='nt'"],
    roundTrip(parseRequirement, formatRequirement),
  ],
  [
    "locations",
    ["git+https://me:pw@h/r.git@v1#egg=a&subdirectory=b%20c"],
    (text) => sourceKey(formatLocation(parseLocation(text))),
  ],
  ["wheel names", ["a_b-1.0-1x-py2.py3-none-any.whl"], parseWheelName],
  [
    "metadata",
    [
      `Name: a\nVersion: 1\nRequires-Python: >=3.6.*\nRequires-Dist: b (>=1);\n ${MARKER}\nClassifier: License :: A :: B\n\ntext`,
    ],
    parseMetadata,
  ],
  ["RECORD", ['a/b.py,sha256=x,1\r\n"c,d",,\n'], parseRecord],
  ["entry points", ["[console_scripts]\na = b.c:d [e]\n[gui_scripts]\nf=g:h"], parseEntryPoints],
  [
    "JSON pages",
    [
      JSON.stringify({
        meta: { "api-version": "1.1" },
        files: [
          { filename: "a-1-py3-none-any.whl", url: "../a.whl#md5=1", hashes: { sha256: "a" }, size: 1, yanked: "x" },
          { filename: "a-1.tar.gz", url: "https://h/a" },
        ],
      }),
    ],
    page("application/json"),
  ],
  [
    "HTML pages",
    ['<base href="/x/"><a href="a-1%2Bb-py3-none-any.whl#sha256=a" data-requires-python="&gt;=3" data-yanked>a</a>'],
    page("text/html"),
  ],
])("%s", (_what, samples, use) => fuzz(mutated(...samples), use));

test.each([
  [
    "in.txt",
    `-i https://me@h/simple # note\n--no-binary :all:\na[b]==1 \\\n --hash=sha256:${HASH}\n-e git+https://h/r@v#egg=c\n./d-1-py3-none-any.whl\n`,
    "-f file:///w\ne @ file:///x/e#subdirectory=f ; os_name == 'nt'\n-c file:///c.txt",
  ],
  [
    "pyproject.toml",
    '[project]\nname = "p"\ndependencies = ["a>=1", "p[x]"]\noptional-dependencies.x = ["b @ ./b"]\n[dependency-groups]\ng = [{ include-group = "h" }]\nh = ["c"]\n[tool.uv.sources]\na = { git = "https://h/a", tag = "v" }\nc = { path = "c" }',
  ],
  [
    "pylock.toml",
    `lock-version = "1.0"\ncreated-by = "x"\n[[packages]]\nname = "a"\nmarker = "'x' in extras"\nwheels = [{ path = "a-1-py3-none-any.whl", hashes = { sha256 = "ab" } }]\n[[packages]]\nname = "b"\nvcs = { type = "git", url = "https://h/b", commit-id = "ab" }`,
  ],
])("%s", (name, ...samples) => {
  const folder = scratch();
  const data = { "requirement-files": [name], ...(name === "pyproject.toml" && { groups: ["g"] }) };
  return fuzz(mutated(...samples), (text) =>
    gatherInputs([{ data, folder, originOf: () => ({ source: "the test" }) }], {
      isolated: true,
      overlay: { [path.join(folder, name)]: text },
    }),
  );
});

test("unknot.toml", () => {
  const folder = scratch();
  const sample =
    'format = 1\nrequirements = [\n  "a>=1", """-e git+https://h/b#egg=b""",\n]\nexclude-newer = "2020-05-01"\n[index]\nurl = \'file:///w\'\ncert = "c"\n[[rule]]\nkind = "override"\nrequirement = "c @ ./c"\nfrom = "a"\nwhen = "<2"';
  return fuzz(mutated(sample), (text) =>
    gatherInputs([{ ...parseProject(text, "unknot.toml"), folder }], { isolated: true }),
  );
});

test("wheels", () => {
  const { bytes, filename } = makeWheel("a", "1", { files: { "a-1.data/scripts/s": "#!python\n" } });
  const edits = fc.array(
    fc.tuple(fc.nat(bytes.length - 5), fc.constantFrom(0, 1, 8, 0x2e2e, 0xffff, 0xffffffff), fc.constantFrom(1, 2, 4)),
    { maxLength: 3 },
  );
  return fuzz(edits, async (all) => {
    const damaged = Buffer.from(bytes);
    for (const [at, value, width] of all) damaged.writeUIntLE(value % 256 ** width, at, width);
    const source = { size: damaged.length, read: async (start, end) => damaged.subarray(start, end) };
    await readWheelMetadata(source, "a");
    await openWheel(source, await listWheel(source, "a"), filename);
    for (const entry of await readDirectory(source)) await readEntry(source, entry);
  });
});

test("encodings", () => {
  const start = fc.constantFrom(
    "",
    "fffe",
    "feff",
    "fffe0000",
    "0000feff",
    "efbbbf",
    "6100",
    Buffer.from("# coding: cp1252\n").toString("hex"),
  );
  return fuzz(fc.tuple(start, fc.uint8Array({ maxLength: 12 })), ([hex, rest]) =>
    decodeText(Buffer.concat([Buffer.from(hex, "hex"), rest])),
  );
});
