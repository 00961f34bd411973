import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import { need, run, scratch } from "../support/context";
import { newEngine, pins, resolveAt } from "../support/engine";
import { serveIndex } from "../support/index-server";

const PADDING = randomBytes(300_000);
const manyFiles = (prefix: string) =>
  Object.fromEntries(Array.from({ length: 500 }, (_, i) => [`${prefix}/module_${i}.py`, Buffer.from(`x = ${i}`)]));
const padded = (requires = []) => ({ requires, after: { "data.bin": PADDING } });
const CHAIN = { a: { 1: padded(["b"]) }, b: { 1: padded(["c"]) }, c: { 1: padded() } };

function expectNoByteTwice(server) {
  const seen = new Set();
  let total = 0;
  for (const { path, part: [start, end] = [0, 0] } of server.wheelRequests()) {
    for (let at = start; at < end; at++, total++) seen.add(`${path} ${at}`);
  }
  expect(seen.size).toBe(total);
}

test("a PEP 658 file is used in place of the wheel", async () => {
  const server = await serveIndex(CHAIN);
  expect(pins(await resolveAt(server.url, ["a"]))).toBe("a==1 b==1 c==1");
  expect(server.wheelRequests()).toEqual([]);
});

test("a PEP 658 file with the wrong hash is an error", async () => {
  const intercept = (request, response) => request.url.endsWith(".metadata") && response.end("Name: a\nVersion: 1\n");
  const server = await serveIndex(CHAIN, { intercept });
  await expect(resolveAt(server.url, ["a"])).rejects.toThrow("a-1-py3-none-any.whl.metadata has the wrong hash");
});

test("a promised PEP 658 file that is missing falls back to ranges", async () => {
  const intercept = (request, response) => request.url.endsWith(".metadata") && response.writeHead(404).end();
  const server = await serveIndex(CHAIN, { intercept });
  expect(pins(await resolveAt(server.url, ["a"]))).toBe("a==1 b==1 c==1");
});

test.for([
  ["in the tail", { files: {} }, 1],
  ["far before the tail", padded(), 2],
  ["listed last in a long directory", { files: manyFiles("a"), moveLast: true }, 2],
  ["listed first in a long directory", { after: manyFiles("a") }, 3],
])("METADATA %s takes few requests and no byte twice", async ([, release, requests]) => {
  const server = await serveIndex(
    { a: { 1: { ...release, requires: ["b"] } }, b: { 1: [] } },
    { metadata: false, html: true },
  );
  if (release.moveLast) server.wheels[0].bytes = distInfoLast(server.wheels[0].bytes);
  expect(pins(await resolveAt(server.url, ["a"]))).toBe("a==1 b==1");
  expect(
    server
      .wheelRequests()
      .filter(({ path }) => path.includes("/a-"))
      .map(({ status }) => status),
  ).toEqual(Array(requests).fill(206));
  expectNoByteTwice(server);
});

function distInfoLast(bytes: Buffer) {
  const entries = Object.entries(unzipSync(bytes));
  return Buffer.from(
    zipSync(
      Object.fromEntries(
        entries.sort(([a], [b]) => Number(a.includes(".dist-info")) - Number(b.includes(".dist-info"))),
      ),
    ),
  );
}

test("ZIP64 with a long comment, as Python writes it", async (context) => {
  const wheel = path.join(scratch(), "a.whl");
  const script = `
import os, sys, zipfile
zipfile.ZIP64_LIMIT = 10
with zipfile.ZipFile(sys.argv[1], "w", zipfile.ZIP_DEFLATED) as archive:
    archive.writestr("a/first.bin", os.urandom(100000))
    archive.writestr("a/_vendor/b-1.dist-info/METADATA", "Name: b\\nVersion: 1\\n")
    archive.writestr("a-1.dist-info/METADATA", "Name: a\\nVersion: 1\\nRequires-Dist: b\\n")
    archive.writestr("a/last.bin", os.urandom(100000))
    archive.comment = b"x" * 9000`;
  await run(need(context, "python"), ["-c", script, wheel]);
  const server = await serveIndex({ a: { 1: [] }, b: { 1: [] } }, { metadata: false });
  server.wheels[0].bytes = fs.readFileSync(wheel);
  expect(server.wheels[0].bytes.includes("PK\x06\x06")).toBe(true);
  expect(pins(await resolveAt(server.url, ["a"]))).toBe("a==1 b==1");
  expect(server.wheelRequests().every(({ status }) => status === 206)).toBe(true);
  expectNoByteTwice(server);
});

test("a host that refuses suffix ranges is asked for one only once", async () => {
  const server = await serveIndex(CHAIN, { metadata: false, html: true, ranges: "no-suffix" });
  expect(pins(await resolveAt(server.url, ["a", "b", "c"]))).toBe("a==1 b==1 c==1");
  expect(server.log.filter(({ status }) => status === 501)).toHaveLength(1);
  expect(server.wheelRequests().reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(15_000);
});

test("416 for a range larger than the file tells its size", async () => {
  const server = await serveIndex(
    { tiny: { 1: ["c"] }, c: CHAIN.c },
    { metadata: false, html: true, ranges: "strict" },
  );
  expect(pins(await resolveAt(server.url, ["tiny"]))).toBe("c==1 tiny==1");
  expect(server.wheelRequests().map(({ status }) => status)).toEqual([416, 206, 206, 206]);
});

test.for([
  ["none", true],
  ["ignored", true],
  ["none", false],
])("with ranges %s (hashes: %s) each wheel comes whole once, and serves the install", async ([ranges, hashes]) => {
  const server = await serveIndex(CHAIN, { metadata: false, html: true, ranges, hashes });
  const cacheDir = scratch();
  const resolution = await resolveAt(server.url, ["a"], { engine: newEngine({ cacheDir }) });
  expect(server.wheelRequests().map(({ headers }) => "range" in headers)).toEqual([true, true, false]);
  const later = newEngine({ cacheDir });
  for (const [i, { file }] of resolution.packages.entries()) {
    const stored = await later.client.wheels.fetch(file, new AbortController().signal);
    expect(fs.readFileSync(stored.path).equals(server.wheels[i].bytes)).toBe(true);
  }
  expect(server.wheelRequests()).toHaveLength(3);
});

const isWheelRange = ({ url, headers }) => url.endsWith(".whl") && headers.range;

test("a host that ignores only suffixes, as Azure's does, is still read lazily", async () => {
  const big = (requires) => ({ requires, after: { "data.bin": randomBytes(1_100_000) } });
  const server = await serveIndex(
    { a: { 1: big(["b"]) }, b: { 1: big([]) } },
    {
      metadata: false,
      html: true,
      intercept(request, response) {
        if (request.headers.range?.startsWith("bytes=-")) delete request.headers.range;
        return request.method === "HEAD" && response.writeHead(405).end();
      },
    },
  );
  const engine = newEngine();
  expect(pins(await resolveAt(server.url, ["a"], { engine }))).toBe("a==1 b==1");
  expect(server.wheelRequests().filter(({ status }) => status === 200)).toHaveLength(1);
  expect(engine.client.http.traffic.bytes).toBeLessThan(20_000);
});

const partOf = (bytes, range) => {
  const [, from, to] = /(\d*)-(\d*)/.exec(range);
  const start = from ? Number(from) : bytes.length - Number(to);
  const part = bytes.subarray(start, from ? Number(to) + 1 : undefined);
  return { part, headers: { "content-range": `bytes ${start}-${start + part.length - 1}/${bytes.length}` } };
};

test.for([
  ...[403, 404, 412, 500].map((status) => [`a ${status}`, (response) => response.writeHead(status).end()]),
  ["a cut connection", (response) => response.destroy()],
  ["a part with no Content-Range", (response, { part }) => response.writeHead(206).end(part)],
  [
    "a part that passes for the whole",
    (response, { part }) => response.writeHead(200, { "content-length": part.length }).end(part),
  ],
  ["a filter's page", (response) => response.end("<html>Partial requests are blocked</html>")],
  ["other bytes", (response, { part, headers }) => response.writeHead(206, headers).end(Buffer.alloc(part.length))],
  ["too few bytes", (response, { part, headers }) => response.writeHead(206, headers).end(part.subarray(1))],
])("after %s for every range, the plain file is read", async ([, answer]) => {
  const intercept = (request, response) => {
    const wheel = isWheelRange(request) && server.wheels.find(({ filename }) => request.url.endsWith(filename));
    return wheel && answer(response, partOf(wheel.bytes, request.headers.range));
  };
  const server = await serveIndex(CHAIN, { metadata: false, html: true, hashes: false, intercept });
  const resolution = await resolveAt(server.url, ["a"]);
  expect([pins(resolution), resolution.warnings]).toEqual(["a==1 b==1 c==1", []]);
});

test("a release whose wheel or metadata is broken is skipped with a warning", async () => {
  const index = {
    a: {
      1: [],
      2: ["b >= banana"],
      3: [],
      4: { tamper: { "a-4.dist-info/METADATA": "Name: a\nVersion: 9\n" } },
      "5.x": [],
    },
  };
  const server = await serveIndex(index, { metadata: false });
  server.wheels[2].bytes = Buffer.from("<html>not a wheel</html>");
  const resolution = await resolveAt(server.url, ["a"]);
  expect(pins(resolution)).toBe("a==1");
  expect(resolution.warnings).toEqual([
    "Skipped a-5.x-py3-none-any.whl: the name or version does not follow the standards",
    "Skipped a 4: its metadata says that it is a 9",
    "Skipped a 3: it is not a valid ZIP archive (its end record is missing)",
    'Skipped a 2: its dependency "b >= banana" cannot be read: "banana" is not a valid version',
  ]);
});
