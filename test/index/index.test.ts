import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parsePage } from "../../electron/engine/index";
import { scratch, snapshot } from "../support/context";
import { inputsOf, LINUX_312, newEngine, pins, resolveAt } from "../support/engine";
import { listen, serveIndex } from "../support/index-server";
import { wheelFolder, wheelsOf } from "../support/wheels";

const SMALL = { a: { 1: ["b"] }, b: { 1: [] } };

test.for([false, true])("Requires-Python, yanks and tags are read from the page (HTML: %s)", async (html) => {
  const server = await serveIndex(
    { a: { 1: [], 2: { yanked: true }, 3: { python: ">=3.13" }, 4: { tag: "cp312-cp312-win_amd64" } } },
    { html },
  );
  expect(pins(await resolveAt(server.url, ["A"]))).toBe("a==1");
  expect(server.log.map(({ path }) => path)).toEqual(["/simple/a/", "/files/a-1-py3-none-any.whl.metadata"]);
  expect((await resolveAt(server.url, ["a==2"])).warnings).toEqual(["a 2 was yanked from its index"]);
});

test("the best wheel of a release is the one with the earliest tag, then the highest build", async () => {
  const server = await serveIndex({});
  const tags = [
    "py3-none-any",
    "cp39-abi3-manylinux2014_x86_64",
    "1-cp312-cp312-manylinux1_x86_64",
    "2-cp312-cp312-manylinux1_x86_64",
    "cp313-cp313-manylinux1_x86_64",
  ];
  server.wheels.push(...tags.flatMap((tag) => wheelsOf({ a: { 1: { tag } } })));
  expect((await resolveAt(server.url, ["a"])).packages[0].file.filename).toBe(
    "a-1-2-cp312-cp312-manylinux1_x86_64.whl",
  );
});

test("an HTML page's base is honoured, and it cannot link to local files", async () => {
  const body = Buffer.from(
    '<BASE href="/x/"><A HREF=a-1%2Bcpu-py3-none-any.whl#md5=AB data-dist-info-metadata=true><a href="file:///a.whl">',
  );
  expect(
    (await parsePage({ url: "https://index.invalid/simple/a/", contentType: "text/html", body })).files,
  ).toMatchObject([
    {
      filename: "a-1+cpu-py3-none-any.whl",
      url: "https://index.invalid/x/a-1%2Bcpu-py3-none-any.whl",
      hashes: { md5: "ab" },
      metadataHashes: {},
    },
  ]);
});

test("--find-links folders and extra indexes are searched together", async () => {
  const folder = scratch(wheelFolder({ a: { 2: ["b", "c"] }, "a-b": { 9: [] } }));
  const [main, extra] = [await serveIndex(SMALL), await serveIndex({ c: { 1: [] } })];
  const inputs = await inputsOf(
    { requirements: ["a"], index: { url: main.url, "extra-urls": [extra.url], "find-links": ["wheels"] } },
    folder,
  );
  expect(pins(await newEngine().resolve(inputs, LINUX_312))).toBe("a==2 b==1 c==1");
  const missing = await inputsOf(
    { requirements: ["a"], index: { "no-index": true, "find-links": ["nowhere"] } },
    folder,
  );
  await expect(newEngine().resolve(missing, LINUX_312)).rejects.toThrow("nowhere: no such folder or page");
});

test("an index's folder may lack a project, but one that is not there does not let a namesake win", async () => {
  const [{ url }, folder] = [await serveIndex({ a: { 1: [] } }), scratch({ "mirror/other/index.html": "" })];
  const beside = async (extra: string) =>
    newEngine().resolve(
      await inputsOf({ requirements: ["a"], index: { url, "extra-urls": [extra] } }, folder),
      LINUX_312,
    );
  expect(pins(await beside("mirror"))).toBe("a==1");
  for (const extra of ["unmounted", "index.invalid/simple"])
    await expect(beside(extra)).rejects.toThrow(`${extra} is neither a folder nor a URL with https://`);
});

test("requests run many at once, over connections that are kept alive", async () => {
  const names = Array.from({ length: 100 }, (_, i) => `p${i}`);
  let arrived = 0;
  let release: () => void;
  const crowd = new Promise<void>((resolve) => {
    release = resolve;
  });
  // No request is answered until twenty are waiting, so a client that takes turns would time out.
  const intercept = () => {
    if (++arrived === 20) release();
    return crowd;
  };
  const server = await serveIndex(Object.fromEntries(names.map((name) => [name, { 1: [] }])), { intercept });
  expect((await resolveAt(server.url, names)).packages).toHaveLength(100);
  expect(server.log).toHaveLength(200);
  expect(server.stats.connections).toBeLessThanOrEqual(64);
});

test.for([
  ["a 503", (response) => response.writeHead(503, { "retry-after": "0" }).end()],
  ["a cut connection", (response) => response.destroy()],
  [
    "a body cut short",
    (response) => response.writeHead(200, { "content-length": 999 }).write("{", () => response.destroy()),
  ],
  ["silence", () => {}],
  ["a body that stalls", (response) => response.writeHead(200, { "content-length": 999 }).write("{")],
])("%s is tried again", async ([, fail]) => {
  const failed = new Set();
  const intercept = (request, response) => {
    if (failed.has(request.url)) return false;
    fail(response);
    return failed.add(request.url);
  };
  const server = await serveIndex({ a: { 1: [] } }, { intercept, metadata: false, ranges: "none" });
  expect(pins(await resolveAt(server.url, ["a"], { engine: newEngine({ timeoutMs: 500 }) }))).toBe("a==1");
  expect(failed.size).toBe(2);
});

test.for([
  [503, "the server answered 503 Service Unavailable"],
  [401, "the server answered 401 Unauthorized; no credentials were sent"],
])("a lasting %i is an error, not a missing project", async ([status, message]) => {
  const { origin } = await listen((_, response) => response.writeHead(status).end());
  await expect(resolveAt(origin, ["a"])).rejects.toThrow(`${origin}/a/: ${message}`);
});

test("an index that is down, or is no index, is named", async () => {
  const { origin, server } = await listen((_, response) =>
    response.writeHead(200, { "content-type": "application/json" }).end("[]"),
  );
  await expect(resolveAt(origin, ["a"])).rejects.toThrow("not a project page of the simple API");
  server.close().closeAllConnections();
  await expect(resolveAt(origin, ["a"])).rejects.toThrow(`${origin}/a/: the connection was refused`);
});

test("a 429 is not asked again before its Retry-After is over", async () => {
  let reopens = 0;
  const early = [];
  const { url } = await serveIndex(
    { a: { 1: [] } },
    {
      intercept(request, response) {
        if (reopens && Date.now() < reopens) early.push(request.url);
        if (reopens) return false;
        reopens = Date.now() + 990;
        return response.writeHead(429, { "retry-after": "1" }).end();
      },
    },
  );
  expect([pins(await resolveAt(url, ["a"])), early]).toEqual(["a==1", []]);
});

test("gzip and redirects work, and credentials go to their own origin and nowhere else", async () => {
  const files = await serveIndex(SMALL);
  const seen = [];
  const { origin } = await listen((request, response) => {
    seen.push(request.headers.authorization);
    if (request.url === "/a/") return response.writeHead(302, { location: `${files.url}a/` }).end();
    const page = `<a href="${files.origin}/files/b-1-py3-none-any.whl">b</a>`;
    response
      .writeHead(200, { "content-encoding": "gzip", "set-cookie": "session=s3cret", "cache-control": "max-age=60" })
      .end(gzipSync(page));
  });
  const cacheDir = scratch();
  const resolution = await resolveAt(origin.replace("//", "//me:s3cret%40@"), ["a"], {
    engine: newEngine({ cacheDir }),
  });
  expect(pins(resolution)).toBe("a==1 b==1");
  const basic = `Basic ${btoa("me:s3cret@")}`;
  expect(seen).toEqual([basic, basic]);
  expect(files.log.filter(({ headers }) => headers.authorization)).toEqual([]);
  const stored = filesIn(cacheDir).map((file) => fs.readFileSync(file, "latin1"));
  expect(JSON.stringify([resolution, stored])).not.toMatch(new RegExp(`s3cret|${btoa("me:s3cret@")}`));
});

function filesIn(folder: string) {
  return Object.keys(snapshot(folder))
    .map((name) => path.join(folder, name))
    .filter((file) => fs.statSync(file).isFile());
}

test.for([
  ["max-age=600", []],
  ["no-cache", [304, 304]],
  ["no-store", [200, 200]],
])("with Cache-Control: %s a second run gets %j", async ([cacheControl, statuses]) => {
  const server = await serveIndex(SMALL, { cacheControl });
  const cacheDir = scratch();
  await resolveAt(server.url, ["a"], { engine: newEngine({ cacheDir }) });
  server.log.length = 0;
  expect(pins(await resolveAt(server.url, ["a"], { engine: newEngine({ cacheDir }) }))).toBe("a==1 b==1");
  expect(server.log.map(({ status }) => status)).toEqual(statuses);
});

test("a stale page gives way to a new release, except offline", async () => {
  const server = await serveIndex(
    { a: { 1: [], 2: ["gone"] } },
    { cacheControl: "max-age=0", hashes: false, metadata: false },
  );
  const cacheDir = scratch();
  const again = (options, requirement = "a") =>
    resolveAt(server.url, [requirement], { engine: newEngine({ cacheDir, ...options }) });
  await again({});
  server.wheels.push(...wheelsOf({ a: { 3: [] } }));
  server.log.length = 0;
  expect(pins(await again({ offline: true }))).toBe("a==1");
  await expect(again({ offline: true }, "b")).rejects.toThrow("/simple/b/: not in the cache, and Unknot is offline");
  expect(server.log).toEqual([]);
  expect(pins(await again({}))).toBe("a==3");
});

test("a damaged cache heals", async () => {
  const server = await serveIndex(SMALL, { metadata: false, ranges: "none" });
  const cacheDir = scratch();
  await resolveAt(server.url, ["a"], { engine: newEngine({ cacheDir }) });
  for (const file of filesIn(cacheDir)) fs.truncateSync(file, 50);
  expect(pins(await resolveAt(server.url, ["a"], { engine: newEngine({ cacheDir }) }))).toBe("a==1 b==1");
});

test("cancelling stops a solve that is waiting, and the next one is not affected", async () => {
  const controller = new AbortController();
  const intercept = () => {
    const isFirst = !controller.signal.aborted;
    controller.abort();
    return isFirst;
  };
  const server = await serveIndex(SMALL, { intercept });
  const engine = newEngine();
  const inputs = await inputsOf({ requirements: ["a"], index: { url: server.url } });
  await expect(engine.resolve(inputs, LINUX_312, { signal: controller.signal })).rejects.toMatchObject({
    name: "AbortError",
  });
  expect(pins(await engine.resolve(inputs, LINUX_312))).toBe("a==1 b==1");
});
