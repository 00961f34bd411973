import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../support/context";
import { serveIndex } from "../support/index-server";
import { startUnknot } from "../support/serve";
import { button, downloaded, node, open, region, TARGET, violations, visit } from "./page";

const INDEX = { a: { 1: [], 2: [] }, b: { 1: ["a<2", "c"] }, c: { 1: [] }, d: { 1: [] } };

test("a package is tried before it is added, edits on disk are merged, and unsaved work survives kill -9", async (context) => {
  const server = await serveIndex(INDEX);
  const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, "utf16le");
  const folder = scratch({ "in.txt": utf16("# Ünïcode\r\na  # first\r\n") });
  const file = path.join(folder, "in.txt");
  const start = () => startUnknot(folder, ["serve", "--no-open", "in.txt", "-i", server.url, ...TARGET]);
  const first = await start();
  const page = await visit(context, first.url);
  await node(page, "a").waitFor();
  await button(page, "Add requirement").click();
  await page.keyboard.type("b");
  await expect.poll(() => region(page, "Effect").innerText()).toMatch(/1 downgraded, 2 added.*a ↓ 2 → 1 b needs <2/s);
  await button(page, "Add").click();
  await node(page, "a").getByText("↓ 2 → 1").waitFor();
  await node(page, "a").click();
  await button(page, "Try a version…").click();
  fs.writeFileSync(file, utf16("d\r\n# Ünïcode\r\na  # first\r\n"));
  await page.getByText("in.txt changed on disk").waitFor();
  await button(page, "Change").click();
  await button(page, "Pinned").waitFor();
  await node(page, "d").waitFor();
  await button(page, "Undo").click();
  await button(page, "Pin").waitFor();
  await button(page, "Redo").click();
  await button(page, "Pinned").waitFor();
  await button(page, "Undo").click();
  await button(page, "Pin").click();
  await button(page, "Pinned").waitFor();
  const unsaved = path.join(process.env.UNKNOT_STATE_DIR, "unsaved");
  await expect.poll(() => fs.readFileSync(path.join(unsaved, fs.readdirSync(unsaved)[0]), "utf8")).toContain("a==1");
  first.child.kill("SIGKILL");
  await once(first.child, "close");
  await page.getByText("The connection to Unknot was lost").waitFor();

  const again = await visit(context, (await start()).url);
  await again.getByText("Edits that you had not saved are back.").waitFor();
  await button(again, "Save").click();
  await again.getByText("Unsaved changes").waitFor({ state: "hidden" });
  expect(fs.readFileSync(file)).toEqual(utf16("d\r\n# Ünïcode\r\na==1  # first\r\nb\r\n"));
  expect(fs.existsSync(path.join(folder, "unknot.toml"))).toBe(false);
  expect(fs.readdirSync(unsaved)).toEqual([]);
});

test("a pasted list is edited as text, rules come and go as plain lists, and the graph is exported", async (context) => {
  const server = await serveIndex(INDEX);
  const page = await open(context, scratch(), "-i", server.url, ...TARGET);
  await button(page, /Open the sample/).waitFor();
  await page.evaluate(() => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", "b\na==2\n");
    document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  });
  await button(page, "✕ 1 conflict").waitFor();
  await button(page, "Edit as text").click();
  await page.getByRole("textbox").fill("b\na==2\nd=1\n");
  await expect.poll(() => region(page, "Effect").innerText()).toContain("line 3");
  expect(await violations(page)).toEqual([]);
  await page.keyboard.press("Escape");
  await button(page, "Preview in graph").click();
  await page.locator(".notice", { hasText: "line 3" }).waitFor();
  expect(await page.getByRole("textbox").inputValue()).toBe("b\na==2\nd=1\n");
  await page.getByRole("textbox").fill("b\na==2\nd\n");
  await button(page, "Preview in graph").click();
  await node(page, "d").getByText("added").waitFor();
  await button(page, "Back").click();
  await page.keyboard.press("ControlOrMeta+Enter");
  await node(page, "d").waitFor();

  await button(page, "Import rules").click();
  await page.getByLabel("Kind of list").selectOption("relax");
  await page.locator("input[type=file]").setInputFiles({
    name: "relax.txt",
    mimeType: "text/plain",
    buffer: Buffer.from("\ufeffa>=2 # tested\r\n", "utf16le"),
  });
  await button(page, "Add 2 rules").click();
  await page.getByText("✓ Resolved").waitFor();
  const exported = async (label: string) => {
    await button(page, "Export").click();
    return downloaded(page, () => button(page, label).click());
  };
  expect(String(await exported("Graph as DOT"))).toMatch(/"b" -> "a" \[label="<2".*dashed/);
  expect(String(await exported("Graph as Mermaid"))).toContain('n1 -.->|"#60;2"| n0');
  const svg = String(await exported("Graph as SVG"));
  const texts = await page.evaluate(
    (svg) =>
      [...new DOMParser().parseFromString(svg, "image/svg+xml").querySelectorAll("text")].map(
        (each) => each.textContent,
      ),
    svg,
  );
  expect(texts).toEqual(expect.arrayContaining(["<2", "a", "b", "c", "d"]));
  expect((await exported("Graph as PNG")).readUInt32BE(16)).toBe(2 * Number(/width="(\d+)"/.exec(svg)[1]));

  await button(page, "Export").click();
  await button(page, "Rules as a pip or uv list…").click();
  expect(await page.getByRole("dialog").innerText()).toContain("relax a>=2: a list cannot widen a declaration");
  expect(String(await downloaded(page, () => button(page, "Save constraints.txt").click()))).toBe("a>=2  # tested\n");
});

test("without the index the cache will do, and the arrangement of the window is remembered", async (context) => {
  let isDown = false;
  const server = await serveIndex(INDEX, {
    cacheControl: "no-cache",
    intercept: (_, response) => isDown && response.writeHead(401).end(),
  });
  const folder = scratch({ "in.txt": "b" });
  const words = ["in.txt", "-i", server.url, ...TARGET];
  const page = await open(context, folder, ...words);
  await page.getByText("✓ Resolved").waitFor();
  await button(page, "Review install…").click();
  await button(page, "Show the plan").waitFor();
  expect(await violations(page)).toEqual([]);
  await button(page, "Cancel").click();
  await button(page, "Tree").click();
  const widthIn = async (each) => (await each.getByRole("complementary", { name: "Inputs" }).boundingBox()).width;
  const before = await widthIn(page);
  await page.getByRole("separator", { name: "Width of the inputs" }).press("ArrowRight");
  await expect.poll(() => widthIn(page)).toBeGreaterThan(before + 20);
  await expect
    .poll(() => fs.readFileSync(path.join(process.env.UNKNOT_STATE_DIR, "window.json"), "utf8"))
    .toContain('"left"');

  isDown = true;
  const again = await open(context, folder, ...words);
  await again.getByRole("heading", { name: "The index could not be used" }).waitFor();
  expect(await violations(again)).toEqual([]);
  await button(again, "Work offline, from the cache").click();
  await again.getByRole("tree").waitFor();
  expect(await widthIn(again)).toBeCloseTo(await widthIn(page), -1);
  await button(again, "Resolver steps").click();
  expect(await violations(again)).toEqual([]);
});
