// An index that answers 403 for what it lacks, as a bucket does.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { chooseTarget } from "../../electron/engine/environments";
import { scratch, unknotWith } from "../support/context";
import { newEngine, pins, resolveAt } from "../support/engine";
import { serveIndex } from "../support/index-server";
import { outcome, withLogin } from "../support/network";
import { flitProject, sdist, serveWithBackends, tracer } from "../support/projects";

const PUBLIC = { app: { 1: ["torch"] }, plain: { 1: [] }, torch: { 1: [] } };

/** `slow` says which of its answers come last. */
function serveBucket({ index = { torch: { 2: [] } }, frontPage = undefined, slow = "" } = {}) {
  return serveIndex(index, {
    async intercept({ url }, response) {
      const [, kind, name] = url.split("/");
      const isRefused = kind === "simple" && !(name in index);
      if (slow === (isRefused ? "refusals" : "pages")) await sleep(40);
      if (url === "/simple/" && frontPage) return frontPage(response);
      if (kind === "login") return response.end("Please log in");
      return isRefused && response.writeHead(403).end("<Error><Code>AccessDenied</Code></Error>");
    },
  });
}

test.for(["refusals", "pages"])("its 403 means not here, with one note, when its %s come last", async (slow) => {
  const [{ url }, bucket] = [await serveIndex(PUBLIC), await serveBucket({ slow })];
  const cacheDir = scratch();
  const index = { url, "extra-urls": [bucket.url] };
  for (const offline of [false, true]) {
    const resolution = await resolveAt(url, ["plain", "app"], { index, engine: newEngine({ cacheDir, offline }) });
    expect(pins(resolution)).toBe("app==1 plain==1 torch==2");
    expect(resolution.warningDetails.filter(({ kind }) => kind === "index-refusal")).toMatchObject([
      { text: expect.stringContaining(`${bucket.url} answers 403 for app and plain.`) },
    ]);
  }
  expect(await outcome({ url: bucket.url, "extra-urls": [url] }, ["app"])).toBe("app==1 torch==2");
});

test("an index that shows nothing stays an error, whatever an earlier solve saw", async () => {
  const { url } = await serveIndex(PUBLIC);
  const beside = (bucket, ...rest) => outcome({ url, "extra-urls": [bucket.url] }, ...rest);
  const [bucket, engine] = [await serveBucket(), newEngine()];
  expect(await beside(bucket, ["app"], engine)).toBe("app==1 torch==2");
  expect(await beside(bucket, ["plain"], engine)).toMatch(/plain\/: the server answered 403.*--index-for NAME=URL/);
  expect(await beside(bucket, ["plain==9"])).toContain("403 Forbidden");
  expect(await beside({ url: withLogin(bucket.url, "me:old") }, ["app"])).toContain("check the credentials");

  const open = await serveBucket({ frontPage: (response) => response.end('<a href="torch/">torch</a>') });
  expect(await beside(open, ["plain"])).toBe("plain==1");
  const gated = await serveBucket({ frontPage: (response) => response.writeHead(302, { location: "/login" }).end() });
  expect(await beside(gated, ["plain"])).toContain("403 Forbidden");
});

test("a namesake is not built while the index may be a private one, and a build may use one that is not", async (context) => {
  const { trace, hooks } = tracer();
  const files = [sdist("acme", "9", flitProject("acme", "9", { dynamic: true, trace }))];
  const [{ url }, bucket] = [await serveWithBackends(context, PUBLIC, { files }), await serveBucket()];
  const resolve = async (...requirements) => {
    const target = await chooseTarget({});
    return resolveAt(url, requirements, { index: { url, "extra-urls": [bucket.url] }, target }).then(pins, String);
  };
  expect([await resolve("acme"), hooks()]).toEqual([expect.stringContaining("403 Forbidden"), []]);
  expect(await resolve("acme", "app")).toBe("acme==9 app==1 torch==2");
});

test("a package that is installed, or named beside a folder to build, shows that the index is open", async (context) => {
  const [{ url }, bucket] = [await serveWithBackends(context, PUBLIC), await serveBucket()];
  const cwd = scratch({
    ...flitProject("acme", "9", { dynamic: true }),
    "lib/torch-2.dist-info/METADATA": "Name: torch\nVersion: 2\n",
  });
  const run = (...words) => unknotWith({}, cwd, ...words, "-i", url, "--extra-index-url", bucket.url);
  const runs = await Promise.all([run("install", "plain", "-t", "lib", "--dry-run"), run("resolve", ".", "torch")]);
  expect(runs).toMatchObject([{ code: 0 }, { code: 0 }]);
});
