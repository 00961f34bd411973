// Advisories in the window, and upgrades from the tick to the install.
import fs from "node:fs";
import path from "node:path";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { project, setVariables, uvVariables } from "../projects/support";
import { osvZip } from "../support/advisories";
import { need, pip, run, scratch } from "../support/context";
import { listen, serveIndex } from "../support/index-server";
import { executableIn } from "../support/tools";
import { button, details, node, open, region, TARGET, violations } from "./page";

const release = (name: string, code: string, ...requires: string[]) => ({
  requires,
  files: { [`${name}/__init__.py`]: `${code}\n` },
});
const NET = release("net", "def get(): pass");
/** cloud has no later release, and caps net below the one that mends its flaw. */
const INDEX = {
  net: { 1: NET, 2: NET, 3: NET },
  cloud: { 1: release("cloud", "from net import get", "net<2") },
  lint: { 1: [], 2: [] },
};
const HOSTILE = '<img src=x onerror="document.title=1"> `code` \u202e [link](javascript:1)';
const NET_FLAW = { id: "GHSA-net", name: "net", fixed: "2", aliases: ["CVE-2026-1"], severity: "HIGH" } as const;

const tick = (page: Page, name: string) => page.getByRole("checkbox", { name: `Upgrade ${name}` });
const badges = (page: Page) => page.locator(".package > .advisory-badge").allInnerTexts();
const rows = async (page: Page) =>
  (await page.locator(".view.table .rows-item").allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());

/** Stands in for OSV's address. Returns the paths that it is asked for. */
async function serveOsv(zip: Buffer) {
  const asked: string[] = [];
  const { origin } = await listen(({ url }, response) => {
    asked.push(url);
    response.end(zip);
  });
  setVariables({ UNKNOT_OSV_URL: `${origin}/all.zip` });
  return { asked, origin };
}

test("a uv project goes from a blocked advisory, through a rule with its evidence, to an environment", async (context) => {
  const { url } = await serveIndex(INDEX);
  const cwd = scratch({
    "pyproject.toml": project("app", ["cloud", "lint"], `[[tool.uv.index]]\nurl = "${url}"\ndefault = true`),
    "osv.zip": osvZip([NET_FLAW]),
  });
  const env = uvVariables(context, url);
  const uv = (...words) => run(executableIn(need(context, "peers"), "uv"), words, { cwd, env });
  expect((await uv("sync", "-P", "lint==1")).code).toBe(0);

  const page = await open(context, cwd, ".", "--advisories", "osv.zip");
  await expect.poll(() => node(page, "net").innerText()).toMatch(/net\s+1\s+high/);
  await button(page, "1 advisory").click();
  await expect.poll(() => rows(page)).toEqual(["net 1 3 high cloud", "lint 1 2"]);
  await tick(page, "net").check();
  await page.getByRole("heading", { name: "Nothing moves, 1 blocked" }).waitFor();
  const fix = page.getByRole("article", { name: "Let cloud use net 2" });
  await expect.poll(() => fix.innerText()).toMatch(/overrules cloud\s+clear.*cloud uses 1 name/s);
  expect(await violations(page)).toEqual([]);

  await fix.getByRole("button", { name: "Plan with this" }).click();
  await page.getByRole("heading", { name: "1 package moves", exact: true }).waitFor();
  expect(await details(page)).toMatch(/clears 1 advisory.*Proven smallest.*net ↑ 1 → 2/s);
  expect(await button(page, "Undo").isDisabled()).toBe(true);
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await button(page, "Copy as Markdown").click();
  await expect.poll(() => page.evaluate("navigator.clipboard.readText()")).toMatch(/net.*GHSA-net/s);
  await button(page, "Preview").click();
  await expect.poll(() => node(page, "net").innerText()).toMatch(/^net\s+↑ 1 → 2$/);
  await region(page, "Preview").getByRole("button", { name: "Apply" }).click();
  await page.getByText("1 rule", { exact: true }).waitFor();

  await button(page, "Undo").click();
  await expect.poll(() => badges(page)).toEqual(["high"]);
  expect(await page.getByText(/^1 rule$|Unsaved changes/).count()).toBe(0);
  expect(await button(page, "Undo").isDisabled()).toBe(true);
  await button(page, "Redo").click();

  await button(page, "Write the rules into [tool.uv]").click();
  await button(page, "Save your edits").click();
  await expect.poll(() => region(page, "Lock and environment").innerText()).toMatch(/run\s+uv lock -P net==2\b/);
  await button(page, "Review install…").click();
  await button(page, "Show the plan").click();
  await page.getByRole("dialog").getByRole("button", { name: "Install", exact: true }).click();
  await button(page, "Done").click();
  const { stdout } = await pip(context, path.join(cwd, ".venv"), "list", "--format=freeze");
  expect(stdout.split(/\r?\n/)).toEqual(["cloud==1", "lint==1", "net==2", ""]);
});

test("nothing is fetched before the user agrees or after they take that back, and an advisory stays text", async (context) => {
  const flaws = [
    { ...NET_FLAW, summary: HOSTILE, record: { references: [{ type: "ADVISORY", url: "javascript:alert(1)" }] } },
    { id: "PYSEC-lint", name: "lint", severity: "LOW" },
  ];
  const { asked, origin } = await serveOsv(osvZip(flaws));
  const { url } = await serveIndex(INDEX);
  const cwd = scratch({ "in.txt": "cloud\nlint\n" });
  const page = await open(context, cwd, "in.txt", "-i", url, ...TARGET);
  await node(page, "net").click();
  await expect.poll(() => details(page)).toMatch(/cloud 1\s+<2.*Not checked for advisories/s);
  await page.keyboard.press("ControlOrMeta+4");
  await tick(page, "net").check();
  await page.getByText("Not checked for advisories.").waitFor();
  await page.getByRole("heading", { name: /^Nothing moves/ }).waitFor();
  expect(await page.getByRole("main").innerText()).toMatch(
    `${origin}/all.zip, at most once a day. No package name leaves`,
  );
  expect(await button(page, "Vulnerable ?").count()).toBe(1);
  expect(asked).toEqual([]);

  await button(page, "Fetch advisories").click();
  await button(page, "Vulnerable 2").waitFor();
  await button(page, "Advisories fetched just now").waitFor();
  expect(asked).toEqual(["/all.zip"]);
  await button(page, "Table").click();
  await button(page, "Advisories").click();
  await expect.poll(async () => (await rows(page)).map((row) => row.split(" ")[0])).toEqual(["net", "lint", "cloud"]);

  await page.getByRole("gridcell", { name: "net", exact: true }).click();
  const card = page.getByRole("article", { name: "GHSA-net" });
  expect(await card.innerText()).toMatch(
    /<img src=x onerror="document.title=1"> `code` .*Fixed in 2\. Also CVE-2026-1/s,
  );
  expect(await card.innerText()).not.toContain("\u202e");
  expect(await card.locator('img, code, a:not([href^="https://"])').count()).toBe(0);
  await expect.poll(() => details(page)).toMatch(/With an advisory\s+1 of 3 releases/);

  await button(page, "Accept…").click();
  await page.getByLabel("Reason").fill("never called");
  await page.getByLabel("Until").fill("2999-01-01");
  await button(page, "Accept").click();
  await card.getByText("Accepted until 2999-01-01: never called").waitFor();
  await button(page, "Save").click();
  await page.getByText("Unsaved changes").waitFor({ state: "hidden" });
  expect(fs.readFileSync(path.join(cwd, "unknot.toml"), "utf8")).toContain("never called");
  await button(page, "Take that back").click();
  await button(page, "2 advisories").waitFor();

  await page.reload();
  await button(page, "Refresh").click();
  await expect.poll(() => asked.length).toBe(2);
  await button(page, "Advisories fetched just now").click();
  await button(page, "Stop fetching").click();
  await button(page, "Fetch advisories").waitFor();
  fs.rmSync(path.join(cwd, ".cache"), { recursive: true });
  await page.reload();
  await button(page, "Advisories not checked").waitFor();
  expect(asked.length).toBe(2);
});
