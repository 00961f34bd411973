// What a page may say beside its files, and what is done about a name or a release that it lacks.
import path from "node:path";
import { expect, test } from "vitest";
import { chooseTarget } from "../../electron/engine/environments";
import { parsePage } from "../../electron/engine/index";
import { conflictReport, toRequirementsText } from "../../shared/reports";
import { need, run, scratch, unknot, unknotWith } from "../support/context";
import { newEngine, pins, resolveAt } from "../support/engine";
import { listen, serveIndex } from "../support/index-server";
import { fileUrl, flitProject, gitRepository, linesOf, sdist } from "../support/projects";
import { executableIn } from "../support/tools";
import { wheelsOf } from "../support/wheels";

const TARGET = ["--python-version", "3.12", "--python-platform", "linux"];
const html = (response, page) => response.writeHead(200, { "content-type": "text/html" }).end(page);
const serving =
  (pages) =>
  ({ url }, response) =>
    url in pages && html(response, pages[url]);

test("links are escaped as pip escapes them, in both forms of a page", async (context) => {
  const paths = [
    "a-1+cpu",
    "a-1%2Bcpu",
    "a b/é/a-1",
    "100%/a-1",
    "x%2Fy/@z/a-1",
    "a=b,c;d:e/(f)'g!/~h*/a-1",
    "[x]|{y}/a-1",
  ];
  const links = paths.map((each) => `https://files.invalid/${each}-py3-none-any.whl?k=a+b`);
  const script =
    "import json, sys\nfrom pip._internal.models.link import Link\nprint(json.dumps([Link.from_json({'url': url}, '').url for url in json.load(sys.stdin)]))";
  const { stdout } = await run(executableIn(need(context, "peers")), ["-c", script], { input: JSON.stringify(links) });
  const pages = {
    "application/json": Buffer.from(JSON.stringify({ files: [...links.map((url) => ({ url })), {}] })),
    "text/html; charset=ISO-8859-1": Buffer.from(links.map((link) => `<a href="${link}">`).join(""), "latin1"),
  };
  for (const [contentType, body] of Object.entries(pages)) {
    const { files } = await parsePage({ url: "https://index.invalid/a/", contentType, body });
    expect(files.map(({ url }) => url)).toEqual(JSON.parse(stdout));
    expect(files[0].filename).toBe("a-1+cpu-py3-none-any.whl");
  }
});

test("a redirect may be written in UTF-8, and a query is escaped", async () => {
  const seen = [];
  const { origin } = await listen(({ url }, response) => {
    seen.push(url);
    response.writeHead(seen.length === 1 ? 302 : 200, { location: Buffer.from("/é?k={a|b}").toString("latin1") }).end();
  });
  await newEngine().client.document(origin, new AbortController().signal);
  expect(seen).toEqual(["/", "/%C3%A9?k=%7Ba%7Cb%7D"]);
});

test("#egg= names an archive or a repository, which then beats an older namesake", async (context) => {
  const repository = gitRepository(context, flitProject("moss", "2"));
  const archive = sdist("fern", "2", flitProject("fern", "2"));
  const page = (link) => `<a href="${link}">download</a>`;
  const { origin } = await listen(({ url }, response) =>
    url === "/get/7"
      ? response.end(archive.bytes)
      : url === "/fern/"
        ? html(response, page("/get/7#egg=fern-2"))
        : response.writeHead(404).end(),
  );
  const folder = scratch({ "links.html": page(`git+${fileUrl(repository.folder)}#egg=moss-2`) });
  const { url } = await serveIndex({ moss: { 1: [] }, fern: { 1: [] } });
  const index = { url, "extra-urls": [origin], "find-links": [path.join(folder, "links.html")] };
  const resolution = await resolveAt(url, ["moss", "fern"], { index, target: await chooseTarget({}) });
  expect(pins(resolution)).toBe("fern==2 moss==2");
  expect(toRequirementsText(resolution, {})).toMatch(/^moss @ git\+file:.*@[0-9a-f]{40}/m);
});

test.for([
  ["git+file:///srv/moss@v1#egg=moss-2", 'ask for "moss @ git+file:///srv/moss@v1#egg=moss-2"'],
  ["file:///srv/moss-2.tar.gz", 'ask for "moss @ file:///srv/moss-2.tar.gz"'],
  ["s3://bucket/moss-2.tar.gz", 'ask for "moss @ s3://bucket/moss-2.tar.gz"'],
  ["/moss-2-py3.12.egg", "the project of that name elsewhere is used"],
  ["/moss-nightly.tar.gz", "the project of that name elsewhere is used"],
  ["/moss-2.whl", "does not follow the standards"],
])("the link %s is not dropped without a word", async ([link, said]) => {
  const own = await serveIndex({}, { intercept: serving({ "/simple/moss/": `<a href="${link}">` }) });
  const { url } = await serveIndex({ moss: { 1: [] } });
  const resolution = await resolveAt(url, ["moss"], { index: { url, "extra-urls": [own.url] } });
  expect([pins(resolution), resolution.warnings]).toEqual(["moss==1", [expect.stringContaining(said)]]);
  expect((await resolveAt(own.url, ["moss"])).conflicts).toMatchObject([
    { kind: "no-files", explanation: expect.stringContaining("lists only what cannot be used: moss-") },
  ]);
});

test("a project's status is told, and a quarantined or empty project is no typo", async () => {
  const marked = (name, status, reason = "") =>
    `<meta name="pypi:project-status" content="${status}"><meta name="pypi:project-status-reason" content="${reason}"><a href="/files/${name}-1-py3-none-any.whl">`;
  const json = (response, page) =>
    response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(page));
  const pages = serving({
    "/simple/old/": marked("old", "archived"),
    "/simple/dated/": marked("dated", "deprecated", "Use new"),
    "/simple/fine/": marked("fine", "active"),
    "/simple/mirrored/": marked("mirrored", "quarantined"),
    "/simple/reserved/": "<h1>Links for reserved</h1>",
  });
  const { url } = await serveIndex(
    Object.fromEntries(["old", "dated", "fine", "mirrored"].map((name) => [name, { 1: [] }])),
    {
      intercept: (request, response) =>
        pages(request, response) ||
        (request.url === "/simple/bad/" && json(response, { files: [], "project-status": { status: "quarantined" } })),
    },
  );
  const resolution = await resolveAt(url, ["old", "dated", "fine"]);
  expect(resolution.packages.map(({ projectStatus }) => projectStatus)).toEqual([
    { status: "deprecated", reason: "Use new", index: url },
    undefined,
    { status: "archived", index: url },
  ]);
  expect(resolution.warningDetails).toMatchObject([
    { kind: "project-status", package: "dated", text: expect.stringMatching(/^dated is deprecated on .*Use new/) },
    { kind: "project-status", package: "old" },
  ]);
  const { conflicts } = await resolveAt(url, ["bad", "mirrored", "reserved", "unheard"]);
  expect(conflicts.map(({ kind }) => kind)).toEqual(["quarantined", "quarantined", "no-files", "no-project"]);

  const mirror = await serveIndex({ bad: { 1: [] } });
  const beside = await resolveAt(url, ["bad"], { index: { url, "extra-urls": [mirror.url] } });
  expect(beside.warnings).toEqual([expect.stringContaining(`bad is quarantined on ${url}`)]);
});

test("--refresh and --refresh-package check fresh pages, each once", async () => {
  const server = await serveIndex({ a: { 1: [] }, b: { 1: [] }, c: { 1: [] } });
  const cwd = scratch();
  const resolve = async (env, ...words) =>
    linesOf(await unknotWith(env, cwd, "resolve", "a", "b", "c", "-i", server.url, ...TARGET, ...words)).join(" ");
  await resolve({});
  server.wheels.push(...wheelsOf({ a: { 2: [] }, b: { 2: [] }, c: { 2: [] } }));
  expect(await resolve({}, "--refresh-package", "A")).toBe("a==2 b==1 c==1");
  expect(await resolve({ PIP_REFRESH_PACKAGE: "b,x" })).toBe("a==2 b==2 c==1");
  server.log.length = 0;
  expect(await resolve({}, "--refresh")).toBe("a==2 b==2 c==2");
  const pages = server.log.filter((each) => each.path.startsWith("/simple"));
  expect(pages.map(({ status, headers }) => `${status} ${headers["cache-control"]}`).sort()).toEqual([
    "200 max-age=0",
    "304 max-age=0",
    "304 max-age=0",
  ]);
  expect((await unknot(cwd, "resolve", "a", "--refresh", "--offline")).stderr).toContain("--offline");
});

test("a cached page is checked before a release is said not to exist", async () => {
  let isDown = false;
  const server = await serveIndex(
    { app: { 1: ["lib==1"] }, lib: { 1: [], 3: [] } },
    { intercept: (_, response) => isDown && response.destroy() },
  );
  const cacheDir = scratch();
  const resolve = (...lines) => resolveAt(server.url, lines, { engine: newEngine({ cacheDir }) });
  await resolve("app");
  server.wheels.push(...wheelsOf({ app: { 2: ["lib>1"] }, lib: { 2: [] } }));
  expect(pins(await resolve("app==2", "lib<3"))).toBe("app==2 lib==2");
  server.log.length = 0;
  expect(pins(await resolve("app==9"))).toBe("conflict");
  expect(server.log.map(({ path, status }) => [path, status])).toEqual([["/simple/app/", 304]]);
  isDown = true;
  expect((await resolve("app==9")).conflicts[0].kind).toBe("no-version");
});

test.for([
  ["has no end", (response) => response.writeHead(200, { "content-type": "text/html" }).write("<a href=x>")],
  ["is long", (response) => response.writeHead(200, { "content-length": 40e6 }).write("x".repeat(200_000))],
])("a typo does not wait for a list of projects that %s", async ([, answer]) => {
  const intercept = ({ url }, response) => url === "/simple/" && [answer(response)];
  const { url } = await serveIndex({ requests: { 1: [] }, acme: { 1: [] } }, { intercept });
  const engine = newEngine();
  const { conflicts } = await resolveAt(url, ["reqests", "amce"], { engine });
  expect(conflicts.map(({ suggestions }) => suggestions)).toEqual([["acme"], ["requests"]]);
  expect(engine.client.http.traffic.bytes).toBeLessThan(10_000);
});

test("many missing names are one short list, and share one budget of guesses", async () => {
  const server = await serveIndex({ pandas: { 1: [] }, app: { 1: ["inner"] } });
  const names = Array.from({ length: 60 }, (_, i) => `private-${i}`);
  const resolution = await resolveAt(server.url, ["app", "pandsa", ...names], { options: { fixBudgetMs: Infinity } });
  const report = conflictReport(resolution);
  expect(resolution.conflicts).toHaveLength(62);
  expect(report).toContain("62 projects were not found\n   pandsa; did you mean pandas?\n   inner (needed by app)\n");
  expect(report.split("\n").length).toBeLessThan(45);
  expect(server.log.length).toBeLessThan(63 + 60 + 5);
});
