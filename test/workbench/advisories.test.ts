// The worker holds the page to the user's answer about fetching, whatever the page asks for.
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Workspace } from "../../electron/worker/workspace";
import { firstAfter } from "../../shared/model";
import { LINUX, setVariables } from "../projects/support";
import { osvZip } from "../support/advisories";
import { scratch } from "../support/context";
import { listen, serveIndex } from "../support/index-server";

async function setUp(index, options = {}) {
  const asked: string[] = [];
  const { origin } = await listen(({ url }, response) => {
    asked.push(url);
    response.end(osvZip([{ id: "A-1", name: "net", fixed: "2" }]));
  });
  setVariables({ UNKNOT_OSV_URL: `${origin}/all.zip` });
  const { url } = await serveIndex(index, options);
  const folder = scratch({ "in.txt": `-i ${url}\n${Object.keys(index).join("==1\n")}==1\n` });
  async function start(launch = {}, source = { kind: "file", path: path.join(folder, "in.txt") }) {
    const workspace = new Workspace({ flags: { target: LINUX }, cacheDir: scratch(), ...launch });
    onTestFinished(() => workspace.close());
    const question = { source, draft: (await workspace.open(source)).draft };
    const fetch = (more = {}) => workspace.advisories({ ...question, fetch: "now", ...more }, {});
    return { workspace, question, fetch };
  }
  return { asked, origin, start };
}

test("advisories are fetched only with consent, which is remembered, and never offline or for the sample", async () => {
  const { asked, origin, start } = await setUp({ net: { 1: [], 2: [] } });
  fs.cpSync(path.join(import.meta.dirname, "state-format-1"), process.env.UNKNOT_STATE_DIR, { recursive: true });
  const { workspace, question, fetch } = await start();
  expect(await fetch()).toEqual({ address: `${origin}/all.zip` });
  await expect(workspace.upgrade({ ...question, goals: { secure: true } }, {})).rejects.toThrow("no copy");

  await workspace.allowAdvisories(true);
  expect((await workspace.welcome()).arrangement.view).toBe("table");
  expect((await fetch({ offline: true })).report).toBeUndefined();
  expect((await (await start({ offline: true })).fetch()).report).toBeUndefined();
  for (const launch of [{}, { advisories: `${origin}/named.zip` }])
    expect((await (await start(launch, { kind: "sample" })).fetch()).report).toBeUndefined();
  expect(asked).toEqual([]);

  const later = await start();
  expect(await later.fetch()).toMatchObject({ leave: "agreed", report: { packages: [{ name: "net" }] } });
  await workspace.allowAdvisories(false);
  expect(await later.fetch()).toMatchObject({ leave: undefined, report: { checked: 1 } });
  expect((await (await start({ advisories: `${origin}/named.zip` })).fetch()).leave).toBe("named");
  expect(asked).toEqual(["/all.zip", "/named.zip"]);
});

test("the standing of a result says what is behind, yanked and archived", async () => {
  const archive = async (request, response) => {
    if (request.url !== "/simple/done/") return false;
    const page = '<meta name="pypi:project-status" content="archived"><a href="/files/done-1-py3-none-any.whl">';
    return response.writeHead(200, { "content-type": "text/html" }).end(page);
  };
  const index = { done: { 1: [] }, fine: { 1: [] }, net: { 1: { yanked: true }, 2: [] } };
  const { workspace, question } = await (await setUp(index, { intercept: archive })).start();
  expect(await workspace.standing(question, {})).toMatchObject({
    outdated: [{ name: "net", newest: "2" }],
    withdrawn: [
      { name: "done", isYanked: false, projectStatus: { status: "archived" } },
      { name: "net", isYanked: true },
    ],
  });
});

test("the ruler keeps in sight the release that ends each stretch of affected ones", () => {
  expect(firstAfter(["1", "2", "3", "4", "5", "6"], new Set(["1", "2", "4", "6"]))).toEqual(["3", "5"]);
});
