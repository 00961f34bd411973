// Opens the built interface in a Chromium on a case of the corpus, for the screenshots and the benchmark.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { chromium, type Page } from "playwright-core";
import { present } from "../shared/collections";
import { findBrowser, QUIET_FLAGS } from "../test/support/browser-binary";
import { isolatedEnvironment, UNKNOT } from "./bench/race";
import { readCases } from "./corpus";

export interface Subject {
  /** The arguments of `unknot serve`. */
  words: string[];
  files?: Record<string, string | Uint8Array>;
  variables?: Record<string, string>;
}

export async function corpusCase(corpusRoot: string, address: string, name: string): Promise<Subject> {
  const sets = await Promise.all(["real", "conflicts"].map((set) => readCases(corpusRoot, set, `^${name}$`)));
  const { requirements, index, python } = present(sets.flat()[0]);
  const target = ["--python-version", python, "--python-platform", "linux"];
  return {
    words: ["requirements.txt", "--index-url", `${address}/${index}/simple/`, ...target],
    files: { "requirements.txt": `${requirements.join("\n")}\n` },
  };
}

// Runs in the page. A time ends once the frame that shows the answer has been painted.
export const STOPWATCH = `
  for (const type of ["keydown", "click"]) addEventListener(type, (event) => { window.inputAt = event.timeStamp; }, true);
  window.paintOf = (isThere) => new Promise((resolve) => {
    const check = () => (isThere() ? setTimeout(() => resolve(performance.now())) : requestAnimationFrame(check));
    requestAnimationFrame(check);
  });
  window.firstGraph = paintOf(() => document.querySelector(".package-body"));`;

/** `use` gets the address of `unknot serve`. */
export async function withInterface<T>(
  { words, files = {}, variables }: Subject,
  use: (url: string) => Promise<T>,
): Promise<T> {
  const cwd = await mkdtemp(path.join(os.tmpdir(), "unknot-window-"));
  for (const [name, text] of Object.entries(files)) {
    await mkdir(path.dirname(path.join(cwd, name)), { recursive: true });
    await writeFile(path.join(cwd, name), text);
  }
  const env = {
    ...isolatedEnvironment(),
    ...variables,
    INIT_CWD: cwd,
    UNKNOT_CACHE_DIR: path.join(cwd, "cache"),
    UNKNOT_STATE_DIR: path.join(cwd, "state"),
  };
  const server = spawn(process.execPath, [...UNKNOT.slice(1), "serve", "--no-open", ...words], { cwd, env });
  try {
    return await use(String((await once(server.stdout, "data"))[0]).trim());
  } finally {
    server.kill();
    await once(server, "close");
    await rm(cwd, { recursive: true });
  }
}

/** `use` gets a blank page and the address to send it to. */
export async function withWindow<T>(subject: Subject, use: (page: Page, url: string) => Promise<T>): Promise<T> {
  const choice = await findBrowser();
  if ("missing" in choice) throw new Error(choice.missing);
  return withInterface(subject, async (url) => {
    const browser = await chromium.launch({ ...choice, args: QUIET_FLAGS, ignoreDefaultArgs: ["--hide-scrollbars"] });
    try {
      return await use(await browser.newPage({ viewport: { width: 1440, height: 900 } }), url);
    } finally {
      await browser.close();
    }
  });
}
