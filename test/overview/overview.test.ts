import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { expect, test } from "vitest";
import { tilesOf } from "../../renderer/overview/tiles";
import { Graph, type SizeGroup, sizesIn } from "../../shared/model";
import { headlinesOf } from "../../shared/reports";
import { osvZip } from "../support/advisories";
import { scratch, unknot } from "../support/context";
import { makeEnvironment } from "../support/environments";
import { serveIndex } from "../support/index-server";
import { ROOT } from "../support/tools";
import { ADVISORY, INDEX } from "./support";

const TARGET = ["--python-version", "3.12", "--python-platform", "linux"];
const membersOf = (groups: SizeGroup[]) =>
  groups.map(({ requirement, packages }) => [requirement, ...packages.map(({ name }) => name)]);

async function overviewIn(cwd: string, ...words: string[]) {
  const { stdout, ...rest } = await unknot(cwd, "report", "--format", "json", ...words);
  expect(stdout, rest.stderr).not.toBe("");
  return { ...rest, overview: JSON.parse(stdout) };
}

test("a project's overview has its sizes, licences, ages, caps, advisories and breaks", async () => {
  const { url, wheels } = await serveIndex(INDEX);
  const cwd = scratch({ "osv.zip": osvZip([ADVISORY]) });
  const { code, overview } = await overviewIn(
    cwd,
    "web",
    "plots",
    "-i",
    url,
    ...TARGET,
    "--advisories",
    "osv.zip",
    "--verify",
  );
  expect(code).toBe(1);
  expect(membersOf(overview.size.groups)).toEqual([
    ["plots", "arrays", "plots"],
    ["web", "web", "forms"],
    [null, "core"],
  ]);
  const bytes = wheels.reduce((sum, each) => sum + (each.filename.includes("-1-") ? each.bytes.length : 0), 0);
  expect(overview.size).toMatchObject({ measure: "wheels", bytes, unknown: [] });
  expect(overview.licences).toEqual([
    { licence: "MIT", isSpdx: true, kind: "permissive", packages: ["core", "web"] },
    { licence: null, isSpdx: false, kind: "unknown", packages: ["forms"] },
    { licence: "BSD", isSpdx: false, kind: "permissive", packages: ["plots"] },
    { licence: "GPL-3.0", isSpdx: true, kind: "copyleft", packages: ["arrays"] },
  ]);
  expect(overview.releases.packages.flatMap(({ name, behind }) => (behind ? { name, ...behind } : []))).toEqual([
    { name: "core", newest: "3", releases: 2, days: 1400 },
    { name: "forms", newest: "2", releases: 1, days: 30 },
  ]);
  const core = { name: "core", version: "1", newest: "3", isAlone: false };
  const forms = { name: "forms", version: "1", newest: "2", specifier: "<2", isAlone: true };
  expect(overview.releases.caps).toEqual([
    { kind: "dependency", by: "web", holds: [{ ...core, specifier: "<2" }, forms] },
    { kind: "dependency", by: "plots", holds: [{ ...core, specifier: "<3" }] },
  ]);
  expect(overview.breaks.broken).toEqual([{ package: "plots", dependency: "core", names: ["gone"] }]);
  expect(headlinesOf(overview)).toMatchObject({
    licences: { figure: "1 copyleft", detail: "1 unknown · 3 permissive" },
    age: { figure: "2 of 5 outdated", detail: "Median age 13 months" },
    advisories: { figure: "1 advisory in 1 package" },
    breaks: { figure: "1 break" },
  });
});

test("what an index does not give, and what was not read, is unknown and never none", async () => {
  const { url } = await serveIndex(INDEX, { html: true });
  const { code, overview, stderr } = await overviewIn(scratch(), "forms==1", "-i", url, ...TARGET);
  expect([code, overview.size.unknown]).toEqual([0, ["forms"]]);
  expect(stderr).toContain("Advisories were not checked");
  expect(headlinesOf(overview)).toMatchObject({
    size: { figure: "Not known" },
    licences: { figure: "Not known" },
    age: { figure: "1 of 1 outdated", detail: "The index gives no dates" },
    caps: { detail: "1 by your requirements" },
    advisories: { figure: "Not checked" },
    breaks: { figure: "Not verified" },
  });
});

test("the index hears of an environment only with leave, and never of a package from a folder", async (context) => {
  const { url, log } = await serveIndex(INDEX);
  const cwd = scratch();
  const installed = { "web 1": { requires: ["core<2"] }, "core 1": {}, "forms 1": {} };
  const { python, site } = await makeEnvironment(context, path.join(cwd, "env"), installed);
  fs.writeFileSync(path.join(site, "core-1.dist-info", "RECORD"), "core.py,,700\n");
  fs.writeFileSync(path.join(site, "forms-1.dist-info", "direct_url.json"), '{"url":"file:///forms","dir_info":{}}');
  const library = createRequire(import.meta.url)(path.join(ROOT, "dist", "library.js"));
  const options = { python, indexUrl: url, cacheDir: path.join(cwd, "cache") };
  const local = await library.overview(options);
  expect([local.releases, log]).toEqual([undefined, []]);
  expect(headlinesOf(local).size).toMatchObject({ figure: "At least 700 B on disk" });
  const html = await library.report({ ...options, lookUp: true });
  expect(html).toContain('"by":"web"');
  expect(html).not.toContain(path.basename(cwd));

  const { overview } = await overviewIn(cwd, "--python", python, "-i", url);
  expect(overview.releases).toMatchObject({
    unlisted: ["forms"],
    packages: [{ behind: { days: 1400 } }, { name: "web" }],
  });
  expect(log.filter((each) => each.path.includes("forms"))).toEqual([]);
});

test("a lock has an overview with no network", async () => {
  const { url } = await serveIndex(INDEX);
  const cwd = scratch();
  await unknot(
    cwd,
    "resolve",
    "web",
    "-i",
    url,
    ...TARGET,
    "--format",
    "pylock",
    "-o",
    "pylock.toml",
    "--no-cache-dir",
  );
  const { code, overview } = await overviewIn(cwd, "-r", "pylock.toml", "-i", url, "--offline", ...TARGET);
  expect([code, overview.packages, overview.releases]).toEqual([0, 3, undefined]);
  expect(overview.warnings.join()).toContain("Releases were not looked up");
});

test("an extra's weight goes to whoever asks for it, and the user's own folder answers only for itself", () => {
  const edge = (from: string | null, to: string, more = {}) => ({ from, to, state: "met", ...more });
  const dependencies = [
    edge(null, "mine"),
    edge("mine", "a"),
    edge("mine", "b"),
    edge("a", "b"),
    edge("a", "lib", { extras: ["fast"] }),
    edge("b", "lib"),
    edge("lib", "speed", { extra: "fast" }),
    edge("b", "ping"),
    edge("ping", "b"),
  ];
  const packages = Object.entries({ mine: 1, a: 50, b: 20, lib: 5, speed: 9, ping: 2 }).map(([name, size]) => ({
    name,
    file: { size, source: name === "mine" ? { kind: "directory" } : undefined },
  }));
  expect(membersOf(sizesIn(new Graph({ packages, dependencies })).groups)).toEqual([
    ["a", "a", "speed"],
    ["b", "b", "ping"],
    ["mine", "mine"],
    [null, "lib"],
  ]);
});

test("zooming in on a treemap of a thousand packages reaches every one, and no tile leaves the frame", () => {
  const groups = Array.from({ length: 250 }, (_, i) => {
    const packages = [0, 1, 2, 3].map((j) => ({ name: `p${i}-${j}`, bytes: Math.ceil(1e9 / (i + 1) ** 2 / 9 ** j) }));
    return {
      requirement: i === 249 ? null : `p${i}-0`,
      packages,
      bytes: packages.reduce((sum, each) => sum + each.bytes, 0),
    };
  });
  const reached = new Set<string>();
  const visit = (part: SizeGroup[]) => {
    for (const { x, y, width, height, role, leadsTo } of tilesOf(part, 640, 240)) {
      expect(x >= 0 && y >= 0 && x + width <= 640 && y + height <= 240).toBe(true);
      if (typeof leadsTo === "string") reached.add(leadsTo);
      else if (role === "folded") visit(leadsTo);
    }
  };
  visit(groups);
  expect(reached.size).toBe(1000);
});
