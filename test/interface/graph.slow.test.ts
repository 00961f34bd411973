// Pictures that are too large for one look.
import { expect, test } from "vitest";
import { expectInView, find, legible, numbered, openSmall } from "./canvas";
import { button, node, region, violations } from "./page";

test("all of 150 dependents can be reached from the package that they need", async (context) => {
  const users = numbered("user", 150);
  const page = await openSmall(context, users, Object.fromEntries(users.map((name) => [name, { 1: ["array>=1"] }])));
  await find(page, "array");
  await page.getByText("151 of 151").waitFor();
  await expectInView(page, ["array", "user0"]);
  expect(await violations(page)).toEqual([]);
  const seen = new Set(await legible(page));
  const more = page.locator(".beyond.below");
  expect(await more.innerText()).toBe(`↓ ${151 - seen.size} more`);
  while (await more.count()) {
    const before = await legible(page);
    await more.click();
    await expect.poll(() => legible(page)).not.toEqual(before);
    for (const name of await legible(page)) seen.add(name);
  }
  expect(seen.size).toBe(151);
});

test("a preview and an edit that clear 23 conflicts draw all 46 packages", async (context) => {
  const [apps, libs] = [numbered("app", 23), numbered("lib", 23)];
  const page = await openSmall(context, [...apps.map((name) => `${name}==1`), ...libs.map((name) => `${name}==2`)], {
    ...Object.fromEntries(apps.map((name, i) => [name, { 1: [`lib${i}<2`], 2: [`lib${i}`] }])),
    ...Object.fromEntries(libs.map((name) => [name, { 1: [], 2: [] }])),
  });
  await button(page, "Graph").click();
  await expectInView(page, ["app0", "lib0"]);
  await page.keyboard.press("ControlOrMeta+e");
  await page
    .getByRole("dialog")
    .getByRole("textbox")
    .fill([...apps, ...libs].join("\n"));
  await page
    .getByRole("dialog")
    .getByRole("button", { name: /^Preview/ })
    .click();
  await expectInView(page, [...apps, ...libs]);
  await region(page, "Preview").getByRole("button", { name: "Apply" }).click();
  await region(page, "Last change").waitFor();
  await expectInView(page, [...apps, ...libs]);
  expect(await violations(page)).toEqual([]);
});

test("lit paths and a search result come into view, and stay there as the window shrinks", async (context) => {
  const chain = numbered("step", 4);
  const page = await openSmall(context, ["step0", "other"], {
    ...Object.fromEntries(chain.slice(0, -1).map((name, i) => [name, { 1: [chain[i + 1]] }])),
    other: { 1: numbered("part", 20) },
  });
  await expectInView(page, chain);
  const zoomIn = async () => {
    for (let i = 0; i < 5; i++) await button(page, "Zoom in").click();
    await page.locator(".beyond").first().waitFor();
  };
  await zoomIn();
  await node(page, "step3").locator(".package-body").dispatchEvent("click");
  await expectInView(page, chain);
  await zoomIn();
  await find(page, "part19");
  await expectInView(page, ["other", "part19"]);
  await page.setViewportSize({ width: 1100, height: 520 });
  await expectInView(page, ["other", "part19"]);
});

test("no list cuts a name short, so the packages of one family can be told apart", async (context) => {
  const names = ["embeddings-azure-openai", "embeddings-azure-inference", "llms-openai", "embeddings-openai"].map(
    (each) => `llama-index-${each}`,
  );
  const page = await openSmall(
    context,
    names.map((name, i) => name + (i % 2 ? "<2,>=0.1.0" : "==1")),
    Object.fromEntries(names.map((name) => [name, { 1: [], 2: [] }])),
  );
  const whole = `[...document.querySelectorAll(".wrapped")].filter((each) => each.scrollHeight <= each.clientHeight + 2).map((each) => each.textContent.replace("==1", ""))`;
  for (const key of ["2", "3", "4"]) {
    await page.keyboard.press(`ControlOrMeta+${key}`);
    await expect
      .poll(async () => (await page.evaluate<string[]>(whole)).sort(), { message: `view ${key}` })
      .toEqual([...names, ...names].sort());
  }
});
