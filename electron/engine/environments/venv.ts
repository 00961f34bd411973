import { readdir, rm } from "node:fs/promises";
import path from "node:path";
import { ifExists, listTree, removeIfEmpty } from "../system";
import { STORE_NAME } from "../transaction";
import { type Interpreter, openInterpreter, runPython } from "./interpreter";

/** The files and the folders that `python -m venv` makes. */
const VENV_FILE =
  /^(?:(?:bin|Scripts)\/(?:python|pypy|\u{1d70b}thon|[aA]ctivate|deactivate)[\w.]*|lib64|pyvenv\.cfg|\.gitignore)$/u;
const VENV_FOLDER = /^(?:bin|Scripts|lib|Lib|lib64|include|Include)$/;

/** Without pip. */
export async function createVenv({ executable }: Interpreter, folder: string): Promise<Interpreter> {
  await runPython(executable, ["-m", "venv", "--without-pip", folder]);
  return openInterpreter(folder);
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
