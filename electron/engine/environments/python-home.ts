// Where a Python lives, which is where its pip.conf is. The files tell that, unless a shim or a launcher stands between.
import { existsSync } from "node:fs";
import { realpath } from "node:fs/promises";
import path from "node:path";
import { located, namesIn, statOf } from "../system";
import { executableIn, type Interpreter, isPythonCommand, openInterpreter } from "./interpreter";

const COMMANDS = process.platform === "win32" ? ["python", "py"] : ["python3", "python"];

export interface PythonHome {
  /** `sys.prefix`. */
  prefix: string;
  /** The interpreter's own file, which for a virtual environment is that of its base. */
  executable?: string;
}

/** Python itself finds its prefix by these landmarks. */
async function prefixAround(executable: string, real: string): Promise<string | undefined> {
  const around = (file: string): string[] => [path.dirname(path.dirname(file)), path.dirname(file)];
  const environment = around(executable).find((folder) => existsSync(path.join(folder, "pyvenv.cfg")));
  if (environment) return environment;
  const [above = "", beside = ""] = around(real);
  if (existsSync(path.join(beside, "Lib", "os.py"))) return beside;
  const libraries = (await namesIn(path.join(above, "lib"))).filter((name) => /^(?:python|pypy)3/.test(name));
  return libraries.some((name) => existsSync(path.join(above, "lib", name, "os.py"))) ? above : undefined;
}

/** Of an interpreter, an environment or a command. With none, of the Python that is used unasked, which `usual` runs. */
export async function pythonHome(
  named: string | undefined,
  usual: () => Promise<Interpreter | undefined>,
): Promise<PythonHome | undefined> {
  const location = named ?? (process.env.VIRTUAL_ENV || COMMANDS.find((each) => existsSync(located(each))));
  if (location === undefined) return undefined;
  const stats = isPythonCommand(location) ? undefined : await statOf(location).catch(() => undefined);
  const given = stats ? path.resolve(location) : located(location);
  const executable = stats?.isDirectory() ? await executableIn(given) : given;
  const real = executable && (await realpath(executable).catch(() => undefined));
  if (!real) return stats?.isDirectory() ? { prefix: given } : undefined;
  const prefix = await prefixAround(executable, real);
  if (prefix) return { prefix, executable: real };
  // A Python that does not run is reported where it is needed.
  const interpreter = await (named === undefined ? usual() : openInterpreter(location)).catch(() => undefined);
  return interpreter && { prefix: interpreter.prefix, executable: interpreter.executable };
}
