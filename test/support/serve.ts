import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { onTestFinished } from "vitest";
import { CLI } from "./context";

/** Starts a command that prints an address, and stops it after the test. */
export async function startUnknot(cwd: string, words: string[], env = {}, program = CLI) {
  const child = spawn(process.execPath, [program, ...words], {
    cwd,
    env: { ...process.env, UNKNOT_CACHE_DIR: path.join(cwd, ".cache"), ...env },
  });
  const closed = once(child, "close");
  onTestFinished(async () => {
    child.kill();
    await closed;
  });
  let said = "";
  child.stderr.on("data", (chunk) => {
    said += chunk;
  });
  const [line] = await Promise.race([once(child.stdout, "data"), closed.then(() => Promise.reject(new Error(said)))]);
  return { url: String(line).trim(), child, stderr: () => said };
}
