import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";

export interface BrowserChoice {
  executablePath?: string;
  channel?: string;
  env?: Record<string, string>;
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
  // This package carries a Chromium, and the libraries that a bare machine lacks.
  const { default: carried, inflate } = await import("@sparticuz/chromium");
  const executablePath = await carried.executablePath();
  const libraries = await inflate(
    path.join(import.meta.dirname, "../../node_modules/@sparticuz/chromium/bin/al2023.tar.br"),
  );
  const fonts = path.join(path.dirname(executablePath), "fonts");
  yield {
    executablePath,
    env: { ...process.env, LD_LIBRARY_PATH: path.join(libraries, "lib"), FONTCONFIG_PATH: fonts },
  };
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
