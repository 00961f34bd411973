import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import path from "node:path";
import { UnknotError } from "../../shared/errors";
import { startProgram, statOf } from "../engine/system";
import { note } from "./terminal";

/** How long the download's server may take to answer at all. The download itself may take as long as it needs. */
const REACH_TIMEOUT_MS = 5000;

/** The Electron to run, downloaded on first use. Throws, within seconds, if it cannot be had. */
export async function electronBinary(): Promise<string> {
  if (process.env.UNKNOT_ELECTRON) return process.env.UNKNOT_ELECTRON;
  const folder = packageFolder();
  const ready = await downloadedBinary(folder);
  if (ready) return ready;

  const { ELECTRON_MIRROR, npm_config_electron_mirror, ELECTRON_GET_USE_PROXY } = process.env;
  const server = ELECTRON_MIRROR ?? npm_config_electron_mirror ?? "https://github.com/electron/electron/releases";
  if (!ELECTRON_GET_USE_PROXY) {
    await fetch(server, { method: "HEAD", signal: AbortSignal.timeout(REACH_TIMEOUT_MS) }).catch(() => {
      throw new UnknotError("Electron's binary has not been downloaded, and its server cannot be reached");
    });
  }
  note("Downloading Electron, for this first run only…");
  await once(startProgram(process.execPath, [path.join(folder, "install.js")], { stdio: "ignore" }), "exit");
  const downloaded = await downloadedBinary(folder);
  if (!downloaded)
    throw new UnknotError("Electron's binary could not be downloaded (`npx install-electron` shows why)");
  return downloaded;
}

function packageFolder(): string {
  try {
    return path.dirname(createRequire(__filename).resolve("electron/package.json"));
  } catch {
    throw new UnknotError("the electron package is not installed");
  }
}

export async function downloadedBinary(folder: string): Promise<string | undefined> {
  const name = await readFile(path.join(folder, "path.txt"), "utf8").catch(() => undefined);
  const binary = name && path.join(folder, "dist", name);
  return binary && (await statOf(binary)) ? binary : undefined;
}
