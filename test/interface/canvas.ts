// The ways in which tests look at the graph's canvas.
import type { Page } from "playwright-core";
import { expect } from "vitest";
import { scratch } from "../support/context";
import { serveIndex } from "../support/index-server";
import { open, TARGET } from "./page";

export const numbered = (stem: string, length: number) => Array.from({ length }, (_, i) => `${stem}${i}`);

/** Opens a list in a small window. A package that the index only mentions gets one release. */
export async function openSmall(context, lines: string[], index: Record<string, Record<string, string[]>>) {
  const mentioned = [...lines, ...Object.values(index).flatMap((releases) => Object.values(releases).flat())];
  const leaves = Object.fromEntries(mentioned.map((line) => [/^[\w-]+/.exec(line)[0], { 1: [] }]));
  const server = await serveIndex({ ...leaves, ...index });
  const page = await open(context, scratch({ "in.txt": lines.join("\n") }), "in.txt", "-i", server.url, ...TARGET);
  await page.setViewportSize({ width: 1280, height: 720 });
  await page.locator(".package").first().waitFor();
  return page;
}

/** The packages that are wholly on the canvas, with their whole name at 8 px or more, and under no other. */
export function legible(page: Page): Promise<string[]> {
  return page.evaluate(`(() => {
    const within = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const canvas = document.querySelector('.graph-canvas[aria-busy="false"]')?.getBoundingClientRect();
    const nodes = [...document.querySelectorAll(".package")].map((node) => [node, node.getBoundingClientRect()]);
    return nodes.flatMap(([node, box]) => {
      const name = node.querySelector("strong");
      const text = document.createRange();
      text.selectNodeContents(node.querySelector(".package-body"));
      const size = (parseFloat(getComputedStyle(name).fontSize) * box.width) / node.offsetWidth;
      const isClear = !nodes.some(([other, its]) => other !== node && meet(box, its));
      return canvas && within(box, canvas) && within(text.getBoundingClientRect(), box) && size >= 8 && isClear ? name.innerText : [];
    }).sort();
  })()`);
}

export async function expectInView(page: Page, names: string[]) {
  await expect.poll(() => legible(page)).toEqual(expect.arrayContaining(names));
}

export async function find(page: Page, name: string) {
  await page.keyboard.press("ControlOrMeta+k");
  await page.getByRole("combobox", { name: "Package or command" }).fill(name);
  await page
    .getByRole("option", { name: new RegExp(`^${name}`) })
    .first()
    .click();
}
