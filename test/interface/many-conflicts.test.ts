// The leading fix, and the table of conflicts.
import { expect, test } from "vitest";
import { scratch } from "../support/context";
import { serveIndex } from "../support/index-server";
import { button, open, region, TARGET, violations } from "./page";

const plain = (names: string) => Object.fromEntries(names.split(" ").map((name) => [name, { 1: [], 2: [] }]));
const chain = Array.from({ length: 25 }, (_, i) => [`link${i}`, { 1: [i < 24 ? `link${i + 1}` : "x<2"] }]);
const INDEX = {
  ...plain("a b c x y pandas"),
  ...Object.fromEntries(chain),
  old: { 1.0: ["a<2", "b<2", "c<2"], 1.1: ["a", "b", "c"] },
  tool: { 1: ["x<2"] },
};

async function openList(context, lines: string) {
  const server = await serveIndex(INDEX);
  const page = await open(
    context,
    scratch({ "in.txt": lines.replaceAll(" ", "\n") }),
    "in.txt",
    "-i",
    server.url,
    ...TARGET,
  );
  await page.setViewportSize({ width: 1280, height: 720 });
  return page;
}

test("the leading fix is in view above a long explanation, and a major downgrade is not green", async (context) => {
  const page = await openList(context, "link0 x==2");
  const lead = page.getByRole("article").first();
  await expect.poll(() => lead.getAttribute("aria-label")).toBe("Ask for x 1");
  const { y, height } = await button(lead, "Apply").boundingBox();
  expect(y + height).toBeLessThan((await page.locator(".status-bar").boundingBox()).y);
  expect((await page.locator(".causes").boundingBox()).height).toBeGreaterThan(500);
  expect(await lead.locator(".pill.amber").innerText()).toBe("major downgrade");
  expect(await page.locator("article .pill.green").count()).toBe(0);
  expect(await button(page, "Conflicts").count()).toBe(0);
});

test("many conflicts open as a table, whose ticked rows are checked together and applied as one edit", async (context) => {
  const page = await openList(context, "old==1 a==2 b==2 c==2 tool x==2 pandsa nowhere");
  const effect = () => region(page, "Combined effect").innerText();
  const table = page.getByRole("table");
  await expect.poll(effect).toMatch(/1 conflict would be left.*nowhere would stay/s);
  expect(await table.locator("tbody th").allInnerTexts()).toEqual([
    "old\n1 · 3\u00a0conflicts",
    "nowhere",
    "pandsa",
    "tool\n1",
  ]);
  const upgrade = "Ask for old 1.1";
  expect(await table.locator("option:checked").allTextContents()).toEqual([
    ...[upgrade, upgrade, upgrade],
    ...["Do without nowhere", "Replace with pandas", "Ask for x 1"],
  ]);
  await expect.poll(() => table.locator(".verdict").allInnerTexts()).toEqual(Array(5).fill("clear"));
  expect(await violations(page)).toEqual([]);

  const tabs = await page.getByRole("navigation", { name: "View" }).boundingBox();
  for (const view of ["Graph", "Tree", "Table", "Upgrade", "Conflicts"]) {
    await button(page, view).click();
    const tool = await page.locator(".view:not([inert]) .view-bar > *").first().boundingBox();
    expect(tool.x, view).toBeGreaterThan(tabs.x + tabs.width);
  }

  await page.getByLabel(/^Fix for: No x /).selectOption({ label: "Let tool use x 2" });
  await page.getByLabel(/^Fix: .*nowhere/).check();
  await expect.poll(effect).toContain("✓ Together they resolve.");
  await button(region(page, "Combined effect"), "Preview").click();
  await button(page, "Discard").click();
  await button(page, "Conflicts").click();
  await button(page, "Apply 6 of 6").click();
  await page.getByText("✓ Resolved").waitFor();
  expect(await button(page, "Graph").getAttribute("aria-pressed")).toBe("true");
  expect(await button(page, "Conflicts").count()).toBe(0);
  expect(await region(page, "Rules").innerText()).toContain("tool → x<2.1");

  await button(page, "Undo").click();
  await button(page, "✕ 6 conflicts").waitFor();
  expect(await button(page, "Undo").isDisabled()).toBe(true);
});
