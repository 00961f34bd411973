// What the specifications and RFC 9110 ask of a client, where a usual server would never show a fault.
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parsePage } from "../../electron/engine/index";
import { parseEntryPoints } from "../../electron/engine/install";
import { parseMetadata } from "../../shared/packaging/metadata";
import { scratch } from "../support/context";
import { inputsOf, LINUX_312, newEngine, pins, resolveAt } from "../support/engine";
import { listen, serveIndex } from "../support/index-server";

const signal = new AbortController().signal;
const FILES = JSON.stringify({
  files: [{ filename: "a-1-py3-none-any.whl", url: "/files/a-1-py3-none-any.whl", hashes: {} }],
});

test("a temporary redirect is followed anew, and a validator goes only to the address that gave it", async () => {
  let current = "/v1";
  const seen = [];
  const { origin } = await listen(({ url, headers }, response) => {
    seen.push(`${url} ${headers["if-none-match"] ?? ""}`.trim());
    if (url === "/latest") response.writeHead(302, { location: current }).end();
    else
      response
        .writeHead(headers["if-none-match"] ? 304 : 200, { etag: '"same"', "cache-control": "max-age=9999" })
        .end(url);
  });
  const { client } = newEngine();
  const read = async () => String(await client.document(`${origin}/latest`, signal));
  expect([await read(), await read()]).toEqual(["/v1", "/v1"]);
  current = "/v2";
  expect(await read()).toBe("/v2");
  expect(seen).toEqual(["/latest", "/v1", "/latest", '/v1 "same"', "/latest", "/v2"]);
});

test.each([
  [{ "content-type": "application/json", "content-encoding": "X-GZIP" }, gzipSync(FILES), "a==1"],
  [{ "content-type": "text/plain" }, FILES, "a==1"],
  [{ "content-type": "text/html", "content-encoding": "br" }, "noise", "cannot be decompressed"],
  [{ "content-type": "text/html", "content-encoding": "zstd" }, "noise", "cannot be decompressed"],
  [{ "content-type": "application/json", "content-encoding": "deflate" }, deflateSync(FILES), "a==1"],
  [
    { "content-type": "application/json", "content-encoding": "deflate, br" },
    brotliCompressSync(deflateRawSync(FILES)),
    "a==1",
  ],
  [{ "content-type": "application/json", "content-encoding": "gzip, aws-chunked" }, gzipSync(FILES), "a==1"],
  [{ "content-type": "application/json", "content-encoding": "gzip" }, FILES, "a==1"],
  [{ "content-type": "application/json", "content-encoding": "UTF-8" }, Buffer.from(FILES, "utf16le"), "a==1"],
  [{ "content-type": "image/png" }, "noise", "image/png, and not a page"],
])("a page sent as %o is read or refused, and never taken for an empty one", async (headers, body, expected) => {
  const server = await serveIndex(
    { a: { 1: [] } },
    { intercept: ({ url }, response) => url === "/simple/a/" && response.writeHead(200, headers).end(body) },
  );
  expect(await resolveAt(server.url, ["a"]).then(pins, String)).toContain(expected);
  for (const { headers: asked } of server.wheelRequests()) expect(asked["accept-encoding"]).toBe("identity");
});

test.each([
  ["is encoded", (response) => response.setHeader("content-encoding", "gzip")],
  [
    "is of another version of the file",
    (response, count) =>
      count > 1 && response.writeHead(206, { etag: '"new"', "content-range": response.range }).end(response.noise),
  ],
])("a part that %s is not used", async (_what, spoil) => {
  let count = 0;
  const noise = Uint8Array.from({ length: 20_000 }, (_, i) => (Math.sin(i) * 1e6) & 255);
  const server = await serveIndex(
    { a: { 1: { after: { "a/noise": noise } } } },
    {
      metadata: false,
      intercept({ headers }, response) {
        const [, first, last] = /(\d+)-(\d+)/.exec(headers.range ?? "") ?? [];
        if (!last) return false;
        Object.assign(response, {
          range: `bytes ${first}-${last}/${server.wheels[0].bytes.length}`,
          noise: Buffer.alloc(last - first + 1),
        });
        spoil(response, ++count);
        return response.writableEnded;
      },
    },
  );
  expect(pins(await resolveAt(server.url, ["a"]))).toBe("a==1");
  expect(server.wheelRequests().at(-1).status).toBe(200);
});

test("the name of a hash may have capitals on a page, and must be a known one in a URL of the user's", async () => {
  const body = Buffer.from(FILES.replace("{}", '{"SHA256": "ab"}'));
  expect(
    (await parsePage({ url: "https://index.invalid/a/", contentType: "application/json", body })).files[0].hashes,
  ).toEqual({ sha256: "ab" });
  await expect(inputsOf({ requirements: ["a @ https://index.invalid/a.zip#sha265=ab"] })).rejects.toThrow(
    "sha265 is not a hash",
  );
});

test("a script's name may hold a colon, and a later major Metadata-Version is refused", () => {
  expect(parseEntryPoints("[console_scripts]\ndb:migrate = app:run")[0].name).toBe("db:migrate");
  expect(parseMetadata("Metadata-Version: 2.9\nName: a\nVersion: 1").name).toBe("a");
  expect(() => parseMetadata("Metadata-Version: 3.0\nName: a\nVersion: 1")).toThrow("Metadata-Version is 3.0");
});

test("a lock's entry for another target is skipped unread, and two for this one are refused", async () => {
  const entry = (marker: string, wheels: string) =>
    `[[packages]]\nname = "a"\nversion = "1"\nmarker = "${marker}"\nwheels = [${wheels}]\n`;
  const server = await serveIndex({ a: { 1: [] } });
  const wheel = `{ url = "${server.origin}/files/a-1-py3-none-any.whl", hashes = { sha256 = "${"0".repeat(64)}" } }`;
  const resolved = async (...entries: string[]) => {
    const folder = scratch({ "pylock.toml": `lock-version = "1.0"\ncreated-by = "x"\n${entries.join("")}` });
    return newEngine()
      .resolve(await inputsOf({ "requirement-files": ["pylock.toml"] }, folder), LINUX_312)
      .then(pins, String);
  };
  expect(await resolved(entry("os_name == 'nt'", ""), entry("os_name != 'nt'", wheel))).toBe("a==1");
  expect(await resolved(entry("os_name != 'nt'", ""))).toContain("line 3");
  expect(await resolved(entry("os_name != 'java'", wheel), entry("os_name != 'nt'", wheel))).toContain(
    "two entries for a",
  );
});

test("only the dependency groups that are asked for have to be valid", async () => {
  const folder = scratch({
    "pyproject.toml": '[dependency-groups]\ngood = ["a"]\nodd = [{ later = 1 }]\nTwin = []\ntwin = []',
  });
  const read = (group: string) =>
    inputsOf({ groups: [group] }, folder).then(({ requirements }) => requirements[0].text, String);
  expect(await read("good")).toBe("a");
  expect(await read("odd")).toMatch(/line 3.*expected a requirement or an include-group/);
  expect(await read("twin")).toContain("have the same name");
});
