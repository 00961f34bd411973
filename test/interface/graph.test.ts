// The graph has its subject in view, and says no less and no more than is so.
import { expect, test } from "vitest";
import { expectInView, find, legible, numbered, openSmall } from "./canvas";
import { button, details, downloaded, node, region, tags, violations } from "./page";

test("a wide project opens whole, no two names look the same, and it follows the window's size", async (context) => {
  const roots = ["azure", "aws", "google", "local", "other"].map((each) => `llama-index-embeddings-${each}-openai`);
  const index = Object.fromEntries(roots.map((name, i) => [name, { 1: [...numbered(`part${i}x`, 5), "shared"] }]));
  const page = await openSmall(context, roots, { ...index, shared: { 1: ["base", "core"] } });
  const all = [...roots, ...roots.flatMap((_, i) => numbered(`part${i}x`, 5)), "shared", "base", "core"].sort();
  await expect.poll(() => legible(page)).toEqual(all);
  expect(await violations(page)).toEqual([]);
  await button(page, "Export").click();
  const svg = String(await downloaded(page, () => button(page, /SVG/).click()));
  for (const name of all) expect(svg).toContain(`>${name}</text>`);

  await page.setViewportSize({ width: 1920, height: 1080 });
  await expect.poll(() => legible(page)).toEqual(all);
  await page.setViewportSize({ width: 1280, height: 720 });
  await expect.poll(() => legible(page)).toEqual(all);
});

test("why draws every direct dependent with its specifier, and lists each requirement", async (context) => {
  const [users, plugins] = [numbered("user", 13), numbered("plugin", 30)];
  const page = await openSmall(context, [...plugins, "suite"], {
    ...Object.fromEntries(users.map((name, i) => [name, { 1: [`array<${i + 2}`, ...(i === 1 ? ["user2"] : [])] }])),
    ...Object.fromEntries(plugins.map((name) => [name, { 1: ["user0"] }])),
    suite: { 1: users.slice(1) },
  });
  await find(page, "array");
  await expect.poll(() => legible(page)).toEqual(["array", ...users].sort());
  expect((await tags(page, "lit")).sort()).toEqual(users.map((_, i) => `<${i + 2}`).sort());
  const why = region(page, "Why it is here");
  await why.getByRole("button", { name: "Show all 31" }).click();
  expect((await why.locator("summary").allInnerTexts()).sort()).toEqual([...plugins, "suite"].sort());
  await why.getByText("plugin7").click();
  await expect.poll(() => why.innerText()).toMatch(/You ask for plugin7.*user0 1 needs array<2/s);
  expect(await violations(page)).toEqual([]);

  await page.getByText("1 edge left out").getByRole("button", { name: "Draw all" }).click();
  await page.locator('.react-flow__edge[data-id="user1→user2"]').waitFor({ state: "attached" });
  await node(page, "user5").getByText("+1").click();
  await expectInView(page, ["suite", "user5"]);
});

test("a conflict is drawn with the releases of its explanation", async (context) => {
  const page = await openSmall(context, ["flow", "model", "mail"], {
    flow: { 1: ["builder>=2"] },
    builder: { 1: [], 2: ["mail<2"], 3: ["mail<2"], 4: ["mail<2"] },
    model: { 1: ["mail>=2"] },
    mail: { 1: [], 2: [] },
  });
  await expectInView(page, ["flow", "builder", "model", "mail"]);
  expect(await node(page, "builder").innerText()).toContain("3 releases, 2–4");
  await node(page, "builder").click();
  await expect.poll(() => details(page)).toContain("The conflict over mail is about 3 releases, 2–4");
});
