// How soon the window answers: tsx scripts/measure-window.ts CORPUS_ROOT [CASE]
import type { Page } from "playwright-core";
import { withIndex } from "./corpus";
import { corpusCase, STOPWATCH, withWindow } from "./window";

const OPENINGS = 5;
const TRIES = 4;

const times = new Map<string, number[]>();

function record(what: string, milliseconds: number): void {
  times.set(what, [...(times.get(what) ?? []), milliseconds]);
}

/** From the last key or click of `act` to the paint of each condition, which is an expression for the page. */
async function time(page: Page, act: () => Promise<void>, conditions: Record<string, string>): Promise<void> {
  await page.waitForTimeout(400);
  const waits = Object.values(conditions).map((each) => `paintOf(() => inputAt > since && (${each}))`);
  await page.evaluate(`window.since = performance.now(); window.inputAt = 0; window.waits = [${waits}]; 0`);
  await act();
  const spans = await page.evaluate<number[]>("Promise.all(waits).then((ends) => ends.map((end) => end - inputAt))");
  for (const [i, what] of Object.keys(conditions).entries()) record(what, spans[i] ?? Number.NaN);
}

const panelShows = (name: string): string =>
  `document.querySelector(".pane.right h2")?.textContent.startsWith("${name}")`;
const graphShows = (name: string): string =>
  `document.querySelector('.graph-canvas[aria-busy="false"] [data-id="${name}"] .selected')`;

async function measure(page: Page, url: string): Promise<void> {
  await page.addInitScript(STOPWATCH);
  await page.goto(url);
  record(
    "graph painted, after the result arrives",
    await page.evaluate('firstGraph.then((end) => end - performance.getEntriesByName("result")[0].startTime)'),
  );

  for (let i = 0; i < TRIES; i++) {
    const node = page.locator(".react-flow__node").nth(i * 3);
    const name = (await node.getAttribute("data-id")) ?? "";
    await time(page, () => node.locator(".package-body").dispatchEvent("click"), {
      "select in the graph: panel and lit paths": `${panelShows(name)} && ${graphShows(name)}`,
    });
  }
  for (const query of ["numpy", "protobuf", "typing-ext", "urllib"]) {
    await page.keyboard.press("ControlOrMeta+k");
    await page.getByRole("combobox", { name: "Package or command" }).waitFor();
    for (const [i, letter] of [...query.slice(0, 3)].entries()) {
      const first = `document.querySelector(".palette li")?.textContent.startsWith("${query.slice(0, i + 1)}")`;
      await time(page, () => page.keyboard.press(letter), { "search: one letter": first });
    }
    await page.keyboard.type(query.slice(3));
    const name = await page.locator(".palette li span").first().innerText();
    await time(page, () => page.keyboard.press("Enter"), {
      "choose a match: panel": panelShows(name),
      "choose a match: its ruler": `${panelShows(name)} && document.querySelector(".ruler")`,
      "choose a match: its paths laid out": graphShows(name),
    });
  }
  for (const [view, role] of [
    ["Tree", "tree"],
    ["Table", "grid"],
  ] as const) {
    await page.getByRole("button", { name: view, exact: true }).click();
    for (let i = 0; i < TRIES; i++) {
      const row = page.locator(`.view [role="${role}"] .rows-item[aria-selected="false"]`).nth(8 + i);
      const name = (await row.locator(".clip").first().textContent()) ?? "";
      await time(page, () => row.click(), { [`select in the ${view.toLowerCase()}: panel`]: panelShows(name) });
    }
  }
}

const [corpusRoot = "../shared", name = "distribution"] = process.argv.slice(2);
withIndex(corpusRoot, [], async (address) => {
  for (let i = 0; i < OPENINGS; i++) await withWindow(await corpusCase(corpusRoot, address, name), measure);
  const rows = [...times].map(([what, all]) => {
    const sorted = all.map(Math.round).sort((a, b) => a - b);
    return { what, samples: sorted.length, "median ms": sorted[sorted.length >> 1], "slowest ms": sorted.at(-1) };
  });
  console.table(rows);
});
