import { once } from "node:events";
import path from "node:path";
import { UnknotError } from "../../shared/errors";
import type { Launch } from "../engine/operations";
import { describeError, startProgram } from "../engine/system";
import { LAUNCH_VARIABLE } from "../worker/host-messages";
import { hasDisplay } from "./browser";
import { electronBinary } from "./electron-binary";
import type { InputOptions } from "./options";
import { interfaceLaunch, serve } from "./serve";
import { EXIT, interruption, note } from "./terminal";

/** An Electron that fails sooner than this never showed a window. */
const START_UP_MS = 10_000;

export async function openCommand(location: string | undefined, options: InputOptions): Promise<number> {
  const launch = await interfaceLaunch(location, options);
  try {
    if (!hasDisplay()) throw new UnknotError("there is no display");
    return await runWindow(await electronBinary(), launch);
  } catch (error) {
    note(`The window cannot open: ${describeError(error)}. Serving the same interface to a browser instead.`);
    return serve(launch, { open: true });
  }
}

async function runWindow(binary: string, launch: Launch): Promise<number> {
  // Chromium refuses to start its sandbox as root.
  const flags = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
  const env = { ELECTRON_RUN_AS_NODE: undefined, [LAUNCH_VARIABLE]: JSON.stringify(launch) };
  const started = performance.now();
  const child = startProgram(binary, [path.dirname(__dirname), ...flags], { env, stdio: ["ignore", "ignore", "pipe"] });
  const interrupted = interruption();
  interrupted.addEventListener("abort", () => child.kill());
  let log = "";
  child.stderr?.on("data", (chunk) => {
    log = `${log}${chunk}`.slice(-2000);
  });
  const [code] = await once(child, "close");
  if (code === 0 || interrupted.aborted) return EXIT.success;
  const lastWords =
    log
      .trim()
      .split("\n")
      .at(-1)
      ?.replace(/^\[.*?\] */, "") || "no message";
  if (performance.now() - started < START_UP_MS) throw new UnknotError(`Electron did not start (${lastWords})`);
  note(`error: the window closed unexpectedly (${lastWords})`);
  return EXIT.failure;
}
