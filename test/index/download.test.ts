import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { newEngine } from "../support/engine";
import { listen } from "../support/index-server";
import { sha256 } from "../support/wheels";

const FILE = randomBytes(120_000);

/** `answer` gets the request's number, and where the bytes that it asks for start. */
async function download(answer, file = {}) {
  const asked = [];
  const { origin } = await listen(({ headers }, response) => {
    asked.push(headers);
    answer(response, asked.length, Number(/\d+/.exec(headers.range ?? "0")));
  });
  const { wheels, disk } = newEngine().client;
  const wheel = { filename: "a.whl", url: `${origin}/a.whl`, hashes: { sha256: sha256(FILE) }, ...file };
  const result = await wheels.fetch(wheel, new AbortController().signal).then(
    (stored) => fs.readFileSync(stored.path).equals(FILE),
    (error) => error.message,
  );
  const folder = disk.folderOf("wheels");
  return { result, asked, kept: fs.readdirSync(folder).map((name) => path.extname(name)) };
}

function send(response, start: number, { most = Infinity, bytes = FILE, etag = '"v1"' } = {}) {
  const range = start > 0 && { "content-range": `bytes ${start}-${bytes.length - 1}/${bytes.length}` };
  response.writeHead(range ? 206 : 200, { etag, "content-length": bytes.length - start, ...range });
  if (start + most >= bytes.length) response.end(bytes.subarray(start));
  else response.write(bytes.subarray(start, start + most), () => response.socket.end());
}

test("a download that is cut again and again goes on from where it was", async () => {
  const { result, asked, kept } = await download((response, _, start) => send(response, start, { most: 10_000 }));
  expect([result, kept]).toEqual([true, [".whl"]]);
  expect(asked.map(({ range }) => range)).toEqual([
    undefined,
    ...Array.from({ length: 11 }, (_, i) => `bytes=${(i + 1) * 10_000}-`),
  ]);
  expect(asked[1]["if-range"]).toBe('"v1"');
});

test("an answer with no length is known to be cut by the size that the index gave", async () => {
  const { result } = await download(
    (response, count, start) =>
      count === 1
        ? response.socket.end(Buffer.concat([Buffer.from("HTTP/1.0 200 OK\r\n\r\n"), FILE.subarray(0, 500)]))
        : send(response, start),
    { size: FILE.length },
  );
  expect(result).toBe(true);
});

test.for([
  ["ignores the range", (response) => send(response, 0)],
  ["refuses it", (response) => response.writeHead(416).end()],
  ["fails on it", (response) => response.writeHead(500).end()],
  ["sends another part", (response) => send(response, 5)],
  [
    "sends a part of another file",
    (response, start) => send(response, start, { bytes: randomBytes(120_000), etag: '"v2"' }),
  ],
  ["sends wrong bytes", (response, start) => send(response, start, { bytes: randomBytes(120_000) })],
])("a server that %s still gives the right file", async ([, answer]) => {
  const { result, kept } = await download((response, count, start) =>
    start > 0 ? answer(response, start) : send(response, 0, { most: count === 1 ? 10_000 : Infinity }),
  );
  expect([result, kept]).toEqual([true, [".whl"]]);
});

test("a download that never gets further is given up, and leaves nothing", async () => {
  const { result, kept } = await download((response) => send(response, 0, { most: 10_000 }));
  expect([result, kept]).toEqual([expect.stringContaining("the connection was cut"), []]);
});
