// Filters and bulk actions on long lists, searching with typos, and which view is remembered.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../support/context";
import { serveIndex } from "../support/index-server";
import { button, field, open, region, TARGET, violations } from "./page";

const numbered = (name: string, length: number) => Array.from({ length }, (_, i) => `${name}${i}`);
const relax = (from: string, requirement: string) =>
  `[[rule]]\nkind = "relax"\nrequirement = "${requirement}"\nfrom = "${from}"\n`;

test("500 lines and 46 rules are filtered and changed in bulk", async (context) => {
  const [apps, others] = [numbered("app", 45), numbered("pkg", 453)];
  const server = await serveIndex({
    ...Object.fromEntries(apps.map((name, i) => [name, { 1: [i < 5 ? "lib<2" : "lib"] }])),
    ...Object.fromEntries([...others, "pandas"].map((name) => [name, { 1: [] }])),
    lib: { 1: [], 2: [] },
  });
  // Either of app0's two rules can go, but not both.
  const rules = [...apps.map((name) => relax(name, "lib<3")), relax("app0", "lib<4")];
  const lines = [...apps, ...others, "pandas", "lib==2"];
  const folder = scratch({ "unknot.toml": `requirements = ${JSON.stringify(lines, null, 1)}\n${rules.join("")}` });
  const page = await open(context, folder, "unknot.toml", "-i", server.url, ...TARGET);
  await page.setViewportSize({ width: 1280, height: 720 });
  await button(page, "Remove 42 unneeded rules").waitFor();
  expect(await violations(page)).toEqual([]);
  await page.getByLabel("Filter the rules").fill("app4");
  await button(page, "6 of 46").click();
  await button(page, "Switch off 6 rules").click();
  await button(page, "✕ 1 conflict").waitFor();
  await page.getByLabel("Filter the rules").fill("");
  await button(page, "Undo").click();
  await button(page, "Remove 42 unneeded rules").click();
  await page.getByText("Removed 41 rules, and kept 1").waitFor();
  await page.getByText("5 rules", { exact: true }).waitFor();
  await page.getByText("✓ Resolved").waitFor();

  const filter = page.getByLabel("Filter the requirements");
  await filter.fill("pandsa");
  await button(page, "1 of 500").click();
  await button(page, "Pin 1 line").click();
  await region(page, "Requirements").getByText("==1").waitFor();
  await filter.fill("pkg");
  await button(page, "453 of 500").click();
  await button(page, "Remove 453 lines").click();
  await button(page, "0 of 47").waitFor();
  await button(page, "Save").click();
  await page.getByText("Unsaved changes").waitFor({ state: "hidden" });
  const saved = fs.readFileSync(path.join(folder, "unknot.toml"), "utf8");
  expect([saved.includes('"pandas==1"'), saved.includes("pkg"), saved.match(/\[\[rule]]/g).length]).toEqual([
    true,
    false,
    5,
  ]);

  await page.keyboard.press("Control+k");
  for (const [typed, found] of [
    ["pandsa", /^pandas/],
    ["shwo the tabel", /^Show the table/],
  ] as const) {
    await field(page, "Package or command").fill(typed);
    await expect.poll(() => page.getByRole("dialog").getByRole("option").first().innerText()).toMatch(found);
  }
  await page.keyboard.press("Enter");
  await page.locator(".table-head input").first().fill("pnadas");
  await page.getByText("1 of 47 packages").waitFor();
});

test("the table of conflicts is not remembered for the next project", async (context) => {
  const names = numbered("lib", 4);
  const server = await serveIndex({
    app: { 1: names.map((name) => `${name}<2`) },
    ...Object.fromEntries(names.map((name) => [name, { 1: [], 2: [] }])),
  });
  const folder = scratch({ "in.txt": ["app", ...names.map((name) => `${name}==2`)].join("\n") });
  const page = await open(context, folder, "in.txt", "-i", server.url, ...TARGET);
  await button(page, "Apply 4 of 4").waitFor();
  await button(page, "Tree").click();
  await button(page, "Conflicts").click();
  await button(page, "Close project").click();
  await button(page, /Open the sample/).click();
  await button(page, "✕ 2 conflicts").waitFor();
  expect(await button(page, "Tree").getAttribute("aria-pressed")).toBe("true");

  await button(page, "Conflicts").click();
  fs.writeFileSync(path.join(folder, "in.txt"), "app\n");
  await page.reload();
  await page.getByText("✓ Resolved").waitFor();
  expect(await button(page, "Tree").getAttribute("aria-pressed")).toBe("true");
});
