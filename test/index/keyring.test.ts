// The real keyring, which Poetry's environment has, with a back end that answers as Azure's and Google's do.
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Workspace } from "../../electron/worker/workspace";
import { need, scratch } from "../support/context";
import { serveIndex } from "../support/index-server";
import { outcome, requiring, stub, withLogin } from "../support/network";
import { executableIn } from "../support/tools";

const BACKEND = `import json, os
from keyring import backend, credentials
class Feeds(backend.KeyringBackend):
    priority = 1
    def get_credential(self, service, username):
        with open(os.path.join(os.path.dirname(__file__), "asked"), "a") as log:
            print(service, username, file=log)
        print("[CredentialProvider] Signing in")
        if service.endswith("/simple/"):
            return credentials.SimpleCredential("VssSessionToken", "token-of-" + service.split("/")[3])
    get_password = set_password = None
`;

function useKeyring(context) {
  const folder = scratch({ "feeds.py": BACKEND, asked: "" });
  const PATH = process.env.PATH + path.delimiter + path.dirname(executableIn(need(context, "poetry")));
  stub({ PATH, PYTHONPATH: folder, PYTHON_KEYRING_BACKEND: "feeds.Feeds" });
  return () => fs.readFileSync(path.join(folder, "asked"), "utf8").split(/\r?\n/).filter(Boolean);
}

/** Feeds on one server, each with a token of its own. */
async function serveFeeds() {
  const { origin } = await serveIndex(
    { a: { 1: [] }, b: { 1: [] }, c: { 1: [] } },
    {
      intercept(request, response) {
        const [, feed, rest] = /^\/(\w+)(.*)/.exec(request.url);
        request.url = rest;
        return requiring(`VssSessionToken:token-of-${feed}`)(request, response);
      },
    },
  );
  return (feed: string) => `${origin}/${feed}/simple/`;
}

test("after a 401, keyring is asked once for each feed, by its whole address", async (context) => {
  const [asked, at] = [useKeyring(context), await serveFeeds()];
  const index = { url: withLogin(at("one"), "me"), "extra-urls": [withLogin(at("two"), "you")] };
  expect(await outcome(index, ["a", "b", "c"])).toBe("a==1 b==1 c==1");
  expect(asked().sort()).toEqual([`${at("one")} me`, `${at("two")} you`]);
});

test("keyring is not asked when it is turned off, a login is given, or a user's name is an option", async (context) => {
  const [asked, at] = [useKeyring(context), await serveFeeds()];
  const url = at("one");
  expect(await outcome({ url, "keyring-provider": "disabled" })).toContain("401");
  expect(await outcome({ url: withLogin(url, "me:wrong") })).toContain("401");
  expect(await outcome({ url: withLogin(url, "--list-backends") })).toContain("401");
  stub({ PIP_NO_INPUT: "1" });
  expect([await outcome({ url }), asked()]).toEqual([expect.stringContaining("401"), []]);
  stub({ PIP_KEYRING_PROVIDER: "subprocess" });
  expect([await outcome({ url }), asked()]).toEqual(["a==1", [`${url} None`]]);
});

test("a keyring before 25.2.1 is asked for the password of the URL's user", async (context) => {
  if (process.platform === "win32") context.skip("a shell script stands in for the old keyring");
  const { url } = await serveIndex({ a: { 1: [] } }, { intercept: requiring("oauth2accesstoken:ya29") });
  const folder = scratch({
    keyring: `#!/bin/sh
[ "$1" = get ] || { echo "keyring: error: unrecognized arguments: --mode=creds --output=json" >&2; exit 2; }
[ "$2 $3" = "${new URL(url).host} oauth2accesstoken" ] && echo ya29`,
  });
  fs.chmodSync(path.join(folder, "keyring"), 0o755);
  stub({ PATH: folder + path.delimiter + process.env.PATH });
  expect(await outcome({ url: withLogin(url, "oauth2accesstoken") })).toBe("a==1");
});

test("the window asks before a project's server gets a login from keyring", async (context) => {
  const [asked, at] = [useKeyring(context), await serveFeeds()];
  const source = { kind: "file", path: scratch({ "requirements.txt": `-i ${at("one")}\na` }) };
  const workspace = new Workspace({ flags: { target: { python: "3.12", platform: "linux" } }, cacheDir: scratch() });
  onTestFinished(() => workspace.close());
  const solve = async () => workspace.resolve({ source, draft: (await workspace.open(source)).draft }, {});
  const { permissions } = await solve().catch((error) => error);
  expect([permissions, asked()]).toEqual([[`send your keyring login to ${new URL(at("one")).origin}`], []]);
  await workspace.consent({ source, allow: permissions, remember: false });
  const solved = await solve();
  expect(solved.resolution.status).toBe("resolved");
  expect(JSON.stringify(solved)).not.toContain("token-of");
});
