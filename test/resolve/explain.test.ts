import { expect, test } from "vitest";
import { scratch } from "../support/context";
import { inputsOf, LINUX_312, newEngine, resolveAt, resolveIn } from "../support/engine";
import { serveIndex } from "../support/index-server";

const plain = (...versions) => Object.fromEntries(versions.map((version) => [version, []]));

test("a clash is told from the user's lines down, with ranges merged", async () => {
  const index = {
    fs: { 1: ["aio<3,>=2"] },
    aio: { 1: [], "2.0": ["core>=1.0,<1.1"], 2.1: ["core>=1.1,<1.2"], 2.2: ["core~=1.2.0"] },
    sdk: { 1: [], 2: ["core>=1.3"] },
    core: plain("1.0", "1.1", "1.2", "1.3"),
  };
  expect((await resolveIn(index, ["fs==1", "sdk==2"])).conflicts).toMatchObject([
    {
      package: "core",
      kind: "clash",
      explanation:
        "You ask for sdk==2. sdk 2 needs core>=1.3. You ask for fs==1. fs 1 needs aio>=2,<3. " +
        "Every release of aio that fits (2.0 to 2.2) needs core>=1.0,<1.3 or narrower. No release of core satisfies both.",
    },
  ]);
});

test("ranges are not merged where the clash lies in the gap between them", async () => {
  const { conflicts } = await resolveIn({ a: { 1: ["x==1"], 2: ["x==3"] }, x: plain(1, 2, 3) }, ["a", "x==2"]);
  expect(conflicts[0].explanation).toContain("a 1 needs x==1; a 2 needs x==3.");
});

test("where releases fail for different reasons, each reason has its paragraph", async () => {
  const { conflicts } = await resolveIn({ a: { 1: ["x<2"], 2: ["y<2"] }, x: plain(1, 2), y: plain(1, 2) }, [
    "a",
    "x>=2",
    "y>=2",
  ]);
  expect(conflicts.map(({ explanation }) => explanation.split("\n"))).toEqual([
    [
      expect.stringMatching(/^You ask for a\. a (\d) needs ([xy])<2\. You ask for \2>=2\. That rules out a \1\.$/),
      expect.stringMatching(
        /^The remaining a \d needs ([xy])<2\. You ask for \1>=2\. No release of \1 satisfies both\.$/,
      ),
    ],
  ]);
});

test("every independent conflict is reported, each cause at its own door, over a best-effort graph", async () => {
  const server = await serveIndex({
    a: { 1: ["x>=2", "y>=2", "leaf"] },
    x: plain(1, 2),
    y: plain(1, 2),
    leaf: plain(1),
  });
  const folder = scratch({
    "in.txt": "\na",
    "limits.txt": "x<2",
    "rules.toml": '\n\n[[rule]]\nkind = "constrain"\nrequirement = "y<2"',
  });
  const data = {
    "requirement-files": ["in.txt"],
    "constraint-files": ["limits.txt"],
    "rule-files": ["rules.toml"],
    index: { url: server.url },
  };
  const { conflicts, packages, dependencies } = await newEngine().resolve(await inputsOf(data, folder), LINUX_312);
  const at = (file: string, line: number) => ({ source: expect.stringContaining(file), line });
  const common = [
    { kind: "requirement", origin: at("in.txt", 2) },
    { kind: "dependency", from: "a", declarations: [{ versions: ["1"], specifier: ">=2" }] },
  ];
  expect(conflicts).toMatchObject([
    { package: "x", causes: [...common, { kind: "constraint", origin: at("limits.txt", 1) }] },
    { package: "y", causes: [...common, { kind: "rule", origin: at("rules.toml", 3) }] },
  ]);
  expect(packages.map(({ name }) => name)).toEqual(["a", "leaf", "x", "y"]);
  expect(dependencies.filter(({ state }) => state === "unmet").map(({ to }) => to)).toEqual(["x", "y"]);
});

test.for([
  ["reqeusts", "no-project", "There is no project named reqeusts", "Did you mean requests?"],
  ["requests==9", "no-version", "there are 2, from 1 to 2", "Ask for a release that exists"],
  ["gone", "yanked", 'gone 1 was yanked ("data loss")', "An exact pin"],
  ["beta", "prerelease", "beta 2b1 is a pre-release that nothing asks for", "--pre"],
  ["future", "python", "future 1 needs Python >=3.13, and the target is 3.12.0", "ignore-python"],
  ["native", "no-wheel", "native 1 has no wheel for Python 3.12 on Linux x86_64", "--find-links"],
  ["source", "source-only", "source 1 comes only as source", "pip wheel"],
  ["linked", "url", "only if you list it yourself", "requests @ URL"],
])("%s is told apart as %s, with its own advice", async ([requirement, kind, explanation, advice]) => {
  const server = await serveIndex({
    requests: plain(1, 2),
    gone: { 1: { yanked: "data loss" } },
    beta: { 1: ["requests>9"], "2b1": [] },
    future: { 1: { python: ">=3.13" } },
    native: { 1: { tag: "cp312-cp312-win_amd64" } },
    source: { 1: { sdist: true } },
    linked: { 1: ["requests @ file:///wheels/requests-2-py3-none-any.whl"] },
  });
  const { conflicts } = await resolveAt(server.url, [requirement], { "only-binary": ["source"] });
  expect(conflicts).toMatchObject([
    { kind, explanation: expect.stringContaining(explanation), advice: expect.stringContaining(advice) },
  ]);
});

test.for([
  ["application/vnd.pypi.simple.v1+json", '{"projects": [{"name": "Requests"}, {"name": "other"}]}'],
  ["text/html", '<a href="/simple/requests/">requests</a><a href="other/">other</a>'],
])("near names come from the index's own list (%s)", async ([type, page]) => {
  const intercept = (request, response) =>
    request.url === "/simple/" && response.writeHead(200, { "content-type": type }).end(page);
  const server = await serveIndex({ requests: plain(1), other: plain(1) }, { intercept });
  expect((await resolveAt(server.url, ["reqests"])).conflicts[0].suggestions).toEqual(["requests"]);
});

test("an extra that does not exist is a warning with the nearest that does", async () => {
  const { status, warnings } = await resolveIn({ a: { 1: { extras: ["socks", "docs"] } } }, ["a[sock]"]);
  expect([status, warnings]).toEqual([
    "resolved",
    [expect.stringMatching(/no extra named "sock".*Did you mean "socks"\?/)],
  ]);
});

test("a line that names a file is a cause, and no fix gets around a hash", async () => {
  const server = await serveIndex({ app: { 1: ["lib<2"] }, lib: plain(1, 3) });
  const url = `lib @ ${server.origin}/files/lib-3-py3-none-any.whl`;
  expect((await resolveAt(server.url, [url, "app"])).conflicts).toMatchObject([
    { kind: "clash", explanation: expect.stringContaining(`You ask for ${url}. No release of lib satisfies both.`) },
  ]);

  const folder = scratch({ "in.txt": `app\nlib==1 --hash=sha256:${"a".repeat(64)}` });
  const inputs = await inputsOf({ "requirement-files": ["in.txt"], index: { url: server.url } }, folder);
  expect(await newEngine().resolve(inputs, LINUX_312, { fixBudgetMs: Infinity })).toMatchObject({
    conflicts: [{ kind: "hash", causes: [{ requirement: "lib==1" }, { reason: "hash" }] }],
    fixes: [],
  });
});

test("a pin that takes part in two conflicts is quoted as written in both", async () => {
  const { conflicts } = await resolveIn({ a: { 1: ["gone"], 2: ["gone", "lost", "missing"] } }, ["a==2"]);
  expect(conflicts.map(({ causes }) => causes[0].text)).toEqual(["You ask for a==2.", "You ask for a==2."]);
});
