// Finds the Python that the user means.
import { readdir } from "node:fs/promises";
import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import { statOf } from "../system";
import { type Interpreter, inspect } from "./probe";

export type { Interpreter };

/** The interpreter inside an environment's or installation's folder. */
export async function executableIn(folder: string): Promise<string | undefined> {
  // WinPython and portable bundles keep it in a folder named python, or python-3.11.5.amd64.
  const nested = (await readdir(folder).catch(() => [])).filter((name) => /^python(?:-\d.*)?$/i.test(name));
  const places = ["Scripts/python.exe", "python.exe", "bin/python3", "bin/python"];
  for (const relative of [...places, ...nested.flatMap((name) => [`${name}/python.exe`, `${name}/bin/python3`])]) {
    const candidate = path.join(folder, relative);
    if (await statOf(candidate)) return candidate;
  }
  return undefined;
}

/** Such a name means the command on PATH, as in a shell, whatever has that name in the working folder. */
export function isPythonCommand(location: string): boolean {
  return /^(?:py|graalpy|(?:pythonw?|pypy)(?:\d(?:\.\d+t?)?)?)(?:\.exe)?$/i.test(location);
}

/** From the path of an interpreter or an environment, or a command on PATH. */
export async function openInterpreter(location: string): Promise<Interpreter> {
  const stats = isPythonCommand(location) ? undefined : await statOf(location);
  if (!stats?.isDirectory()) return inspect(stats ? path.resolve(location) : location);
  const executable = await executableIn(path.resolve(location));
  if (!executable) throw new UnknotError(`${location} holds no Python interpreter`);
  return inspect(executable);
}

/** The active virtual environment's, or else the first that works on PATH. */
export async function defaultInterpreter(): Promise<Interpreter | undefined> {
  const commands = process.platform === "win32" ? ["python", "py"] : ["python3", "python"];
  const active = process.env.VIRTUAL_ENV;
  for (const candidate of active ? [path.resolve(active), ...commands] : commands) {
    const interpreter = await openInterpreter(candidate).catch(() => undefined);
    if (interpreter) return interpreter;
  }
  return undefined;
}
