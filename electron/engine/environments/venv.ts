import { readdir, rm } from "node:fs/promises";
import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import { ifExists, isInside, isSamePlace, listTree, removeIfEmpty } from "../system";
import { STORE_NAME } from "../transaction";
import { type Interpreter, openInterpreter } from "./interpreter";
import { lastWords, runPython } from "./probe";

/** The files and the folders that `python -m venv` makes. */
const VENV_FILE =
  /^(?:(?:bin|Scripts)\/(?:python|pypy|\u{1d70b}thon|[aA]ctivate|deactivate)[\w.]*|lib64|pyvenv\.cfg|\.gitignore)$/u;
const VENV_FOLDER = /^(?:bin|Scripts|lib|Lib|lib64|include|Include)$/;

/** Without pip. */
export async function createVenv({ executable, startupFault }: Interpreter, folder: string): Promise<Interpreter> {
  const outcome = await runPython(executable, [...(startupFault ? ["-S"] : []), "-m", "venv", "--without-pip", folder]);
  if (!outcome.succeeded)
    throw new UnknotError(`${executable} could not create a virtual environment at ${folder}: ${lastWords(outcome)}`);
  return speltFrom(folder, await openInterpreter(folder));
}

/** A macOS framework build resolves the links in its own path, and the transaction knows the folder as it was named. */
function speltFrom(folder: string, interpreter: Interpreter): Interpreter {
  const { prefix, executable, paths, searchPath } = interpreter;
  if (prefix === folder || !isSamePlace(prefix, folder)) return interpreter;
  const spelt = (place: string): string =>
    place === prefix || isInside(prefix, place) ? path.join(folder, path.relative(prefix, place)) : place;
  const { purelib, platlib, scripts, data } = paths;
  return {
    ...interpreter,
    prefix: folder,
    executable: spelt(executable),
    paths: { ...paths, purelib: spelt(purelib), platlib: spelt(platlib), scripts: spelt(scripts), data: spelt(data) },
    searchPath: searchPath.map(spelt),
  };
}

/** The variables that make a program find this Python and its scripts first, and write UTF-8 as it goes. */
export function activating({ paths, prefix, isVirtual }: Interpreter): Record<string, string | undefined> {
  // Windows spells it Path, and a second spelling would be ignored.
  const pathName = Object.keys(process.env).find((name) => name.toUpperCase() === "PATH") ?? "PATH";
  return {
    [pathName]: [paths.scripts, process.env[pathName] ?? []].flat().join(path.delimiter),
    VIRTUAL_ENV: isVirtual ? prefix : undefined,
    PYTHONIOENCODING: "utf-8",
    PYTHONUNBUFFERED: "1",
  };
}

/** Whether the folder is missing, or has nothing in it but Unknot's own store. */
export async function isVacant(folder: string): Promise<boolean> {
  const names = await readdir(folder).catch(() => (listTree(folder).files.length ? [folder] : []));
  return names.every((name) => name === STORE_NAME);
}

/** Takes back the making of an environment, unless another tool has installed into it since. */
export async function removeUnusedVenv(folder: string): Promise<void> {
  const { files, folders } = listTree(folder);
  const partsOf = (location: string): string[] => path.relative(folder, location).split(path.sep);
  const isInVenv = (location: string): boolean => VENV_FOLDER.test(partsOf(location)[0] ?? "");
  if (files.some((file) => isInVenv(file) && partsOf(file).includes("site-packages"))) return;
  for (const file of files) if (VENV_FILE.test(partsOf(file).join("/"))) await rm(file, { force: true, maxRetries: 5 });
  removeIfEmpty(folders.filter(isInVenv));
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
