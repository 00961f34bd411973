import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";

export interface BrowserChoice {
  executablePath?: string;
  channel?: string;
  env?: NodeJS.ProcessEnv;
}

export const QUIET_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-quic",
  "--disable-gpu",
];

async function* candidates(): AsyncGenerator<BrowserChoice> {
  if (process.env.UNKNOT_TEST_BROWSER) yield { executablePath: process.env.UNKNOT_TEST_BROWSER };
  for (const folder of (process.env.PATH ?? "").split(path.delimiter)) {
    for (const name of ["chromium", "chromium-browser"]) {
      if (fs.existsSync(path.join(folder, name))) yield { executablePath: path.join(folder, name) };
    }
  }
  yield { channel: "chrome" };
  yield { channel: "msedge" };
  if (process.platform !== "linux" || process.arch !== "x64") return;
  // This package carries a Chromium. It unpacks the libraries that a bare machine lacks if it believes it is on Lambda.
  const own = { ...process.env };
  process.env.AWS_EXECUTION_ENV = "AWS_Lambda_nodejs20.x";
  const executablePath = await (await import("@sparticuz/chromium")).default.executablePath();
  const env = { ...process.env };
  for (const name of Object.keys(env)) delete process.env[name];
  Object.assign(process.env, own);
  yield { executablePath, env };
}

/** The first browser that really starts. */
export async function findBrowser(): Promise<BrowserChoice | { missing: string }> {
  for await (const choice of candidates()) {
    try {
      await (await chromium.launch({ ...choice, args: QUIET_FLAGS })).close();
      return choice;
    } catch {}
  }
  return { missing: "no Chromium, Chrome or Edge could be started; name one in UNKNOT_TEST_BROWSER" };
}
