// A real browser on `unknot serve`, and the ways in which tests look at its page.
import fs from "node:fs";
import axe from "axe-core";
import { chromium, type Page } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { QUIET_FLAGS } from "../support/browser-binary";
import { need } from "../support/context";
import { startUnknot } from "../support/serve";

export const TARGET = ["--python-version", "3.12", "--python-platform", "linux"];

export const button = (page: Page, name: string | RegExp) => page.getByRole("button", { name, exact: true });
export const field = (page: Page, name: string) => page.getByRole("combobox", { name, exact: true });
export const region = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
export const node = (page: Page, name: string) => page.locator(`.react-flow__node[data-id="${name}"]`);
export const tags = (page: Page, tone: string) => page.locator(`.tag.${tone}`).allTextContents();
export const details = (page: Page) => page.getByRole("complementary", { name: "Details" }).innerText();

let launched: ReturnType<typeof chromium.launch> | undefined;
afterAll(async () => (await launched)?.close());

/** The test fails if the page logs an error. */
export async function visit(context, url: string) {
  launched ??= chromium.launch({ ...need(context, "browser"), args: QUIET_FLAGS });
  const page = await (await launched).newPage({ viewport: { width: 1440, height: 900 } });
  const errors = [];
  onTestFinished(async () => {
    await page.context().close();
    expect(errors).toEqual([]);
  });
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.goto(url);
  return page;
}

export async function open(context, cwd: string, ...words: string[]) {
  return visit(context, (await startUnknot(cwd, ["serve", "--no-open", ...words])).url);
}

export async function downloaded(page: Page, act: () => Promise<unknown>) {
  const [download] = await Promise.all([page.waitForEvent("download"), act()]);
  return fs.readFileSync(await download.path());
}

/** What axe finds serious or critical, in both themes. */
export async function violations(page: Page) {
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  const found = [];
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    const report = await page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })");
    for (const { id, impact, nodes } of report.violations) {
      if (["serious", "critical"].includes(impact))
        found.push(`${colorScheme} ${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
    }
  }
  return found;
}
