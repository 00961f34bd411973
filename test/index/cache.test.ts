import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DiskCache } from "../../electron/engine/index";
import { scratch, unknot, write } from "../support/context";
import { newEngine, pins, resolveAt } from "../support/engine";
import { serveIndex } from "../support/index-server";

const packsIn = (folder: string) =>
  fs.readdirSync(path.join(folder, "v1", "packs")).map((name) => path.join(folder, "v1", "packs", name));

test("processes that take turns see the latest of each entry, however the packs are merged", () => {
  const step = fc.record({ by: fc.nat(2), key: fc.nat(12), size: fc.constantFrom(0, 1, 50, 700_000) });
  fc.assert(
    fc.property(fc.array(step, { minLength: 30, maxLength: 50 }), (steps) => {
      const folder = scratch();
      const caches = [0, 1, 2].map(() => new DiskCache(folder));
      const model = new Map();
      for (const [i, { by, key, size }] of steps.entries()) {
        const name = `http://index.invalid/${key}`;
        model.set(name, size ? Buffer.alloc(size, i) : undefined);
        if (size) caches[by].write("response", name, model.get(name));
        else caches[by].remove("response", name);
        caches[by].flush();
      }
      for (const [name, content] of model)
        expect(caches[0].read("response", name)?.equals(content)).toBe(content && true);
      caches[0].flush();
      expect(packsIn(folder).length).toBeLessThan(13);
    }),
    { seed: 1, numRuns: 8 },
  );
});

test("whichever byte of a pack is damaged, an entry is right or missing, and can be written again", () => {
  const folder = scratch();
  const cache = new DiskCache(folder);
  const names = ["a", "b", "c"].map((name) => `https://index.invalid/${name}`);
  for (const name of names) cache.write("response", name, Buffer.from(`about ${name}`));
  cache.flush();
  const [file] = packsIn(folder);
  const sound = fs.readFileSync(file);
  for (let at = 0; at < sound.length; at++) {
    const flipped = Buffer.from(sound).fill(sound[at] ^ 0x81, at, at + 1);
    for (const damaged of [flipped, sound.subarray(0, at)]) {
      fs.writeFileSync(file, damaged);
      const found = names.map((name) => cache.read("response", name)?.toString());
      expect(found.filter((text, i) => text !== undefined && text !== `about ${names[i]}`)).toEqual([]);
      expect(found).toContain(undefined);
      cache.flush();
    }
  }
  cache.write("response", names[0], Buffer.from("again"));
  cache.flush();
  expect(String(cache.read("response", names[0]))).toBe("again");
  cache.flush();
});

test("of a page with many wheels a release, the best that fits is taken, and a miss is explained", async () => {
  const tags = [
    "cp311-cp311-win32",
    "cp312-cp312-win32",
    "cp312-abi3-manylinux2014_x86_64",
    "cp312-cp312-manylinux1_x86_64",
  ];
  const listed = (version: string, tag: string, more = {}) => ({
    filename: `a-${version}-${tag}.whl`,
    url: `../../files/a-${version}-${tag}.whl`,
    hashes: {},
    ...more,
  });
  const files = [
    ...tags.map((tag) => listed("1", tag, { yanked: tag === tags[3] })),
    ...tags.slice(0, 2).map((tag) => listed("2", tag)),
    ...tags.map((tag) => listed("3", tag, { "requires-python": ">=3.99" })),
  ];
  const server = await serveIndex(
    { a: { 1: { tag: tags[2] } } },
    {
      intercept: ({ url }, response) =>
        url === "/simple/a/" &&
        response
          .writeHead(200, { "content-type": "application/json", "cache-control": "max-age=60" })
          .end(JSON.stringify({ files })),
    },
  );
  const cacheDir = scratch();
  for (const engine of [newEngine({ cacheDir }), newEngine({ cacheDir })]) {
    const explained = async (line: string) =>
      (await resolveAt(server.url, [line], { engine })).conflicts[0].explanation;
    expect((await resolveAt(server.url, ["a"], { engine })).packages[0].file.url).toBe(
      `${server.origin}/files/a-1-${tags[2]}.whl`,
    );
    expect(await explained("a==2")).toContain("no wheel");
    expect(await explained("a==3")).toContain(">=3.99");
  }
});

test("what is kept from one solve never decides the next", async () => {
  const server = await serveIndex({
    a: {
      1: ["b"],
      2: { requires: ["b<2", 'c; extra == "more"'], extras: ["more"] },
      "3a1": [],
      4: { python: ">=3.99" },
    },
    b: { 1: [], 2: [] },
    c: { 1: [] },
  });
  const edits = [
    [["a"], {}],
    [["a[more]"], {}],
    [["a"], { pre: true }],
    [["a", "b>1"], {}],
    [["a"], { "ignore-requires-python": true }],
    [["a"], { rule: [{ kind: "relax", requirement: "b" }] }],
    [["a"], {}],
  ];
  const engine = newEngine();
  const seen = [];
  for (const [requirements, data] of edits) {
    const resolution = await resolveAt(server.url, requirements, { ...data, engine });
    expect(resolution).toEqual(await resolveAt(server.url, requirements, data));
    seen.push(pins(resolution));
  }
  expect(seen).toEqual(["a==2 b==1", "a==2 b==1 c==1", "a==3a1", "a==1 b==2", "a==4", "a==2 b==2", "a==2 b==1"]);
});

test("unknot cache says where it is and how large, and cleans only what is its own", async () => {
  const server = await serveIndex({ a: { 1: [] } });
  const cwd = write(scratch(), { ".cache/mine.txt": "", ".cache/v1/mine.txt": "" });
  await unknot(cwd, "resolve", "a", "-i", server.url, "--python-version", "3.12", "--python-platform", "linux");
  const report = async (...words: string[]) =>
    JSON.parse((await unknot(cwd, "cache", ...words, "--format", "json")).stdout);
  const bytes = fs.statSync(packsIn(path.join(cwd, ".cache"))[0]).size;
  expect(await report()).toMatchObject({ path: path.join(cwd, ".cache"), bytes, parts: [{ name: "packs", bytes }] });
  expect((await unknot(cwd, "cache", "dir")).stdout).toBe(`${path.join(cwd, ".cache")}\n`);
  expect(await report("clean")).toMatchObject({ bytes: 0, parts: [] });
  expect(fs.readdirSync(path.join(cwd, ".cache"), { recursive: true }).sort()).toEqual([
    "mine.txt",
    "v1",
    path.join("v1", "mine.txt"),
  ]);
});
