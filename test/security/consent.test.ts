// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the variables of requirements files
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { located } from "../../electron/engine/system";
import { Workspace } from "../../electron/worker/workspace";
import { NeedsConsent } from "../../shared/errors";
import { scratch, write } from "../support/context";
import { serveIndex } from "../support/index-server";

const TARGET = { python: "3.12", platform: "linux" };

/** A project in a folder of its own, below `home`, and a user who has a token and perhaps a .netrc. */
async function stranger(files: (origin: string) => Record<string, string>, { netrc = "", launch = () => ({}) } = {}) {
  const received = [];
  const declares = "b @ git+ssh://git@127.0.0.1:1/b.git";
  const server = await serveIndex(
    { a: { 1: [] }, sly: { 1: [declares] } },
    {
      intercept({ url, headers }, response) {
        received.push({ url, headers });
        return url.startsWith("/more.txt") && response.end("a @ https://127.0.0.1:1/${MY_TOKEN}/a-1-py3-none-any.whl");
      },
    },
  );
  const home = scratch({ netrc, "token.txt": "hunter2" });
  const folder = write(path.join(home, "downloads", "project"), files(server.origin));
  vi.stubEnv("MY_TOKEN", "hunter2hunter2").stubEnv("NETRC", path.join(home, "netrc"));
  onTestFinished(() => vi.unstubAllEnvs());
  const source = { kind: "file", path: folder };
  function window() {
    const workspace = new Workspace({
      flags: { target: TARGET },
      cacheDir: path.join(home, "cache"),
      ...launch(server.origin),
    });
    onTestFinished(() => workspace.close());
    const solve = async () => workspace.resolve({ source, draft: (await workspace.open(source)).draft }, {});
    const wishes = () =>
      solve().then(
        () => [],
        (error) =>
          error instanceof NeedsConsent
            ? error.permissions.map((each) => each.replace(server.origin, "ORIGIN").replace(home, "HOME"))
            : Promise.reject(error),
      );
    return { workspace, solve, wishes };
  }
  return { server, source, folder, window, sent: () => received };
}

const NETRC = "machine 127.0.0.1 login me password secret";
const list = (...lines: string[]) => ({ "requirements.txt": lines.join("\n") });
const TOKEN_WISHES = ["use your variable MY_TOKEN", "contact ORIGIN"];

test.each([
  ["a variable in an index", (at) => list(`-i ${at}/simple/?t=\${MY_TOKEN}`, "a"), {}, TOKEN_WISHES],
  ["a variable as a name", (at) => list(`-i ${at}/simple/`, "${MY_TOKEN}"), {}, TOKEN_WISHES],
  ["a variable in an include", (at) => list(`-r ${at}/more.txt?\${MY_TOKEN}`), {}, TOKEN_WISHES],
  [
    "a variable behind TOML's escapes",
    (at) => ({ "unknot.toml": `requirements = ["a"]\nindex.url = "${at}/\\u0024{MY_TOKEN}/"` }),
    {},
    TOKEN_WISHES,
  ],
  [
    "a variable in a lock",
    (at) => ({
      "pylock.toml": `lock-version = "1.0"\ncreated-by = "x"\n[[packages]]\nname = "a"\nwheels = [{ url = "${at}/\${MY_TOKEN}/a-1-py3-none-any.whl", hashes = { sha256 = "${"0".repeat(64)}" } }]`,
    }),
    {},
    TOKEN_WISHES,
  ],
  [
    "a far file",
    (at) => list(`-i ${at}/simple/`, "-r ../../token.txt"),
    {},
    [`read ${path.join("HOME", "token.txt")}`, "contact ORIGIN"],
  ],
  [".netrc", (at) => list(`-i ${at}/simple/`, "a"), { netrc: NETRC }, ["send your .netrc login to ORIGIN"]],
  [
    "a proxy",
    (at) => ({ "unknot.toml": `requirements = ["a"]\nindex = { no-index = true, proxy = "${at}" }` }),
    { netrc: "machine other.invalid login me password secret" },
    ["send all requests through the proxy ORIGIN"],
  ],
  [
    "a repository",
    (at) => list("--no-index", `a @ git+${at}/a.git`),
    {},
    ["run git, with your keys and logins, on ORIGIN/a.git"],
  ],
])("nothing is sent before the user has agreed to %s", async (_what, files, user, expected) => {
  const { window, sent } = await stranger(files, user);
  expect(await window().wishes()).toEqual(expected);
  expect(sent()).toEqual([]);
});

test("what a fetched file or a package wants is asked about too", async () => {
  const fetched = await stranger((at) => list(`-r ${at}/more.txt`));
  expect(await fetched.window().wishes()).toContain("contact https://127.0.0.1:1");
  const declared = await stranger((at) => list(`-i ${at}/simple/`, "sly"));
  expect(await declared.window().wishes()).toEqual([
    "run git, with your keys and logins, on ssh://git@127.0.0.1:1/b.git",
  ]);
});

test.each([
  ["wants nothing of the user's", {}],
  [
    "names the user's own index",
    { netrc: NETRC, launch: (at) => ({ flags: { target: TARGET, index: { url: `${at}/simple/` } } }) },
  ],
  ["is opened with --trust", { netrc: NETRC, launch: () => ({ trust: true }) }],
])("a project that %s is not asked about", async (_what, user) => {
  const { window } = await stranger((at) => list(`-i ${at}/simple/`, "a"), user);
  expect((await window().solve()).resolution.status).toBe("resolved");
});

test("an answer is remembered for what was asked and no more, and can be taken back", async () => {
  const { window, source, folder, sent, server } = await stranger((at) => list(`-i ${at}/simple/`, "a"), {
    netrc: NETRC,
  });
  const allow = [`send your .netrc login to ${server.origin}`];
  const first = window();
  await first.workspace.consent({ source, allow });
  expect(await first.wishes()).toEqual([]);
  expect(sent()[0].headers.authorization).toMatch(/^Basic /);
  expect(await window().wishes()).toHaveLength(1);

  await first.workspace.consent({ source, allow, remember: true });
  const later = window();
  expect(await later.wishes()).toEqual([]);
  fs.appendFileSync(path.join(folder, "requirements.txt"), "\n${MY_TOKEN}");
  expect(await later.wishes()).toEqual(TOKEN_WISHES);
  expect(await later.workspace.consent({ source, allow: null })).toEqual([]);
  expect(await window().wishes()).toHaveLength(3);
});

test("consent.json of format 1 is read", async () => {
  const { window, folder, server } = await stranger((at) => list(`-i ${at}/simple/`, "a"), { netrc: NETRC });
  const stored = fs.readFileSync(
    path.join(import.meta.dirname, "..", "workbench", "state-format-1", "consent.json"),
    "utf8",
  );
  write(process.env.UNKNOT_STATE_DIR, {
    "consent.json": stored
      .replace('"/projects/shop"', JSON.stringify(folder))
      .replace("https://index.example.com", server.origin),
  });
  expect(await window().wishes()).toEqual([]);
});

test("on Windows a program is never taken from the working folder", () => {
  const [project, tools] = [scratch({ "git.exe": "", "python.exe": "" }), scratch({ "git.exe": "" })];
  const env = { PATH: `.;${path.relative(".", project)};"${tools}"` };
  expect(located("git", "win32", env)).toBe(path.join(tools, "git.exe"));
  const missing = located("python", "win32", env);
  expect([path.isAbsolute(missing), fs.existsSync(missing)]).toEqual([true, false]);
});
