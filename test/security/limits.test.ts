import path from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parseEntryPoints } from "../../electron/engine/install";
import { LIMITS } from "../../shared/limits";
import { sourceArchiveVersion } from "../../shared/packaging/filename";
import { scratch, unknotWith } from "../support/context";
import { newEngine, resolveAt } from "../support/engine";
import { listen, serveIndex } from "../support/index-server";

const TARGET = ["--python-version", "3.12", "--python-platform", "linux"];
const range = (length: number) => Array.from({ length }, (_, i) => i);

/** With a heap that bad input would overflow, if it were read to its end. */
async function capped(cwd: string, ...words: string[]) {
  const { code, stderr } = await unknotWith(
    { NODE_OPTIONS: "--max-old-space-size=160" },
    cwd,
    "resolve",
    ...TARGET,
    ...words,
  );
  expect(stderr).not.toMatch(/\n\s+at |FATAL/);
  expect(stderr.length).toBeLessThan(50_000);
  return `${code} ${stderr}`;
}

const deepGroups = range(60).map((i) => `g${i} = [{include-group = "g${i + 1}"}, {include-group = "g${i + 1}"}]`);

test.each([
  [
    "a large file",
    () => ({ "in.txt": Buffer.alloc(LIMITS.inputFileBytes + 1, "a") }),
    "in.txt: it is larger than the limit of 32 MiB",
  ],
  [
    "deep includes",
    () => Object.fromEntries(range(60).map((i) => [i ? `${i}.txt` : "in.txt", `-r ${i + 1}.txt`])),
    "49.txt, line 1, column 4: files include each other more than 50 deep",
  ],
  [
    "a deep marker",
    () => ({ "in.txt": `a; ${"(".repeat(3000)}os_name == "nt"${")".repeat(3000)}` }),
    "more than 100 levels",
  ],
  ["a long line", () => ({ "in.txt": `a${" ".repeat(3e6)}b` }), "line 1: the line has more than 100000 characters"],
  [
    "a long requirement",
    () => ({ "in.txt": `a>1${",>1".repeat(3000)}` }),
    "a requirement has more than 8192 characters",
  ],
  ["many lines", () => ({ "in.txt": "\n".repeat(3e7) }), "it has more than 500000 lines"],
  ["a long version", () => ({ "in.txt": `a==${"1".repeat(5000)}` }), "a version has more than 256 characters"],
])("%s is refused", async (_what, files, message) => {
  expect(await capped(scratch(files()), "--no-index", "-r", "in.txt")).toMatch(new RegExp(`^2 .*${message}`, "s"));
});

test("groups that include each other twice over take no longer, and have a depth", async () => {
  const cwd = scratch({ "pyproject.toml": ["[dependency-groups]", ...deepGroups, "g60 = []"].join("\n") });
  expect(await capped(cwd, "--no-index", "--group", "g15")).toMatch(/^0 /);
  expect(await capped(cwd, "--no-index", "--group", "g0")).toContain("more than 50 deep");
});

test.skipIf(process.platform === "win32")("a file with no end is refused", async () => {
  expect(await capped(scratch(), "--no-index", "-r", path.join("/dev", "zero"))).toContain("larger than the limit");
});

function endless(response, headers = {}) {
  const chunk = Buffer.alloc(2 ** 20, " ");
  const pour = () => {
    while (!response.destroyed && response.write(chunk));
  };
  response.writeHead(200, headers).on("drain", pour);
  pour();
  return true;
}

const JSON_PAGE = { "content-type": "application/json" };

test.each([
  ["a page with no end", "/simple/a/", (response) => endless(response, JSON_PAGE), "larger than the limit of 64 MiB"],
  [
    "a page that unpacks to too much",
    "/simple/a/",
    (response) =>
      response
        .writeHead(200, { ...JSON_PAGE, "content-encoding": "gzip" })
        .end(gzipSync(Buffer.alloc(LIMITS.pageBytes + 1), { level: 1 })),
    "larger than the limit of 64 MiB",
  ],
  [
    "a page of millions of entries",
    "/simple/a/",
    (response) => response.writeHead(200, JSON_PAGE).end(`{"files": [${"{},".repeat(5e6)}{}]}`),
    "more than the limit of 200000 files",
  ],
  ["metadata with no end", "/files/a-1-py3-none-any.whl.metadata", endless, "larger than the limit of 16 MiB"],
])("%s is refused", async (_what, where, answer, message) => {
  const server = await serveIndex(
    { a: { 1: [] } },
    { intercept: ({ url }, response) => url === where && answer(response) },
  );
  expect(await capped(scratch(), "a", "-i", server.url)).toMatch(new RegExp(`^2 .*${message}`, "s"));
});

test("a release with too much metadata is skipped", async () => {
  const server = await serveIndex(
    {
      a: {
        1: [],
        2: range(LIMITS.declarations + 1).map((i) => `b${i}`),
        3: { summary: " ".repeat(LIMITS.metadataBytes) },
      },
    },
    { metadata: false },
  );
  const { packages, warnings } = await resolveAt(server.url, ["a"]);
  expect([packages[0].version, ...warnings]).toEqual([
    "1",
    "Skipped a 3: its METADATA is larger than 16 MiB",
    "Skipped a 2: it declares more than 20000 dependencies",
  ]);
});

test("an answer that trickles for ever is given up", async () => {
  const { origin } = await listen((_request, response) => {
    const timer = setInterval(() => response.write(" "), 5);
    response.on("close", () => clearInterval(timer));
  });
  await expect(resolveAt(`${origin}/simple/`, ["a"], { engine: newEngine({ answerMs: 50 }) })).rejects.toThrow(
    "the answer took more than",
  );
});

// Either would take hours, were the work to grow with the square of the length.
test("a very long file name or entry point is read in one pass", () => {
  for (const unit of ["a-", "-", " -"]) expect(sourceArchiveVersion(`a${unit.repeat(1e6)}.zip`, "a-b")).toBeUndefined();
  for (const line of [`a${" ".repeat(2e6)}b`, `a=b:c${"[".repeat(2e6)}`])
    expect(() => parseEntryPoints(`[console_scripts]\n${line}`)).toThrow("is not of the form");
});
