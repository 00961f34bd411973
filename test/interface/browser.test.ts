import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { QUIET_FLAGS } from "../support/browser-binary";
import { need, scratch } from "../support/context";
import { serveIndex } from "../support/index-server";
import { startUnknot } from "../support/serve";
import { button, conflictingProject, details, node, tags, walkTheMainJob } from "./journey";

const TARGET = ["--python-version", "3.12", "--python-platform", "linux"];

async function open(context, cwd: string, ...words: string[]) {
  const browser = await chromium.launch({ ...need(context, "browser"), args: QUIET_FLAGS });
  const errors = [];
  onTestFinished(async () => {
    await browser.close();
    expect(errors).toEqual([]);
  });
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.goto((await startUnknot(cwd, ["serve", "--no-open", ...words])).url);
  return page;
}

test("the whole job in a browser, from the list of the user's files", async (context) => {
  const folder = await conflictingProject(context);
  const page = await open(context, folder);
  await button(page, /^requirements\.txt/).click();
  await walkTheMainJob(context, page, folder);
});

test("the sample's conflicts are drawn in layers, cleared by rules, and brought back by undo", async (context) => {
  const page = await open(context, scratch(), "--offline", "--no-index");
  await button(page, /Open the sample/).click();
  await expect.poll(() => tags(page, "conflict")).toEqual(expect.arrayContaining(["~=2.10.3", "==1.11.*"]));
  const [pylint, astroid, wrapt] = await Promise.all(
    ["pylint", "astroid", "wrapt"].map((name) => node(page, name).boundingBox()),
  );
  const label = await page.locator(".tag", { hasText: "==1.11.*" }).boundingBox();
  const lefts = [pylint, astroid, label, wrapt].map(({ x }) => x);
  expect(lefts).toEqual([...lefts].sort((a, b) => a - b));
  expect(Math.abs(label.y - wrapt.y)).toBeLessThan(wrapt.height);

  await button(page, "Add rule").click();
  await page.getByLabel("Kind").selectOption("override");
  await page.getByLabel("Requirement", { exact: true }).fill("jinja2=2.11.2");
  expect(await page.getByRole("alert").innerText()).toContain("did you mean ==2.11.2?");
  await page.getByLabel("Requirement", { exact: true }).fill("jinja2==2.11.2");
  await page.keyboard.press("Enter");
  await button(page, "✕ 1 conflict").waitFor();
  await button(page, "Edit…").first().click();
  await button(page, "Apply rule").click();
  await page.getByText("✓ Resolved").waitFor();
  expect(await node(page, "wrapt").boundingBox()).toEqual(wrapt);

  await page.getByRole("checkbox").first().uncheck();
  await button(page, "✕ 1 conflict").waitFor();
  await page.keyboard.press("ControlOrMeta+z");
  await page.getByText("✓ Resolved").waitFor();
});

test("a bad file is explained and can be read again; a package's text stays text; edits are not lost", async (context) => {
  const server = await serveIndex({ a: { 1: { summary: "<img src=x onerror=alert(1)>" } }, b: { 1: [] } });
  const folder = scratch({ "in.txt": "\na=1" });
  const page = await open(context, folder, "in.txt", "-i", server.url, ...TARGET);
  expect(await page.getByRole("alert").innerText()).toContain('in.txt, line 2: "=1" is not a version comparison');
  fs.writeFileSync(path.join(folder, "in.txt"), "a==1");
  await button(page, "Try again").click();
  await node(page, "a").click();
  expect(await details(page)).toContain("<img src=x onerror=alert(1)>");

  await button(page, "Add requirement").click();
  await page.keyboard.type("b\n");
  await node(page, "b").waitFor();
  await button(page, "Close project").click();
  await page.getByRole("dialog").getByRole("button", { name: "Save" }).click();
  await button(page, /^unknot\.toml/).click();
  await node(page, "b").waitFor();

  const project = path.join(folder, "unknot.toml");
  expect(fs.readFileSync(project, "utf8")).toContain(`url = "${server.url}"`);
  fs.appendFileSync(project, '\n[[rule]]\nkind = "no-deps"\npackage = "a"\n');
  await button(page, "Remove b").click();
  await button(page, "Save").click();
  await page.getByText("Read the files again to merge").waitFor();
  await button(page, "Read the files again").click();
  await page.getByText("1 rule").waitFor();
  await button(page, "Save").click();
  await expect.poll(() => fs.readFileSync(project, "utf8")).not.toContain('"b"');
  expect(fs.readFileSync(project, "utf8")).toContain("no-deps");
});

test("a large graph opens folded, and a solve can be cancelled", async (context) => {
  const leaves = Array.from({ length: 60 }, (_, i) => `leaf${i}`);
  const index = {
    top: { 1: ["middle"] },
    middle: { 1: leaves },
    ...Object.fromEntries(leaves.map((name) => [name, { 1: [] }])),
  };
  let stalled = true;
  const server = await serveIndex(index, { intercept: () => stalled });
  const page = await open(context, scratch({ "in.txt": "top" }), "in.txt", "-i", server.url, ...TARGET);
  await button(page, "Cancel").click();
  stalled = false;
  await button(page, "Try again").click();
  await node(page, "top").waitFor();
  expect(await page.locator(".package").count()).toBe(1);
  await button(page, "+1").click();
  await button(page, "+60").click();
  await expect.poll(() => page.locator(".package").count()).toBe(62);
});

test("one checked fix clears all of the sample's conflicts", async (context) => {
  const page = await open(context, scratch(), "--offline", "--no-index");
  await button(page, /Open the sample/).click();
  const card = page
    .getByRole("region", { name: "Fixes for all 2 conflicts" })
    .locator(".fix", { hasText: "Change 2 of your lines" });
  await card.getByRole("button", { name: "Apply" }).click();
  await page.getByText("✓ Resolved").waitFor();
  expect(await page.getByRole("complementary", { name: "Inputs" }).innerText()).toMatch(
    /Jinja2==2\.10\.3.*wrapt==1\.11\.2/s,
  );
});
