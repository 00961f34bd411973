// Runs cases of the public corpus through the built command, against the corpus's own loopback index.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import * as z from "zod";
import type { Resolution } from "../shared/model/resolution";
import { isolatedEnvironment } from "./bench/race";

const caseSchema = z.object({
  name: z.string(),
  index: z.string(),
  python: z.string(),
  requirements: z.array(z.string()),
  fewest_rules: z.number().optional(),
  fewest_edits: z.number().optional(),
});
export type Case = z.infer<typeof caseSchema>;

export async function readCases(corpusRoot: string, set: string, only = ""): Promise<Case[]> {
  const text = await readFile(path.join(corpusRoot, "corpus", "cases", `${set}.json`), "utf8");
  return z
    .array(caseSchema)
    .parse(JSON.parse(text))
    .filter(({ name }) => new RegExp(only).test(name));
}

export async function withIndex(
  corpusRoot: string,
  options: string[],
  use: (address: string) => Promise<void>,
): Promise<void> {
  const folder = path.join(corpusRoot, "corpus", "indexes");
  const files = (await readdir(folder)).filter((name) => name.endsWith(".gz")).map((name) => path.join(folder, name));
  const server = spawn(process.execPath, [path.join(corpusRoot, "tools", "index-server"), ...options, ...files]);
  try {
    await use(String((await once(server.stdout, "data"))[0]).trim());
  } finally {
    server.kill();
  }
}

export interface Run {
  resolution: Resolution;
  /** From the start of the process. */
  firstFixSeconds: number;
  seconds: number;
}

/** Gives `use` a way to resolve a case in a new process. The cache is empty for the first run, and kept for later ones. */
export async function withCase<T>(
  each: Case,
  address: string,
  use: (resolve: () => Promise<Run>) => Promise<T>,
): Promise<T> {
  const cwd = await mkdtemp(path.join(os.tmpdir(), "unknot-bench-"));
  await writeFile(path.join(cwd, "in.txt"), each.requirements.join("\n"));
  const words = [
    ...[path.join(__dirname, "..", "dist", "unknot.js"), "resolve", "-r", "in.txt", "--format", "json"],
    ...["--index-url", `${address}/${each.index}/simple/`, "--cache-dir", "cache"],
    ...["--python-version", each.python, "--python-platform", "linux"],
  ];
  const run = (): Promise<Run> =>
    new Promise((resolve, reject) => {
      const started = performance.now();
      const elapsed = (): number => (performance.now() - started) / 1000;
      let firstFixSeconds = Number.NaN;
      const child = execFile(
        process.execPath,
        words,
        { cwd, env: isolatedEnvironment(), maxBuffer: 2 ** 28 },
        (_error, stdout, stderr) =>
          stdout
            ? resolve({ seconds: elapsed(), firstFixSeconds, resolution: JSON.parse(stdout) })
            : reject(new Error(stderr)),
      );
      child.stderr?.on("data", (text) => {
        if (String(text).includes("a fix that works")) firstFixSeconds = elapsed();
      });
    });
  try {
    return await use(run);
  } finally {
    await rm(cwd, { recursive: true });
  }
}
