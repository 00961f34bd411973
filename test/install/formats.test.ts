// What released versions have stored in environments. The fixture is never regenerated.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { snapshot, write } from "../support/context";
import { setUp } from "../support/installs";
import STORE from "./store-format-1.json";

/** Two installs, the second under a rule, and a third that was killed half way. Null is an empty folder. */
async function withFormat1(context) {
  const setting = await setUp(context, {});
  const site = path.relative(setting.venv, setting.site).replaceAll("\\", "/");
  for (const [name, text] of Object.entries(STORE)) {
    if (text === null) fs.mkdirSync(path.join(setting.venv, name.replace("SITE", site)), { recursive: true });
    else write(setting.venv, { [name.replace("SITE", site)]: text.replaceAll("SITE", site) });
  }
  const journal = path.join(
    setting.venv,
    Object.keys(STORE).find((name) => name.endsWith("journal.jsonl")),
  );
  return { ...setting, journal };
}

test("a journal, a history and notes of format 1 open", async (context) => {
  const { cli, json, listed } = await withFormat1(context);
  expect(await json("check", "--files")).toMatchObject({
    status: "accepted",
    unmet: [{ found: "2" }],
    files: { faults: [] },
  });
  expect((await json("history")).entries).toMatchObject([
    { id: 2, changes: [{ name: "lib", from: "1", to: "2" }] },
    { id: 1 },
  ]);
  await cli("undo");
  expect(listed()).toBe("app-1 lib-1");
  expect((await cli("check", "--files")).code).toBe(0);
});

test.for([
  ['{"format":1}', '{"format":2}', "line 1: format 2 needs a newer Unknot"],
  ['"path":"', '"path":"../', "line 2: the journal is damaged"],
])(
  "a journal that cannot be followed stops everything, and nothing is lost: %s as %s",
  async ([from, to, message], context) => {
    const { venv, cli, journal } = await withFormat1(context);
    fs.writeFileSync(journal, fs.readFileSync(journal, "utf8").replace(from, to));
    const before = snapshot(venv);
    expect(await cli("check")).toMatchObject({ code: 2, stderr: expect.stringContaining(`journal.jsonl, ${message}`) });
    expect(snapshot(venv)).toEqual(before);
  },
);

test("an editable checkout's record of format 1 opens", async (context) => {
  const { site, cli } = await setUp(context, {});
  const origin = {
    url: "https://example.org/app",
    vcs_info: { vcs: "hg", requested_revision: "tip", commit_id: "0a1b" },
    subdirectory: "py",
  };
  write(site, {
    "app-1.dist-info/METADATA": "Name: app\nVersion: 1\n",
    "app-1.dist-info/direct_url.json": '{"url":"file:///v/src/app/py","dir_info":{"editable":true}}',
    "app-1.dist-info/unknot_checkout.json": JSON.stringify({ format: 1, folder: "/v/src/app", origin }),
  });
  expect((await cli("freeze")).stdout).toBe("-e hg+https://example.org/app@0a1b#egg=app&subdirectory=py\n");
});
