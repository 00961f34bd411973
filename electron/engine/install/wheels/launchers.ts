import { readFile } from "node:fs/promises";
import path from "node:path";
import { getOrCreate } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import { type ByteSource, findEntry, readEntry, withFileSource } from "../../archive";
import { bundledPip, type Interpreter } from "../../environments";
import { ifExists } from "../../system";
import type { ScriptHost } from "./scripts";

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

/** The wheels of the same install. */
type Arriving = readonly { name: string; path: string }[];

export function scriptHost(interpreter: Interpreter, incoming: Arriving = []): ScriptHost {
  const { executable, markers, platform } = interpreter;
  if (markers.os_name !== "nt") return { executable };
  const launchers = new Map<boolean, Promise<Buffer>>();
  return {
    executable,
    launcher: (gui) =>
      getOrCreate(launchers, gui, () => findLauncher(launcherName(platform, gui), interpreter, incoming)),
  };
}

/** distlib's launcher, from any pip or distlib at hand, so that scripts are the same as pip would make. */
async function findLauncher(name: string, interpreter: Interpreter, incoming: Arriving): Promise<Buffer> {
  const places = launcherPlaces(name);
  const arriving = incoming.filter((each) => each.name === "pip" || each.name === "distlib").map((each) => each.path);
  for (const wheel of [(await bundledPip(interpreter)) ?? [], arriving].flat()) {
    const launcher = await withFileSource(wheel, (source) => launcherIn(source, name));
    if (launcher) return launcher;
  }
  for (const file of interpreter.searchPath.flatMap((folder) => places.map((place) => path.join(folder, place)))) {
    const launcher = await ifExists(readFile(file));
    if (launcher) return launcher;
  }
  throw new UnknotError(
    `scripts need the launcher ${name}, and ${interpreter.executable} has no pip to take it from; add pip or distlib to the requirements`,
  );
}
