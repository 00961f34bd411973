import { mkdir, readdir, rm, rmdir } from "node:fs/promises";
import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import type { EnvironmentChoice } from "../../../shared/protocol/schemas";
import { ifExists, missingFolders, statOf } from "../system/files";
import { defaultInterpreter, type Interpreter, openInterpreter, runPython } from "./interpreter";

/** Where an install goes. */
export interface Environment {
  path: string;
  /** If it is still to be created, the interpreter that will create it. */
  interpreter: Interpreter;
  create: boolean;
}

export async function locateEnvironment({ python, venv }: EnvironmentChoice): Promise<Environment> {
  if (venv === undefined) {
    const location = python ?? process.env.VIRTUAL_ENV;
    if (!location) throw new UnknotError("say where to install: --venv DIR (created if missing) or --python PATH");
    return existing(await openInterpreter(location));
  }
  const folder = path.resolve(venv);
  const base = python === undefined ? undefined : await openInterpreter(python);
  if (await statOf(path.join(folder, "pyvenv.cfg"))) {
    const interpreter = await openInterpreter(folder);
    const [has, wanted] = [interpreter, base ?? interpreter].map(({ markers }) => markers.python_version);
    if (has !== wanted)
      throw new UnknotError(`${folder} already exists with Python ${has}, and ${python} is Python ${wanted}`);
    return existing(interpreter);
  }
  await requireVacant(folder);
  const interpreter = base ?? (await defaultInterpreter());
  if (!interpreter) throw new UnknotError("no Python was found to create the environment with; name one with --python");
  return { path: folder, interpreter, create: true };
}

async function existing(interpreter: Interpreter): Promise<Environment> {
  if (!interpreter.isVirtual && (await statOf(path.join(interpreter.paths.stdlib, "EXTERNALLY-MANAGED")))) {
    throw new UnknotError(
      `${interpreter.executable} is managed by the system's package manager; install into a virtual environment`,
    );
  }
  return { path: interpreter.prefix, interpreter, create: false };
}

async function requireVacant(folder: string): Promise<void> {
  const stats = await statOf(folder);
  if (stats && (!stats.isDirectory() || (await readdir(folder)).length > 0)) {
    throw new UnknotError(`${folder} exists and is not a virtual environment; choose a new or empty folder`);
  }
}

/** Creates the environment, without pip, and runs `use` on it. If either fails, nothing of it is left. */
export async function withNewEnvironment<T>(
  environment: Environment,
  use: (interpreter: Interpreter) => Promise<T>,
): Promise<T> {
  const folder = environment.path;
  await requireVacant(folder);
  const created = await missingFolders(folder);
  await mkdir(folder, { recursive: true });
  // Making a folder succeeds for only one process, so two installs cannot both take this place and undo each other.
  await mkdir(path.join(folder, process.platform === "win32" ? "Scripts" : "bin")).catch(async (error) => {
    await requireVacant(folder);
    throw error;
  });
  try {
    await runPython(environment.interpreter.executable, ["-m", "venv", "--without-pip", folder]);
    return await use(await openInterpreter(folder));
  } catch (error) {
    for (const name of await readdir(folder))
      await rm(path.join(folder, name), { recursive: true, force: true, maxRetries: 5 });
    for (const empty of created.reverse()) await rmdir(empty).catch(() => {});
    throw error;
  }
}

/** The pip wheel that comes with this Python, if any. */
export async function bundledPip({ wheelFolder, paths }: Interpreter): Promise<string | undefined> {
  for (const folder of [wheelFolder ?? [], path.join(paths.stdlib, "ensurepip", "_bundled")].flat()) {
    const wheel = (await ifExists(readdir(folder)))
      ?.filter((name) => /^pip-.*\.whl$/.test(name))
      .sort()
      .at(-1);
    if (wheel) return path.join(folder, wheel);
  }
  return undefined;
}
