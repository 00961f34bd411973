import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { cleanCache, describeCache } from "../../electron/engine/operations";
import { setVariables } from "../projects/support";
import { osvRecord, osvZip } from "../support/advisories";
import { scratch, write } from "../support/context";
import { listen } from "../support/index-server";
import { sha256 } from "../support/wheels";
import { at, idsAt, load, loadZip, newEngine } from "./support";

const zipOf = (id: string) => osvZip([{ id, name: "lib" }]);
const texts = ({ warnings }) => warnings.map(({ text }) => text);

/** A server that stands in for OSV's. Each `run` is a new engine on the same cache, as a new command is. */
async function serveExport() {
  const state = { body: zipOf("A"), status: 200, log: [], logins: [] };
  const { origin } = await listen(({ headers }, response) => {
    const etag = `"${sha256(state.body)}"`;
    const status = state.status === 200 && headers["if-none-match"] === etag ? 304 : state.status;
    state.log.push(status);
    state.logins.push(headers.authorization);
    response.writeHead(status, { etag }).end(status === 200 ? state.body : undefined);
  });
  setVariables({ UNKNOT_OSV_URL: `${origin}/all.zip` });
  const cacheDir = scratch();
  const run = (launch = {}, call = {}, options = {}) => load(launch, call, newEngine({ cacheDir, ...options }));
  return { state, origin, cacheDir, run };
}

function later(days: number) {
  vi.setSystemTime(Date.now() + days * 86_400_000);
  onTestFinished(() => vi.useRealTimers());
}

test("no test can reach OSV's own address", async () => {
  expect(process.env.UNKNOT_OSV_URL).toBe("off");
  await expect(load()).rejects.toThrow("UNKNOT_OSV_URL is off");
  expect(await load({}, { fetchAdvisories: "never" })).toBeUndefined();
});

test("the export is fetched once, and checked again after a day or on request", async () => {
  const { state, run, cacheDir, origin } = await serveExport();
  const engine = newEngine({ cacheDir });
  const [first] = await Promise.all([load({}, {}, engine), load({}, {}, engine)]);
  expect(first.data).toMatchObject({ source: `${origin}/all.zip`, records: 1, fetched: expect.any(String) });
  await run();
  expect(state.log).toEqual([200]);
  await run({ refresh: [":all:"] });
  later(1.1);
  await run({}, { fetchAdvisories: "never" });
  await run({}, {}, { offline: true });
  expect(state.log).toEqual([200, 304]);
  await run();
  await run();
  state.body = zipOf("B");
  expect(idsAt(await run({}, { fetchAdvisories: "now" }), "1")).toEqual(["B"]);
  expect(state.log).toEqual([200, 304, 304, 200]);

  expect(describeCache(cacheDir).parts.map(({ name }) => name)).toEqual(["advisories"]);
  await cleanCache(cacheDir);
  expect(await run({}, { fetchAdvisories: "never" })).toBeUndefined();
  expect(state.log).toHaveLength(4);
});

test("with no copy a failure is an error, and with one it is a warning that keeps the copy", async () => {
  const { state, run, cacheDir } = await serveExport();
  await expect(run({}, {}, { offline: true })).rejects.toThrow(/nothing was checked.*offline/);
  state.status = 404;
  await expect(run()).rejects.toThrow(/nothing was checked.*404/);
  state.status = 200;
  await run();
  later(9);
  for (const [fault, cause] of [
    [{ status: 503 }, "503"],
    [{ status: 200, body: Buffer.from("<html>Log in") }, "not a ZIP"],
    [{ body: zipOf("B").subarray(0, 100) }, "end record is missing"],
  ]) {
    Object.assign(state, fault);
    const engine = newEngine({ cacheDir });
    await load({}, {}, engine);
    const requests = state.log.length;
    const advisories = await load({}, {}, engine);
    expect(state.log).toHaveLength(requests);
    expect(idsAt(advisories, "1")).toEqual(["A"]);
    expect(texts(advisories)).toEqual([
      expect.stringMatching(`fetched 9 days ago is used: .*${cause}`),
      expect.stringMatching("are old.*9 days ago"),
    ]);
  }
});

test("a named URL is fetched even with never, with its own login and no index's", async () => {
  const { state, origin, cacheDir } = await serveExport();
  const engine = newEngine({ cacheDir });
  engine.client.http.credentials.take(`${origin.replace("//", "//index:secret@")}/simple/`, { isIndex: true });
  await load({}, {}, engine);
  const advisories = `${origin.replace("//", "//me:hush@")}/mine.zip?token=hush`;
  const { data } = await load({ advisories }, { fetchAdvisories: "never" }, engine);
  expect(state.logins).toEqual([undefined, `Basic ${btoa("me:hush")}`]);
  expect(data.source).toBe(`${origin}/mine.zip`);
  const folder = path.join(cacheDir, "v1", "advisories");
  for (const name of fs.readdirSync(folder))
    expect(fs.readFileSync(path.join(folder, name), "utf8")).not.toContain("hush");
});

test("a local copy is read again when it changes, or when its digest is damaged", async () => {
  const record = (id: string) => JSON.stringify(osvRecord({ id, name: "lib" }));
  const folder = scratch({ "osv.zip": zipOf("A"), "all/deep/a.json": `\ufeff${record("A")}`, "all/.git/x.json": "" });
  const cacheDir = scratch();
  const engine = newEngine({ cacheDir });
  const ids = async (name: string, own = engine) =>
    idsAt(await load({ advisories: path.join(folder, name) }, {}, own), "1");
  expect([await ids("osv.zip"), await ids("all")]).toEqual([["A"], ["A"]]);
  write(folder, { "osv.zip": zipOf("BB"), "all/deep/b.json": Buffer.from(`\ufeff${record("B")}`, "utf16le") });
  expect([await ids("osv.zip"), await ids("all")]).toEqual([["BB"], ["A", "B"]]);
  const digests = path.join(cacheDir, "v1", "advisories");
  for (const name of fs.readdirSync(digests)) fs.truncateSync(path.join(digests, name), 200);
  expect(await ids("osv.zip", newEngine({ cacheDir }))).toEqual(["BB"]);
  setVariables({ UNKNOT_ADVISORIES: pathToFileURL(path.join(folder, "osv.zip")).href });
  expect(idsAt(await load(), "1")).toEqual(["BB"]);
  await expect(ids("gone")).rejects.toThrow(/cannot read the advisories in .*gone: no such file/);
});

const withMember = (text: string) => osvZip([{ id: "A", name: "lib" }], { "bad.json": text });
const withFields = (record: object) => withMember(JSON.stringify(osvRecord({ id: "B", name: "lib", record })));

/** An archive whose directory has this many entries of that size, all for one empty member. */
function claiming(entries: number, size: number) {
  const zip = osvZip([], { "a.json": "" });
  const start = zip.readUInt32LE(zip.length - 6);
  const [entry, end] = [zip.subarray(start, -22), zip.subarray(-22)];
  entry.writeUInt32LE(size, 24);
  end.writeUInt32LE(entry.length * entries, 12);
  return Buffer.concat([zip.subarray(0, start), Buffer.alloc(entry.length * entries, entry), end]);
}

test.for([
  ["an empty file", () => Buffer.alloc(0), "it is not a ZIP archive"],
  ["a cut one", () => zipOf("A").subarray(0, -30), "its end record is missing"],
  ["a changed byte", () => zipOf("A").fill(7, 60, 64), "0.json"],
  ["no records", () => osvZip([], { "a.yaml": "id: A" }), "no record for PyPI, and no .json file"],
  [
    "npm's",
    () => osvZip([{ id: "A", name: "", record: { affected: [{ package: { ecosystem: "npm", name: "a" } }] } }]),
    "no record for PyPI",
  ],
  ["a bomb", () => claiming(300, 4_000_000), "unpacks to more than the limit of 1024 MiB"],
  ["too many entries", () => claiming(250_001, 0), "more than 250000 records"],
  ["a huge record", () => claiming(1, 5_000_000), "its a.json is larger than the limit of 4 MiB"],
  [
    "deep nesting",
    () => withMember("[".repeat(100_000)),
    "bad.json is not an OSV record: it is nested more than 100 deep",
  ],
  ["broken JSON", () => withMember('{\n"id": }'), "bad.json, line 2: not valid JSON"],
  ["a list", () => withMember("[]"), "bad.json is not an OSV record: expected object"],
  ["a bad time", () => withFields({ modified: "soon" }), "modified: expected a time"],
  ["a number", () => withFields({ affected: [{ versions: ["1", 2] }] }), "affected[0].versions[1]: expected string"],
  ["many faults", () => withFields({ affected: [{ ranges: Array(150_000).fill({}) }] }), "affected[0].ranges[0].type"],
  [
    "a double event",
    () => osvZip([{ id: "A", name: "lib", events: [{ introduced: "0", fixed: "1" }] }]),
    "just one of",
  ],
])("%s is refused", async ([, bytes, cause]) => {
  const { message } = await loadZip(bytes()).catch((error) => error);
  expect(message).toMatch(/^the advisories in .*osv\.zip were refused: /);
  expect(message).toContain(cause);
});

test("a record's keys, names and links do no harm", async () => {
  const references = ["javascript:alert(1)", "http://example.org/", "https://example.org/a b"].map((url) => ({
    type: "WEB",
    url,
  }));
  const record = JSON.stringify(osvRecord({ id: "__proto__", name: "constructor", record: { references } }));
  const advisories = await loadZip(withMember(record.replace("{", '{"__proto__":{"withdrawn":"2020-01-01"},')));
  expect(at(advisories, "1", "constructor")).toMatchObject([{ id: "__proto__", url: "https://example.org/a%20b" }]);
  expect(at(advisories, "1", "__proto__")).toEqual([]);
  expect({}.withdrawn).toBeUndefined();
});
