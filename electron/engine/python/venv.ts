import { readdir, rm } from "node:fs/promises";
import path from "node:path";
import { ifExists, listTree } from "../system/files";
import { STORE_NAME } from "../transaction/store";
import { type Interpreter, openInterpreter, runPython } from "./interpreter";

/** What `python -m venv` makes. */
const VENV_PART = /^(?:bin|scripts|lib|lib64|include|pyvenv\.cfg|\.gitignore)$/i;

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
  const parts = (await readdir(folder)).filter((name) => VENV_PART.test(name)).map((name) => path.join(folder, name));
  const isPackages = (file: string): boolean => path.relative(folder, file).split(path.sep).includes("site-packages");
  if (parts.some((part) => listTree(part).files.some(isPackages))) return;
  for (const part of parts) await rm(part, { recursive: true, force: true, maxRetries: 5 });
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
