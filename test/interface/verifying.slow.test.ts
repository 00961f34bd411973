// Evidence on fixes and rules, a whole verification, and trying for real.
import fs from "node:fs";
import path from "node:path";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { scratch, write } from "../support/context";
import { serveIndex } from "../support/index-server";
import { setUp } from "../support/installs";
import { button, field, node, open, region, TARGET, tags, violations } from "./page";

const SOURCE = 'from net import CIPHERS, get; tag = "<b>"';
const release = (name: string, code: string, ...requires: string[]) => ({
  requires,
  files: { [`${name}/__init__.py`]: `${code}\n` },
});
const OLD_NET = release("net", "CIPHERS = 1\ndef get(): pass");
const NEW_NET = release("net", "def get(): pass");
/** net 3 drops a name that cloud and web take. Only cloud declares a cap, and tidy has no need of its own. */
const INDEX = {
  net: { 1: OLD_NET, 2: OLD_NET, 3: NEW_NET, 4: NEW_NET },
  cloud: { 1: release("cloud", SOURCE, "net<2") },
  tidy: { 1: release("tidy", "from net import get", "net<2") },
  fresh: { 1: release("fresh", "from net import get", "net>=3") },
  web: { 1: release("web", SOURCE, "net") },
  junk: { 1: release("junk", "def (:") },
  shop: { 1: release("shop", "import web", "web") },
};

const dialog = (page: Page) => page.getByRole("dialog").innerText();
const verdicts = (page: Page) => page.locator("article .verdict").allInnerTexts();

async function openList(context, text: string, options = {}) {
  const server = await serveIndex(INDEX, options);
  return open(context, scratch({ "in.txt": text }), "in.txt", "-i", server.url, ...TARGET);
}

test("a fix that breaks is marked and goes last, but not from under the pointer or the focus", async (context) => {
  let letThrough = () => {};
  const gate = new Promise<void>((resolve) => {
    letThrough = resolve;
  });
  // Metadata has files of its own here, so only the reading of code is held up.
  const intercept = ({ url }) => url.endsWith(".whl") && gate;
  const page = await openList(context, "web\nfresh\nnet==2\n", { intercept });
  const [edit, rule] = [/^Ask for net/, "Let fresh use net 2"].map((name) => page.getByRole("article", { name }));
  // An edit is solved without waiting for the evidence.
  await edit.getByRole("button", { name: "Apply" }).click();
  await page.getByText("✓ Resolved").waitFor();
  await page.evaluate(`{
    const { send } = WebSocket.prototype;
    window.asked = [];
    WebSocket.prototype.send = function (message) {
      asked.push(JSON.parse(message).method);
      send.call(this, message);
    };
  }`);
  await button(page, "Undo").click();
  await page.getByText("The gap is between 2 and 3.").waitFor();
  await expect.poll(() => verdicts(page)).toEqual(["reading…", "reading…"]);
  const apply = rule.getByRole("button", { name: "Apply" });
  await apply.hover();
  const { x, y } = await apply.boundingBox();

  letThrough();
  await expect.poll(() => verdicts(page)).toEqual(["✕ breaks", "clear"]);
  expect(await rule.innerText()).toMatch(/1 name/);
  expect(await apply.boundingBox()).toMatchObject({ x, y });

  await apply.press("Tab");
  await page.mouse.move(0, 0);
  await page.getByText("web uses CIPHERS, which 2 has and 3 lacks.").waitFor();
  expect(await verdicts(page)).toEqual(["✕ breaks", "clear"]);
  await page.keyboard.press("F6");
  await expect.poll(() => verdicts(page)).toEqual(["clear", "✕ breaks"]);
  expect(await edit.innerText()).toMatch(/lacks CIPHERS \(web\/__init__\.py, line 1\)/);
  expect(await edit.locator(".source-line").innerText()).toBe(SOURCE);
  expect(await violations(page)).toEqual([]);

  await node(page, "web").click();
  await button(page, "✕ 1 conflict").click();
  expect(await verdicts(page)).toEqual(["clear", "✕ breaks"]);
  expect(await page.evaluate("asked.filter((method) => method === 'evidence').length")).toBe(2);

  expect(await tags(page, "breaks")).toEqual([]);
  await edit.getByRole("button", { name: "Preview" }).click();
  await expect.poll(() => tags(page, "breaks")).toEqual(["✕ breaks"]);
});

test("a rule has its evidence in the form and in the list, and a remedy mends its break", async (context) => {
  const page = await openList(context, "cloud\ntidy\n");
  await page.getByText("✓ Resolved").waitFor();
  await button(page, "Add rule").click();
  await page.getByLabel("Kind").selectOption("override");
  await field(page, "Requirement").fill("net>=2");
  await expect.poll(() => region(page, "Effect").innerText()).toMatch(/✕ breaks.*lacks CIPHERS/s);
  await button(page, "Apply rule").click();

  await expect.poll(() => region(page, "Rules").innerText()).toMatch(/✕ breaks.*net 4 lacks CIPHERS/s);
  await expect.poll(() => tags(page, "breaks")).toEqual(["✕ breaks"]);
  expect(await tags(page, "overruled")).toEqual(["<2"]);
  await button(page, "What would mend it").click();
  await page.getByText("cloud uses CIPHERS, which 2 has and 3 lacks.").waitFor();
  expect(await violations(page)).toEqual([]);

  await page.getByRole("article", { name: "Use net 2" }).getByRole("button", { name: "Apply" }).click();
  await expect.poll(() => page.locator(".rule .verdict").allInnerTexts()).toEqual(["clear", "clear"]);
  expect(await tags(page, "breaks")).toEqual([]);
  expect(await node(page, "net").innerText()).toContain("4 → 2");
});

test("a project is verified by keyboard, and again once a remedy is applied", async (context) => {
  const page = await openList(context, "shop\njunk\n");
  await page.getByText("✓ Resolved").waitFor();
  await page.keyboard.press("F7");
  await page.getByRole("dialog").getByRole("article", { name: "Use net 2" }).waitFor();
  expect(await dialog(page)).toMatch(/2 of 4 packages break.*web 1 with net.*lacks CIPHERS.*shop 1 through web/s);
  expect(await dialog(page)).toMatch(/unread junk 1 .*not valid Python/);
  await page.getByText("through web").click();
  await page.getByText("Reached by importing shop → web").waitFor();
  expect(await violations(page)).toEqual([]);

  await page.keyboard.press("Escape");
  await button(page, "✕ 1 break").waitFor();
  expect(await tags(page, "breaks")).toEqual(["✕ breaks"]);
  await button(page, "Show each package…").click();
  await page.getByRole("dialog").getByRole("button", { name: "Apply" }).press("Enter");
  await page
    .getByRole("dialog")
    .getByText("No break was found in 3 packages. 1 could not be read. That is no proof")
    .waitFor();
  await page.keyboard.press("Escape");
  expect(await region(page, "Rules").innerText()).toMatch(/constrain.*net<3.*net 4 lacks CIPHERS/s);

  await page.keyboard.press("ControlOrMeta+z");
  await button(page, "✕ 1 break").waitFor();
});

test("an environment is read without its index, and nothing is run until the user agrees", async (context) => {
  const trace = path.join(scratch(), "ran");
  const noisy = { 1: release("noisy", `open(${JSON.stringify(trace)}, "w").close()`) };
  const { cwd, venv, server, install } = await setUp(context, { ...INDEX, noisy });
  await install("web", "noisy");
  const page = await open(context, cwd, venv, "-i", server.url);
  const asked = server.log.length;
  await button(page, "Verify…").click();
  await page.getByRole("dialog").getByText("1 of 3 packages breaks").waitFor();
  expect(server.log.length).toBe(asked);
  await page.getByRole("dialog").getByRole("button", { name: "Look up releases on the index" }).click();
  await page.getByRole("dialog").getByRole("article", { name: "Use net 2" }).waitFor();

  await button(page, "Try it for real…").click();
  expect(await dialog(page)).toContain("It is no sandbox");
  expect(await violations(page)).toEqual([]);
  await page.keyboard.press("Enter");
  await button(page, "Try it for real…").click();
  expect(fs.existsSync(trace)).toBe(false);
  await button(page, "Run the imports").click();
  await page.getByText("ImportError: cannot import name 'CIPHERS'").first().waitFor();
  expect(fs.existsSync(trace)).toBe(true);

  await button(page, "Try it for real…").click();
  await page.getByLabel("Command").fill('python -c "import time; time.sleep(600)"');
  await button(page, "Run the command").click();
  await button(page, "Cancel").click();
  await button(page, "Try it for real…").click();
  await page.getByLabel("Command").fill(`python -c "import net; print('has', net.get.__name__)"`);
  await button(page, "Run the command").click();
  expect(await page.getByRole("log", { name: "What the command printed" }).innerText()).toContain("has get");
  expect(await violations(page)).toEqual([]);
});

test("the reviews of an install and of a bundle start with what breaks", async (context) => {
  const { cwd, venv, server } = await setUp(context, INDEX);
  const page = await open(context, write(cwd, { "in.txt": "web\n" }), "in.txt", "-i", server.url);
  await button(page, "Review install…").click();
  await page.getByRole("textbox", { name: "Virtual environment" }).fill(path.basename(venv));
  await button(page, "Show the plan").click();
  await button(page, "Install anyway").waitFor();
  expect(await dialog(page)).toMatch(/Known to break.*net 4 lacks CIPHERS.*\+ add/s);
  expect(await violations(page)).toEqual([]);

  await button(page, "Cancel").click();
  await page.keyboard.press("ControlOrMeta+b");
  await button(page, "Review bundle…").click();
  await button(page, "Make the bundle anyway").waitFor();
  expect(await region(page, "Known to break").innerText()).toContain("net 4 lacks CIPHERS");
});
