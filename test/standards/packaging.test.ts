import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { interpreterTarget, openInterpreter } from "../../electron/engine/environments";
import { tryParse } from "../../shared/errors";
import { declarationsOf } from "../../shared/packaging/declarations";
import { parseWheelName } from "../../shared/packaging/filename";
import { formatMarker, markerHolds, parseMarker } from "../../shared/packaging/marker";
import { parseMetadata, toMetadata, withRequiredExtras } from "../../shared/packaging/metadata";
import { isValidName, normalizeName } from "../../shared/packaging/name";
import { formatRequirement, parseRequirement } from "../../shared/packaging/requirement";
import { contains, parseSpecifier, runOf } from "../../shared/packaging/specifier";
import { cpythonAbis, macosPlatforms, supportedTags } from "../../shared/packaging/tags";
import { describedTarget, parsePlatform } from "../../shared/packaging/target";
import { compareVersions, isPrerelease, parseVersion } from "../../shared/packaging/version";
import { need, run } from "../support/context";
import { executableIn } from "../support/tools";

async function ask(context, kind: string, cases: unknown[][]) {
  const python = executableIn(need(context, "peers"));
  const { stdout, stderr } = await run(python, [path.join(import.meta.dirname, "oracle.py")], {
    input: JSON.stringify([kind, cases]),
  });
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

/** Both sides must give the same answer, or both reject the input. */
async function expectAgreement(context, kind: string, inputs: fc.Arbitrary<unknown[]>, ours, numRuns = 4000) {
  const cases = fc.sample(inputs, { seed: 20_261_220, numRuns, unbiased: true });
  const theirs = await ask(context, kind, cases);
  const differences = cases
    .map((input, i) => ({ input, ours: tryParse(() => ours(...input)) ?? null, theirs: theirs[i] }))
    .filter((each) => JSON.stringify(each.ours) !== JSON.stringify(each.theirs));
  expect(differences.slice(0, 5)).toEqual([]);
  // A generator that made only rubbish would agree on everything.
  expect(theirs.filter((answer) => answer !== null).length).toBeGreaterThan(numRuns / 4);
}

const one = (...choices) => fc.constantFrom(...choices);
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));
const list = (item, separator: string, minLength: number, maxLength: number) =>
  fc.array(item, { minLength, maxLength }).map((all) => all.join(separator));
const sometimes = (part, odds = 3) =>
  fc.oneof({ arbitrary: fc.constant(""), weight: odds }, { arbitrary: part, weight: 1 });

const space = one("", "", " ", "  ");
const serial = one("0", "1", "2");
const separator = one("", ".", "-", "_");
const local = joined("+", list(one("1", "02", "a", "B", "cu118"), ".", 1, 2));
// Few numbers, so that generated versions often differ in only one corner.
const tidyVersion = joined(
  sometimes(one("1!"), 15),
  one("1", "1.0", "1.0.0", "1.1", "1.0.1", "2"),
  sometimes(joined(one("a", "b", "rc"), serial)),
  sometimes(joined(".post", serial)),
  sometimes(joined(".dev", serial)),
  sometimes(local, 5),
);
const wildVersion = joined(
  sometimes(one("v", "V", " ", "0!", "x"), 6),
  list(one("0", "1", "007", "12", "90071992547409931234"), ".", 1, 4),
  sometimes(
    joined(separator, one("a", "Alpha", "beta", "c", "RC", "pre", "preview", "z"), separator, sometimes(serial, 1)),
  ),
  sometimes(fc.oneof(joined("-", serial), joined(separator, one("post", "rev", "r"), separator, sometimes(serial, 1)))),
  sometimes(joined(separator, "dev", separator, sometimes(serial, 1))),
  sometimes(fc.oneof(local, one("+", "+a_b-c", ".", "..1"))),
);
const comparison = joined(one("==", "!=", "<", "<=", ">", ">=", "~="), space, tidyVersion, sometimes(one(".*"), 7));
const name = one("a", "Foo_Bar", "zope.interface", "a-_.b", "9x", "A", "x-", "_x");

const word = (text) => one(`"${text}"`, `'${text}'`);
const operator = one("==", "!=", "<", "<=", ">", ">=", " in ", " not in ");
const either = (variable, values) =>
  fc
    .tuple(variable, operator, values.chain(word), fc.boolean(), space)
    .map(([a, op, b, flip, gap]) => (flip ? [b, op, a] : [a, op, b]).join(gap));
const { marker } = fc.letrec((tie) => ({
  atom: fc.oneof(
    either(
      one("python_version", "python_full_version", "implementation_version"),
      one("3", "3.9", "3.12", "3.12.0", "3.13.0a1"),
    ),
    joined("python_version ", one("== '3.*'", "!= '3.12.*'", "~= '3.9'", ">= '3.6.*'")),
    either(
      one("sys_platform", "os.name", "platform_machine", "python_implementation", "nonsense"),
      one("linux", "win32", "nt", "x86_64", "CPython", ""),
    ),
    either(one("extra"), one("Dev_Tools", "dev-tools", "docs")),
    joined("platform_release", one(">=", "<"), one("'10'", "'22.0'")),
  ),
  marker: fc.oneof(
    { maxDepth: 3 },
    tie("atom"),
    joined("(", tie("marker"), ")"),
    joined(tie("marker"), one(" and ", " or "), tie("marker")),
  ),
}));
const environment = fc
  .tuple(one("3.9", "3.12", "3.12.4"), one("linux", "windows", "macos"), one("", "dev.tools", "docs"))
  .map(([python, platform, extra]) => ({ ...describedTarget(python, parsePlatform(platform)).markers, extra }));

const versions = list(joined(one(">=", "<", "!=", "==="), space, one("1.0", "2.1a1", "3!1")), " , ", 0, 2);
const requirement = joined(
  space,
  name,
  space,
  sometimes(joined("[", list(joined(space, name), ",", 0, 2), one("]", "]", "]", ""))),
  space,
  fc.oneof(
    versions,
    joined("(", versions, ")"),
    joined("@", space, one("https://h/a.whl#x=1;y", "file:///a"), " "),
    one("1.0", "=1", ">=1 <2"),
  ),
  sometimes(joined(";", space, marker), 2),
);

const describe = ({ name, extras, specifier, url, marker }) => ({
  name,
  extras,
  comparisons: [...new Set(specifier.map(({ text }) => text))].sort(),
  url: url ?? null,
  hasMarker: marker !== undefined,
});

test("names", (context) =>
  expectAgreement(context, "name", fc.tuple(list(one("a", "B", "9", "-", "_", ".", "a", "Z"), "", 0, 6)), (text) =>
    isValidName(text) ? normalizeName(text) : null,
  ));

test("versions: which are valid, and their normal form", (context) =>
  expectAgreement(context, "version", fc.tuple(wildVersion), (text) => [
    parseVersion(text).text,
    isPrerelease(parseVersion(text)),
  ]));

test("versions: order", (context) =>
  expectAgreement(
    context,
    "compare",
    fc.tuple(fc.oneof(tidyVersion, wildVersion), tidyVersion),
    (a, b) => compareVersions(parseVersion(a), parseVersion(b)),
    10_000,
  ));

test("specifiers", (context) =>
  expectAgreement(
    context,
    "contains",
    fc.tuple(list(comparison, ",", 1, 2), tidyVersion),
    (text, version) => contains(parseSpecifier(text), parseVersion(version)),
    30_000,
  ));

test("markers, also after being written out again", (context) =>
  expectAgreement(context, "marker", fc.tuple(marker, environment), (text, { extra, ...markers }) =>
    markerHolds(parseMarker(formatMarker(parseMarker(text))), markers, extra),
  ));

test("requirements, also after being written out again", (context) =>
  expectAgreement(context, "requirement", fc.tuple(requirement), (text) =>
    describe(parseRequirement(formatRequirement(parseRequirement(text)))),
  ));

test("wheel file names", (context) => {
  const tags = joined(
    one("py3", "py2.py3", "CP312"),
    "-",
    one("none", "abi3"),
    "-",
    one("any", "win_amd64", "manylinux1_x86_64.manylinux_2_5_x86_64"),
  );
  const filename = joined(
    one("a", "Foo_Bar", "zope.interface"),
    "-",
    fc.oneof(tidyVersion, one("x")),
    sometimes(one("-1", "-2b", "-b")),
    "-",
    tags,
    one(".whl", ".whl", ".zip"),
  );
  return expectAgreement(context, "wheel", fc.tuple(filename), (text) => {
    const wheel = parseWheelName(text);
    return { name: wheel.name, version: wheel.version.text, build: wheel.build ?? [], tags: wheel.tags.sort() };
  });
});

test("core metadata", (context) => {
  const declaration = joined(
    one("Requires-Dist", "requires-dist"),
    ":",
    space,
    one("a", "B_c[x]"),
    one("", " (>=1.0)"),
    sometimes(one("; extra == 'x'")),
    "\n",
  );
  const text = joined(
    "Metadata-Version: 2.1\nName: Foo.Bar\nVersion: 1\n",
    sometimes(one("License: one\n        Requires-Dist: folded\n")),
    list(declaration, "", 0, 3),
    sometimes(one("\nRequires-Dist: in-the-body\n")),
  );
  return expectAgreement(
    context,
    "metadata",
    fc.tuple(text),
    (each) => ({ name: parseMetadata(each).name, requires: parseMetadata(each).requires.map(describe) }),
    300,
  );
});

test("CPython tags in pip's order, free-threaded and debug builds too", (context) => {
  const inputs = fc
    .tuple(
      fc.integer({ min: 7, max: 15 }),
      fc.boolean(),
      fc.boolean(),
      one("windows", "musllinux_1_2_aarch64", "manylinux2014_x86_64"),
    )
    .map(([minor, free, debug, platform]) => [
      minor,
      cpythonAbis([3, minor], { freeThreaded: free && minor >= 13, debug }),
      parsePlatform(platform).tags,
    ]);
  return expectAgreement(
    context,
    "cpython",
    inputs,
    (minor, abis, platforms) => supportedTags({ implementation: "cp", python: [3, minor], abis, platforms }),
    60,
  );
});

test("macOS platforms", (context) =>
  expectAgreement(
    context,
    "macos",
    fc.oneof(
      fc.tuple(one([11, 0], [14, 5], [26, 1]), one("arm64", "x86_64")),
      fc.tuple(one([10, 9], [10, 15]), one("x86_64")),
    ),
    macosPlatforms,
    40,
  ));

test("a real interpreter's tags and markers", async (context) => {
  const [theirs] = await ask(context, "this interpreter", [[]]);
  const { tags, markers } = interpreterTarget(await openInterpreter(need(context, "peers")));
  expect({ tags, markers }).toEqual(theirs);
});

test("the run of versions that a comparison is about is found by halving as it is by asking each", () => {
  const comparison = fc.oneof(
    joined(one("==", "!=", "<=", ">=", "<", ">", "~="), tidyVersion),
    joined(one("==", "!="), one("0", "1", "1.0", "1.0.0", "1.1", "1!1", "3"), ".*"),
  );
  fc.assert(
    fc.property(comparison, fc.array(tidyVersion, { maxLength: 25 }), (text, texts) => {
      const specifier = tryParse(() => parseSpecifier(text));
      fc.pre(specifier !== undefined);
      const ascending = texts.map(parseVersion).sort(compareVersions);
      const { start, end } = runOf(
        specifier[0],
        ascending.map((version) => ({ version })),
      );
      expect(ascending.map((_, i) => (i >= start && i < end) !== text.startsWith("!="))).toEqual(
        ascending.map((version) => contains(specifier, version)),
      );
    }),
    { seed: 20_261_221, numRuns: 4000 },
  );
});

test("the short cuts for published metadata read a valid line as the full parser does", () => {
  const line = joined(
    one("a", "A.b_c", "a-1"),
    space,
    sometimes(one("[x]", "[X, y]")),
    one("", ">=1", ">=1.0,<2", "(>=1)", "== 1.*", ">=1 , !=1.1"),
    space,
    sometimes(
      joined(
        ";",
        space,
        one(
          'extra == "X_y"',
          "extra=='x'",
          'os_name == "nt" and extra == "x"',
          'extra == "x" or os_name == "posix"',
          '"x" == extra',
          'extra != "x"',
          'extra == ""',
        ),
        space,
      ),
      1,
    ),
  );
  const target = describedTarget("3.12", parsePlatform("linux"));
  fc.assert(
    fc.property(fc.array(line, { maxLength: 5 }), (lines) => {
      // Parentheses keep a marker from its short cut.
      const full = lines.map((each) => parseRequirement(each.replace(/;(.*)/, ";($1)")));
      const lazy = toMetadata(withRequiredExtras({ displayName: "p", version: "1", requires: lines, extras: [] }));
      for (const extra of ["", "x", "x-y"])
        expect(declarationsOf(lazy, extra, target)).toEqual(declarationsOf({ requires: full }, extra, target));
      expect(lazy.requires).toEqual(full);
    }),
    { seed: 20_261_221, numRuns: 1000 },
  );
});
