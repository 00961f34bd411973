import { readFile } from "node:fs/promises";
import path from "node:path";
import { getOrCreate } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { withFileSource } from "../archive/file-source";
import { findEntry, readEntry } from "../archive/zip";
import { bundledPip } from "../python/environment";
import type { Interpreter } from "../python/interpreter";
import { ifExists } from "../system/files";
import type { ScriptHost } from "./scripts";

const LAUNCHER_ARCH: Record<string, string> = { "win-amd64": "64", "win-arm64": "64-arm", win32: "32" };

export function scriptHost(interpreter: Interpreter): ScriptHost {
  const { executable, markers, platform } = interpreter;
  if (markers.os_name !== "nt") return { executable };
  const launchers = new Map<boolean, Promise<Buffer>>();
  const name = (gui: boolean): string => `${gui ? "w" : "t"}${LAUNCHER_ARCH[platform] ?? "64"}.exe`;
  return { executable, launcher: (gui) => getOrCreate(launchers, gui, () => findLauncher(interpreter, name(gui))) };
}

/** Takes distlib's launcher from the pip that this Python has, so that scripts are the same as pip would make. */
async function findLauncher(interpreter: Interpreter, name: string): Promise<Buffer> {
  const inPip = `pip/_vendor/distlib/${name}`;
  const wheel = await bundledPip(interpreter);
  const bundled =
    wheel &&
    (await withFileSource(wheel, async (source) => {
      const entry = await findEntry(source, (each) => each === inPip);
      return entry && readEntry(source, entry);
    }));
  const launcher = bundled || (await ifExists(readFile(path.join(interpreter.paths.purelib, inPip))));
  if (!launcher)
    throw new UnknotError(
      `scripts need pip's launcher ${name}, and ${interpreter.executable} has neither ensurepip nor pip`,
    );
  return launcher;
}
