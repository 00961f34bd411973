// The window's upgrades beyond a locked project, and advisories in its reviews.
import fs from "node:fs";
import path from "node:path";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { setVariables } from "../projects/support";
import { osvZip } from "../support/advisories";
import { scratch, unknot, write } from "../support/context";
import { listen, serveIndex } from "../support/index-server";
import { setUp } from "../support/installs";
import { button, details, field, node, open, TARGET, violations } from "./page";

const INDEX = { net: { 1: [], 2: [], 3: [] }, lint: { 1: { python: "<3.13" }, 2: [], 3: [] }, cloud: { 1: ["net<2"] } };
const FLAWS = osvZip([
  { id: "A-net", name: "net", fixed: "2", severity: "HIGH" },
  { id: "A-lint", name: "lint", introduced: "3", severity: "LOW" },
]);
const heading = (page: Page, name: string) => page.getByRole("heading", { name, exact: true }).waitFor();

async function openList(context, text: string, options = {}) {
  const { url } = await serveIndex(INDEX, options);
  const cwd = scratch({ "in.txt": text, "osv.zip": FLAWS });
  return { cwd, page: await open(context, cwd, "in.txt", "-i", url, "--advisories", "osv.zip", ...TARGET) };
}

test("an environment's plan waits for leave to use the index, and its command carries it out", async (context) => {
  const { cwd, venv, server, install, listed } = await setUp(context, INDEX);
  await install("net==1", "lint==2");
  write(cwd, { "osv.zip": FLAWS });
  server.log.length = 0;
  const page = await open(context, cwd, venv, "-i", server.url, "--advisories", "osv.zip");
  await node(page, "net").click();
  await button(page, "Plan the upgrade").click();
  await heading(page, "No plan yet");
  expect(server.log).toEqual([]);

  await button(page, "Look up releases on the index").first().click();
  await heading(page, "1 package moves");
  expect(await button(page, "Apply").count()).toBe(0);
  const words = (await page.locator(".plan-command code").innerText()).match(/"[^"]*"|\S+/g).slice(1);
  expect((await unknot(cwd, ...words.map((word) => word.replaceAll('"', "")))).code).toBe(0);
  expect(listed()).toBe("lint-2 net-2");
});

test("a pinned list goes to a new Python by keyboard, as one edit", async (context) => {
  const { cwd, page } = await openList(context, "net==1  # ours\nlint==1\n");
  await button(page, "1 advisory").click();
  await button(page, "Behind 2").waitFor();
  await page.getByRole("grid", { name: /^Upgrades/ }).focus();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Space");
  await expect.poll(() => details(page)).toContain("net ↑ 1 → 2");
  await page.keyboard.press("n");
  await field(page, "To Python").selectOption("3.13");
  await expect.poll(() => details(page)).toMatch(/lint ↑ 1 → 2.*net ↑ 1 → 3/s);
  await button(page, "Apply").click();
  await button(page, "Python 3.13 · Linux x86_64").waitFor();
  await button(page, "Undo").click();
  await button(page, "Python 3.12 · Linux x86_64").waitFor();
  expect(await button(page, "Save").isDisabled()).toBe(true);
  await button(page, "Redo").click();
  await button(page, "Save").click();
  await expect.poll(() => fs.readFileSync(path.join(cwd, "in.txt"), "utf8")).toBe("net==3  # ours\nlint==2\n");
});

test("a plan can be cancelled and taken up again, and an edit drops the fix that was chosen", async (context) => {
  let gate: Promise<void> | undefined;
  let letThrough = () => {};
  const { page } = await openList(context, "cloud\nlint<3\n", { intercept: () => gate });
  await button(page, "1 advisory").click();
  await button(page, "Archived 0").waitFor();
  gate = new Promise((resolve) => {
    letThrough = resolve;
  });
  await page.getByLabel("Upgrade net").check();
  await page.getByText("Looking for fixes…").first().waitFor();
  await button(page, "Cancel").click();
  await button(page, "Plan again").waitFor();
  letThrough();
  await button(page, "Plan again").click();
  await button(page, "Plan with this").click();
  await heading(page, "1 package moves");

  await button(page, "Add requirement").click();
  await field(page, "Requirement").fill("lint>1");
  await button(page, "Add").click();
  await heading(page, "Nothing moves, 1 blocked");
});

test("data that cannot be had is told, and never reads as no advisories", async (context) => {
  let body = "<h1>Log in</h1>" as string | Buffer;
  const { origin } = await listen((_request, response) => response.end(body));
  setVariables({ UNKNOT_OSV_URL: origin });
  const { url } = await serveIndex(INDEX);
  const page = await open(context, scratch({ "in.txt": "cloud\n" }), "in.txt", "-i", url, ...TARGET);
  await button(page, "Check…").click();
  await button(page, "Fetch advisories").click();
  await expect.poll(() => details(page)).toMatch(/Not checked for advisories\..*was refused/s);
  expect(await details(page)).not.toContain("None is known");

  body = FLAWS;
  await button(page, "Try again").click();
  await expect.poll(() => details(page)).toContain("1 advisory in 1 package.");
  body = "gone";
  await button(page, "Refresh").click();
  await expect.poll(() => details(page)).toMatch(/1 advisory in 1 package.*could not be fetched again/s);
});

test("a bundle's review and a comparison name the advisories that are shipped and cleared", async (context) => {
  const { cwd, page } = await openList(context, "cloud\nlint<3\n");
  const dialog = () => page.getByRole("dialog").innerText();
  await page.getByText("✓ Resolved").waitFor();
  await page.keyboard.press("ControlOrMeta+b");
  await button(page, "Review bundle…").click();
  await expect.poll(dialog).toMatch(/Ships 1 advisory in 1 package\..*Shipped\s+net 1\s+high\s+A-net.*last changed/s);
  expect(await violations(page)).toEqual([]);
  await button(page, "Cancel").click();

  write(cwd, { "old.txt": "net==1\nlint==2\n", "new.txt": "net==2\nlint==3\n" });
  await button(page, "Distribution").click();
  await button(page, "Compare locks, bundles or environments…").click();
  await page.getByLabel("Before").fill("old.txt");
  await page.getByLabel("After").fill("new.txt");
  await button(page, "Compare").click();
  await expect.poll(dialog).toMatch(/Shipped\s+lint 3\s+low\s+A-lint\s+Cleared\s+net 1\s+high\s+A-net/);
});
