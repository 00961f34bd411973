import { readFile } from "node:fs/promises";
import path from "node:path";
import { getOrCreate } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import { type ByteSource, findEntry, readEntry, withFileSource } from "../../archive";
import { bundledPip, type Interpreter } from "../../environments";
import { ifExists, namesIn, readWithin } from "../../system";
import type { ScriptHost } from "./scripts";

/** A launcher is about a tenth of this. */
const MAX_SCRIPT_BYTES = 2 ** 20;
const LAUNCHER_ARCH: Record<string, string> = { "win-amd64": "64", "win-arm64": "64-arm", win32: "32" };

export function launcherName(platform: string, gui: boolean): string {
  return `${gui ? "w" : "t"}${LAUNCHER_ARCH[platform.replace("_", "-")] ?? "64"}.exe`;
}

/** Within site-packages, or a wheel. */
export function launcherPlaces(name: string): string[] {
  return [`pip/_vendor/distlib/${name}`, `distlib/${name}`];
}

export async function launcherIn(wheel: ByteSource, name: string): Promise<Buffer | undefined> {
  const entry = await findEntry(wheel, (each) => launcherPlaces(name).includes(each));
  return entry && readEntry(wheel, entry);
}

/** Whether a launcher understands a relative shebang. Older ones take only an absolute path. */
export function canBeMoved(launcher: Buffer | undefined): launcher is Buffer {
  return (["latin1", "utf16le"] as const).some((encoding) =>
    launcher?.includes(Buffer.from("<launcher_dir>", encoding)),
  );
}

/** The wheels of the same install. */
type Arriving = readonly { name: string; path: string }[];

/** With `relative`, which is the way from the scripts to Python, they go on working when both are moved. */
export function scriptHost(interpreter: Interpreter, incoming: Arriving = [], relative?: string): ScriptHost {
  const host = { executable: relative ?? interpreter.executable, isRelative: relative !== undefined };
  if (interpreter.markers.os_name !== "nt") return host;
  async function find(gui: boolean): Promise<Buffer> {
    for await (const launcher of launchersAtHand(gui, interpreter, incoming))
      if (launcher && (!host.isRelative || canBeMoved(launcher))) return launcher;
    throw new UnknotError(
      `scripts need the launcher ${launcherName(interpreter.platform, gui)}, and ${interpreter.executable} has no pip to take it from; add pip or distlib to the requirements`,
    );
  }
  const launchers = new Map<boolean, Promise<Buffer>>();
  return { ...host, launcher: (gui) => getOrCreate(launchers, gui, () => find(gui)) };
}

/** distlib's launcher, from any pip or distlib at hand, so that scripts are the same as pip would make. */
async function* launchersAtHand(
  gui: boolean,
  interpreter: Interpreter,
  incoming: Arriving,
): AsyncGenerator<Buffer | undefined> {
  const name = launcherName(interpreter.platform, gui);
  const arriving = incoming.filter((each) => each.name === "pip" || each.name === "distlib").map((each) => each.path);
  for (const wheel of [(await bundledPip(interpreter)) ?? [], arriving].flat())
    yield withFileSource(wheel, (source) => launcherIn(source, name));
  for (const folder of interpreter.searchPath)
    for (const place of launcherPlaces(name)) yield ifExists(readFile(path.join(folder, place)));
  // A bundle may have no pip, but each script that it came with starts with the launcher.
  const { scripts } = interpreter.paths;
  const ownShebang = new RegExp(`#!<launcher_dir>\\\\[^\n\0]*python${gui ? "w" : ""}\\.exe\nPK\x03\x04`);
  for (const each of (await namesIn(scripts)).filter((file) => file.endsWith(".exe"))) {
    const script = await readWithin(path.join(scripts, each), MAX_SCRIPT_BYTES).catch(() => undefined);
    const end = script?.toString("latin1").search(ownShebang) ?? -1;
    if (end > 0) yield script?.subarray(0, end);
  }
}
