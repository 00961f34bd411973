import fc from "fast-check";
import { expect, test } from "vitest";
import { tryParse } from "../../shared/errors";
import { enclosingRange } from "../../shared/packaging/bounds";
import { parseWheelName, sourceArchiveVersion } from "../../shared/packaging/filename";
import { markerHolds } from "../../shared/packaging/marker";
import { parseMetadata, parseRequiresPython } from "../../shared/packaging/metadata";
import { formatRequirement, parseRequirement } from "../../shared/packaging/requirement";
import { contains, formatSpecifier, parseSpecifier } from "../../shared/packaging/specifier";
import { describedTarget, parsePlatform } from "../../shared/packaging/target";
import { parseVersion } from "../../shared/packaging/version";
import { LINUX_312 } from "../support/engine";

test.for([
  [">=3.6.*", ">=3.6"],
  [">=2.7 !=3.0.*", ">=2.7,!=3.0.*"],
  [">=2.7,!=3.0*,!=3.1.*.*", ">=2.7,!=3.0.*,!=3.1.*"],
  [">= '2.7'", ">=2.7"],
  [">=1.0<2", ">=1.0,<2"],
  ["=>3.5.", ">=3.5"],
  ["~=3.6.*", "~=3.6.0"],
  [">=1.13+cu117", ">=1.13"],
])("published metadata may say %s, and users may not", ([untidy, meaning]) => {
  expect(formatSpecifier(parseSpecifier(untidy, "lenient"))).toBe(meaning);
  expect(() => parseSpecifier(untidy)).toThrow();
});

test("=== compares text in a marker", () => {
  const { marker } = parseRequirement('cffi; implementation_name === "pypy"', "lenient");
  expect(markerHolds(marker, LINUX_312.markers)).toBe(false);
  expect(markerHolds(marker, { ...LINUX_312.markers, implementation_name: "pypy" })).toBe(true);
});

test("a folded declaration is one line, and an unreadable Requires-Python is no limit", () => {
  const { requires } = parseMetadata("Name: a\r\nVersion: 1\r\nRequires-Dist: b>=1,\r\n  <2\r\nRequires-Dist: c;\r\n");
  expect(requires.map(formatRequirement)).toEqual(["b>=1,<2", "c"]);
  expect(parseRequiresPython("three or so")).toEqual([]);
});

test("old file names", () => {
  expect(parseWheelName("a-1.0_2-py3-none-any.whl").version.text).toBe("1.0.post2");
  expect(sourceArchiveVersion("Foo-Bar-1.0-rc1.tar.gz", "foo-bar")?.text).toBe("1.0rc1");
  expect(sourceArchiveVersion("foo-bar-1.0.tar.gz", "foo")).toBeUndefined();
});

test("any text is either read or rejected with a parse error", () => {
  const pieces = [
    "a",
    "1",
    ".",
    "*",
    "(",
    ")",
    "[",
    "]",
    ";",
    "@",
    " ",
    '"',
    "'",
    ",",
    "==",
    ">",
    "~=",
    "extra",
    "and",
    "not",
    "in",
    "\n",
    "é",
    "+",
    "!",
  ];
  const texts = fc.sample(fc.array(fc.constantFrom(...pieces), { maxLength: 14 }), { seed: 3, numRuns: 20_000 });
  const read = texts.map((parts) =>
    tryParse(() => parseMetadata(`Name: a\nVersion: 1\nRequires-Dist: a${parts.join("")}`)),
  );
  expect(new Set(read.map((each) => typeof each))).toEqual(new Set(["object", "undefined"]));
  expect(() => parseRequirement(`a; ${"(".repeat(5000)}`)).toThrow("levels of parentheses");
});

test("a described target sets tags and markers", () => {
  const windows = describedTarget("3.12", parsePlatform("windows"));
  expect(windows.tags[0]).toBe("cp312-cp312-win_amd64");
  expect(windows.markers).toMatchObject({
    sys_platform: "win32",
    os_name: "nt",
    platform_machine: "AMD64",
    python_full_version: "3.12.0",
  });
  expect(describedTarget("3.13t", parsePlatform("aarch64-apple-darwin")).tags[0]).toBe(
    "cp313-cp313t-macosx_14_0_arm64",
  );
  expect(parsePlatform("x86_64-unknown-linux-musl").tags).toEqual([
    "linux_x86_64",
    "musllinux_1_2_x86_64",
    "musllinux_1_1_x86_64",
    "musllinux_1_0_x86_64",
  ]);
  expect(parsePlatform("aarch64-manylinux_2_18").tags).toEqual([
    "linux_aarch64",
    "manylinux_2_18_aarch64",
    "manylinux_2_17_aarch64",
    "manylinux2014_aarch64",
  ]);
  expect(() => parsePlatform("amiga")).toThrow("not a known platform");
});

test("a range around any specifiers is itself a specifier, and holds the final releases that they do", () => {
  const comparisons = [
    "==1.0+cpu",
    "!=1.5+x",
    "==1.*",
    "~=1.1",
    ">1",
    ">=2",
    "<2",
    "<=1.5",
    "===1.0",
    "==1!0.5",
    "<3a1",
  ];
  const specifier = fc.subarray(comparisons, { maxLength: 2 }).map((parts) => parseSpecifier(parts.join(",")));
  const versions = ["0.9", "1.0", "1.0+cpu", "1.5", "2", "2.5", "1!0.5"].map((text) => parseVersion(text));
  for (const all of fc.sample(fc.array(specifier, { minLength: 1, maxLength: 3 }), { seed: 5, numRuns: 2000 })) {
    const range = parseSpecifier(enclosingRange(all));
    expect(
      versions.filter((version) => all.some((each) => contains(each, version)) && !contains(range, version)),
    ).toEqual([]);
  }
});
