import fc from "fast-check";
import { expect, test } from "vitest";
import { parseVersion } from "../../shared/packaging/version";
import { at, idsAt, loadSpecs } from "./support";

const eventsOf = (text: string) =>
  text.split(" ").map((each) => ({
    [{ "+": "introduced", "-": "fixed", "=": "last_affected", "|": "limit" }[each[0]]]: each.slice(1),
  }));

test.for([
  ["+0 -2", "0.dev0 1 2rc1", "2 2.0.0 2+cpu 3"],
  ["-4 +3 -2 +1", "1 1.0.0 3.5", "0.9 1rc1 2 4"],
  ["+1 =2.1.0", "2.1 2.1.0+cpu", "2.1.0.post1 2.1.1"],
  ["+2 =2", "2 2+cpu", "1 3"],
  ["+0 +2 -2 -3", "1 2 2.5", "3"],
  ["+2 -2", "", "1 2 3"],
  ["+1 |2 |3", "1 2.9", "3"],
  ["+1 |2 |*", "9", "0.1"],
  ["+0 -1.0+fix.2", "1.0 1.0+fix.1", "1.0+fix.2 1.1"],
  ["+9 -1!1", "2024.1", "1!1"],
])("the events %s", async ([events, affected, clear]) => {
  const advisories = await loadSpecs([{ id: "A", name: "lib", events: eventsOf(events) }]);
  const all = `${affected} ${clear}`.trim().split(" ");
  expect(all.filter((version) => at(advisories, version).length).join(" ")).toBe(affected);
});

test("several ranges agree with the schema's evaluation, and name the first clear bound", async () => {
  const kind = fc.constantFrom("introduced", "fixed", "last_affected", "limit");
  const range = fc.uniqueArray(fc.record({ kind, at: fc.integer({ min: 1, max: 9 }) }), { selector: ({ at }) => at });
  const projects = fc.sample(fc.array(range, { minLength: 1, maxLength: 3 }), { numRuns: 300, seed: 1 });
  const advisories = await loadSpecs(
    projects.flatMap((ranges, i) =>
      ranges.map((events, j) => ({
        id: `A-${i}-${j}`,
        name: `p${i}`,
        aliases: ["CVE-1"],
        events: events.map(({ kind, at }) => ({ [kind]: `${at}` })),
      })),
    ),
  );
  const isWithin = (events, version: number) => {
    const limits = events.filter(({ kind }) => kind === "limit");
    const passed = events.filter(
      ({ kind, at }) => kind !== "limit" && (kind === "last_affected" ? version > at : version >= at),
    );
    const latest = passed.sort((a, b) => a.at - b.at).at(-1);
    return latest?.kind === "introduced" && (limits.length === 0 || limits.some(({ at }) => version < at));
  };
  // The bounds are whole numbers, so these are on them and between them.
  const versions = Array.from({ length: 20 }, (_, i) => (i + 1) / 2);
  for (const [i, ranges] of projects.entries()) {
    const isAffected = (version: number) => ranges.some((events) => isWithin(events, version));
    const fixes = versions.filter((each) => each % 1 === 0 && !isAffected(each) && isAffected(each - 0.5));
    expect(versions.map((each) => at(advisories, `${each}`, `p${i}`).map(({ fixedIn }) => fixedIn))).toEqual(
      versions.map((each) => (isAffected(each) ? [fixes.find((fix) => fix > each)?.toString()] : [])),
    );
  }
});

test("listed versions, several entries, other ecosystems, withdrawn and revised records", async () => {
  const entry = (ecosystem: string, name: string, versions: string[]) => ({ package: { ecosystem, name }, versions });
  const affected = [
    entry("PyPI", "My_Lib", ["1.0", "nightly"]),
    entry("PyPI", "my.lib", ["3"]),
    entry("npm", "my-lib", ["2"]),
  ];
  const advisories = await loadSpecs([
    { id: "A", name: "", record: { affected } },
    { id: "B", name: "my-lib", record: { withdrawn: "2021-01-01T00:00:00Z" } },
    { id: "C", name: "my-lib", versions: ["4"] },
    { id: "C", name: "my-lib", record: { modified: "2020-01-01T00:00:00Z" } },
  ]);
  expect(["1.0.0+cpu", "2", "3", "4"].map((each) => idsAt(advisories, each, "my-lib"))).toEqual([
    ["A"],
    [],
    ["A"],
    ["C"],
  ]);
  expect(at(advisories, "1", "my-lib")).toEqual([{ id: "A", aliases: [], severity: "unknown", lastAffected: "3" }]);
});

test("aliases are merged through each other, within one project, and nothing else is", async () => {
  const advisories = await loadSpecs([
    { id: "PYSEC-1", name: "lib", fixed: "2", aliases: ["CVE-1"], severity: "HIGH" },
    { id: "PYSEC-2", name: "lib", introduced: "1.5", fixed: "3", aliases: ["cve-2"] },
    { id: "GHSA-a", name: "lib", fixed: "1.2", aliases: ["CVE-1", "CVE-2"], summary: "Bad", severity: "MODERATE" },
    { id: "B", name: "lib", introduced: "2.5", fixed: "4", record: { related: ["CVE-1"], upstream: ["CVE-1"] } },
    { id: "C", name: "other", aliases: ["CVE-1", "B"] },
  ]);
  const [merged, ...rest] = at(advisories, "1");
  expect(rest).toEqual([]);
  expect({ ...merged, aliases: merged.aliases.map((each) => each.toUpperCase()).sort() }).toEqual({
    id: "GHSA-a",
    aliases: ["CVE-1", "CVE-2", "PYSEC-1", "PYSEC-2"],
    summary: "Bad",
    severity: "high",
    fixedIn: "3",
    url: "https://osv.dev/vulnerability/GHSA-a",
  });
  expect(idsAt(advisories, "2.5")).toEqual(["GHSA-a", "B"]);
  expect(advisories.clearing("lib", parseVersion("1"))).toEqual({ firstClear: "4" });
});

test("a record that cannot be evaluated is never passed over in silence", async () => {
  const commits = [{ type: "GIT", events: eventsOf("+0 -abc123") }];
  const advisories = await loadSpecs([
    { id: "A", name: "lib", fixed: "0.2.0-n653" },
    { id: "B", name: "lib", events: eventsOf("+0 -2019-09-12 +5 -6") },
    { id: "C", name: "", record: { affected: [{ package: { ecosystem: "PyPI", name: "lib" }, ranges: commits }] } },
  ]);
  expect(["0.1", "0.2.0", "1", "5"].map((each) => idsAt(advisories, each))).toEqual([["A"], ["A"], [], ["B"]]);
  expect(advisories.doubts("lib", parseVersion("1")).map(({ text }) => text.split(". Read")[0])).toEqual([
    'A has the bound "0.2.0-n653", which is not a valid version, so it may affect lib 1',
    'B has the bound "2019-09-12", which is not a valid version, so it may affect lib 1',
    "C names no valid versions, so it may affect lib 1",
  ]);
});

test("severities come from vectors and labels, and malware comes first", async () => {
  const rated = (id: string, type: string, score: string, severity?) => ({
    id,
    name: "lib",
    severity,
    record: { severity: [{ type, score }] },
  });
  const advisories = await loadSpecs([
    rated("v2", "CVSS_V2", "AV:N/AC:L/Au:N/C:C/I:C/A:C"),
    rated("v3.0", "CVSS_V3", "CVSS:3.0/AV:L/AC:H/PR:L/UI:N/S:C/C:H/I:N/A:H"),
    rated("v3.1", "CVSS_V3", "CVSS:3.1/AV:N/AC:L/PR:N/UI:R/S:C/C:L/I:L/A:N", "LOW"),
    rated("v4", "CVSS_V4", "CVSS:4.0/AV:N/AC:L/AT:N/PR:N/UI:N/VC:H/VI:H/VA:H/SC:N/SI:N/SA:N/E:U"),
    rated("label", "CVSS_V3", "CVSS:3.1/AV:?", "LOW"),
    rated("none", "CVSS_V3", "__proto__"),
    { id: "MAL-2025-1", name: "lib", versions: ["1"] },
  ]);
  expect(
    at(advisories, "1").map(({ id, severity, score, malware }) => `${id} ${severity} ${score ?? malware}`),
  ).toEqual([
    "MAL-2025-1 critical true",
    "v4 critical 9.3",
    "v2 high 10",
    "v3.0 high 7.5",
    "v3.1 medium 6.1",
    "label low undefined",
    "none unknown undefined",
  ]);
});
