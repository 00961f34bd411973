import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";

/** The page of an Electron that runs with --remote-debugging-port=0. Stops it after the test. */
export async function windowOf(child: ChildProcess, userData: string) {
  const closed = once(child, "close");
  onTestFinished(async () => {
    child.kill();
    await closed;
  });
  const port = () => fs.readFileSync(path.join(userData, "DevToolsActivePort"), "utf8").split("\n")[0];
  await expect.poll(port).toMatch(/^\d+$/);
  const [browser] = (await chromium.connectOverCDP(`http://127.0.0.1:${port()}`, { noDefaults: true })).contexts();
  await expect.poll(() => browser.pages()).toHaveLength(1);
  return browser.pages()[0];
}
