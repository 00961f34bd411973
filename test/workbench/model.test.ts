import fc from "fast-check";
import { expect, test } from "vitest";
import { extendLayout } from "../../renderer/graph/extend-layout";
import { overlap } from "../../renderer/graph/geometry";
import { arranged, COLUMNS } from "../../renderer/table/columns";
import { mergeDrafts, withRequirement } from "../../shared/model/draft";
import { editLines } from "../../shared/model/line-editor";
import { readRuleList, writeRuleList } from "../../shared/model/rule-lists";
import { allowedBy, rangeOf, spansOf, toScale } from "../../shared/model/ruler";
import { parseMetadata } from "../../shared/packaging/metadata";
import { parseVersion } from "../../shared/packaging/version";
import { toDot, toMermaid } from "../../shared/reports/graph-text";

const SEEDED = { seed: 4, numRuns: 150 };
const draftOf = (text: string) => ({ requirements: [], rules: [], target: {}, files: { f: text } });
const merged = (base: string, mine: string, theirs: string) =>
  mergeDrafts(draftOf(base), draftOf(mine), draftOf(theirs)).files.f;

test("a merge keeps both sides' edits, and both versions of a line that both changed", () => {
  expect(merged("a\nb\nc\n", "a==1\nb\nc\n", "a\r\nb\r\nc==2\r\n")).toBe("a==1\r\nb\r\nc==2\r\n");
  expect(merged("a\nb\n", "a==1\nb\n", "a\nb==2\n")).toBe("a==1\nb==2\n");
  expect(merged("a\n", "a==1\n", "a==2\n")).toBe("a==1\na==2\n");
  const hashed = (version: number) => `a==${version} \\\n  --hash=sha256:0\n`;
  expect(merged(hashed(1), hashed(2), hashed(3))).toBe(hashed(2) + hashed(3));
  const aimed = (target) => ({ ...draftOf(""), target });
  expect(mergeDrafts(aimed({}), aimed({ python: "3.9" }), aimed({ platform: "linux" })).target).toEqual({
    python: "3.9",
    platform: "linux",
  });
  const change = fc.tuple(fc.subarray(["a", "b", "c", "d", "e"]), fc.nat(5));
  const apply = ([kept, at], added: string) => kept.toSpliced(at, 0, added).join("\n");
  fc.assert(
    fc.property(change, change, (mine, theirs) => {
      const lines = merged("a\nb\nc\nd\ne", apply(mine, "mine"), apply(theirs, "theirs")).trim().split("\n");
      expect(lines.sort()).toEqual([...mine[0].filter((line) => theirs[0].includes(line)), "mine", "theirs"]);
    }),
    SEEDED,
  );
});

test.each([
  ["", "b\n"],
  ["a", "a\nb\n"],
  ["# x\r\na", "# x\r\na\r\nb\r\n"],
  ["a \\\n", "a \\\n\nb\n"],
])("a requirement is added to %j on a line of its own", (text, expected) => {
  expect(withRequirement(draftOf(text), [{ path: "f", role: "requirement" }], "b").files.f).toBe(expected);
});

test("a line is edited once, only if it says just what it said, and keeps its credentials", () => {
  const twice = (to) => [1, 1].map((line) => ({ line, from: "a<2", to }));
  expect(editLines("a<2\nb\n", "f", twice(null))).toBe("b\n");
  expect(editLines("a<2\nb\n", "f", twice("a<2.1"))).toBe("a<2.1\nb\n");
  for (const to of [null, "flask>=3"])
    expect(() => editLines("flask-cors\n", "f", [{ line: 1, from: "flask", to }])).toThrow(
      "f, line 1 no longer says flask",
    );
  const unhashed = { line: 1, from: "a==1", to: "a==2", dropsHashes: true };
  expect(editLines("a==1 \\\r\n  --hash=sha256:0 \\\r\n  --hash sha256:1  # x\r\nb", "f", [unhashed])).toBe(
    "a==2  # x\r\nb",
  );
  const from = "a @ https://host/a.whl";
  expect(editLines("a @ https://me:pw@host/a.whl # x", "f", [{ line: 1, from, to: from.replace("a", "a[x]") }])).toBe(
    "a[x] @ https://me:pw@host/a.whl # x",
  );
});

const gapsOf = (releases: string[], ...parties: string[][]) =>
  toScale(
    releases,
    parties.map((specifiers, i) => ({ party: String(i), specifiers })),
  ).gaps.map(({ below, above, start, end }) => [below.version.text, above.version.text, end - start > 0.05]);

test("the ruler shows each gap, however few or many releases lie around it", () => {
  const thousand = Array.from({ length: 1000 }, (_, i) => `1.${i}`);
  expect(gapsOf(thousand, ["<1.500"], [">=1.500"])).toEqual([["1.499", "1.500", true]]);
  expect(gapsOf(thousand, ["==1.3", "==1.9"], ["==1.6"])).toEqual([
    ["1.3", "1.6", true],
    ["1.6", "1.9", true],
  ]);
  expect(gapsOf(thousand, ["<1.500"], [">=1.499"])).toEqual([]);
  expect(gapsOf(["2"], [">=2"], [">3,<4"])).toEqual([]);
  expect(gapsOf(["2"], ["<=2"], [">3,<4"])).toEqual([["2", "3.0.1", true]]);
  const { stops } = toScale(thousand, [{ party: "", specifiers: ["==1.7"] }]);
  const [{ start, end }] = spansOf(stops, ({ version }) => allowedBy(["==1.7"])(version));
  expect(end - start).toBeGreaterThan(0.05);
});

test("a range chosen on the ruler allows just those releases", () => {
  const versions = ["0.9", "1.0a1", "1.0", "1.0.post1", "1.1+cpu", "2", "1!0.1"].map(parseVersion);
  for (const first of versions.keys()) {
    for (let last = first; last < versions.length; last++)
      expect(versions.filter(allowedBy([rangeOf(versions, first, last)]))).toEqual(versions.slice(first, last + 1));
  }
});

test("rules go to a plain list and back, and each that cannot is named", () => {
  const rules = [
    { kind: "override", requirement: "a>=1", reason: "one\n--index-url x \\" },
    { kind: "override", requirement: "A<2" },
    { kind: "override", requirement: "b @ https://me:secret@host/b-1-py3-none-any.whl" },
    { kind: "override", requirement: "c", from: "app" },
    { kind: "override", requirement: "d", enabled: false },
    { kind: "no-deps", package: "e" },
  ];
  const { text, leftOut } = writeRuleList(rules, "override");
  expect(text).toBe("a>=1,<2  # one --index-url x\nb @ https://host/b-1-py3-none-any.whl\n");
  expect(leftOut).toEqual([
    expect.stringContaining("not just to app"),
    expect.stringContaining("switched off"),
    expect.stringContaining("--no-deps"),
  ]);
  expect(readRuleList(text, "override").rules[0]).toEqual({
    kind: "override",
    requirement: "a>=1,<2",
    reason: "one --index-url x",
  });
  expect(readRuleList("a[x]\n\n-r more.txt\nb=1", "constrain").problems.map((each) => each.slice(0, 6))).toEqual([
    "line 1",
    "line 3",
    "line 4",
  ]);
});

test("new nodes join a layout without moving or covering any other", () => {
  const parents = fc.array(fc.nat(), { minLength: 1, maxLength: 8 });
  fc.assert(
    fc.property(parents, fc.constantFrom("RIGHT", "DOWN"), (picks, direction) => {
      const old = new Map(
        Array.from({ length: 8 }, (_, i) => [`n${i}`, { x: (i % 2) * 300, y: (i >> 1) * 66, width: 172, height: 46 }]),
      );
      const edges = picks.map((pick, i) => ({
        id: `e${i}`,
        from: `n${pick % (8 + i)}`,
        to: `n${8 + i}`,
        labelWidth: 40,
      }));
      const nodes = [...old.keys(), ...edges.map(({ to }) => to)].map((name, i) => ({
        name,
        widths: { card: i < 8 ? 172 : 20 * i },
      }));
      const grown = extendLayout({ direction, form: "card", boxes: old, routes: new Map() }, { nodes, edges });
      expect([...grown.boxes].slice(0, 8)).toEqual([...old]);
      const boxes = [...grown.boxes.values(), ...edges.flatMap(({ id }) => grown.routes.get(id).label ?? [])];
      expect(boxes.filter((box) => boxes.some((other) => other !== box && overlap(box, other)))).toEqual([]);
    }),
    SEEDED,
  );
});

test("the table sorts versions and sizes by value, and filters them by comparison", () => {
  const rows = [
    ["a-b", "10.0", 900],
    ["b", "9.1", 2_000_000],
    ["c", "odd", undefined],
  ].map(([name, version, size], dependents) => ({ package: { name, version, installation: { size } }, dependents }));
  const column = (title: string) => COLUMNS.findIndex((each) => each.title === title);
  const sorted = (title: string, isDescending: boolean) =>
    arranged(rows, [], { column: column(title), isDescending }).map((row) => row.package.name);
  const kept = (title: string, filter: string) =>
    arranged(
      rows,
      COLUMNS.map((each) => (each.title === title ? filter : "")),
      { column: 0 },
    ).map((row) => row.package.name);
  expect([sorted("Version", false), sorted("Size", true)]).toEqual([
    ["b", "a-b", "c"],
    ["b", "a-b", "c"],
  ]);
  expect([
    kept("Name", "A_B"),
    kept("Version", ">=10"),
    kept("Size", "> 1.5 MB"),
    kept("Dependents", "0"),
    kept("Dependents", "<=1"),
  ]).toEqual([["a-b"], ["a-b"], ["b"], ["a-b"], ["a-b", "b"]]);
});

test("a package's text cannot leave its quotes in DOT or Mermaid", () => {
  const nodes = [{ name: "end", caption: '1"]; x -> y\n\\ <b>', tone: "plain" }];
  expect(toDot({ nodes, edges: [] })).toContain(String.raw`label="end\n1\"]; x -> y \\ <b>"`);
  expect(toMermaid({ nodes, edges: [] })).toBe('flowchart LR\n  n0["end<br>1#34;#93;#59; x -#62; y #92; #60;b#62;"]\n');
});

test.each([
  ["License-Expression: MIT OR Apache-2.0\nLicense: other", "MIT OR Apache-2.0"],
  [
    "License: BSD\nClassifier: License :: OSI Approved\nClassifier: License :: OSI Approved :: BSD License",
    "BSD License",
  ],
  ["License: ISC", "ISC"],
  [`License: Copyright\n${"  Permission is granted\n".repeat(9)}Summary: x`, undefined],
])("the licence of %j", (headers, license) => {
  expect(parseMetadata(`Name: a\nVersion: 1\n${headers}\n`).license).toBe(license);
});
