import path from "node:path";
import { ExternallyManaged, UnknotError } from "../../../shared/errors";
import type { CallOptions } from "../../../shared/protocol/api";
import type { EnvironmentChoice } from "../../../shared/protocol/schemas";
import { isInside, isSamePlace, statOf } from "../system";
import { needsRecovery, STORE_NAME, type Store } from "../transaction";
import { interpreterLike } from "./discover";
import { defaultInterpreter, type Interpreter, isPythonCommand, openInterpreter } from "./interpreter";
import { findLaterWork } from "./later-work";
import type { SchemePaths } from "./probe";
import { isVacant, removeUnusedVenv } from "./venv";

export const SCHEMES = ["purelib", "platlib", "scripts", "data", "headers"] as const;
export type Scheme = (typeof SCHEMES)[number];

/** Where packages are installed. */
export interface Environment {
  path: string;
  /** The interpreter's own place, the user's site-packages, or a plain folder. */
  kind: "own" | "user" | "target";
  /** If it is still to be created, the interpreter that will create it. */
  interpreter: Interpreter;
  create: boolean;
  folders: Record<Scheme, string>;
  /** Where the packages that count as installed are, in the order that Python looks. */
  searchPath: string[];
  store: Store;
}

export function storeIn(root: string, folder = path.join(root, STORE_NAME)): Store {
  return {
    root,
    folder,
    findLaterWork: (steps, own) => findLaterWork(steps, root, own),
    removeVenv: () => removeUnusedVenv(root),
  };
}

export function ownEnvironment(interpreter: Interpreter): Environment {
  const { prefix, paths, isVirtual, markers, searchPath } = interpreter;
  // In a virtual environment sysconfig's include folder is the base installation's, so this follows pip.
  const include = isVirtual ? path.join(prefix, "include", "site", `python${markers.python_version}`) : paths.include;
  const folders = foldersOf({ ...paths, include });
  const store = isVirtual ? storeIn(prefix) : sharedPrefixStore(folders);
  return { path: prefix, kind: "own", interpreter, create: false, folders, searchPath, store };
}

function userEnvironment(interpreter: Interpreter): Environment | undefined {
  const { userPaths, searchPath } = interpreter;
  if (!userPaths) return undefined;
  const folders = foldersOf(userPaths);
  const store = sharedPrefixStore(folders);
  return { path: folders.purelib, kind: "user", interpreter, create: false, folders, searchPath, store };
}

/** The layout of `pip install --target`. */
function plainEnvironment(interpreter: Interpreter, folder: string): Environment {
  const [scripts, headers] = [path.join(folder, "bin"), path.join(folder, "include", "python")];
  const folders = { purelib: folder, platlib: folder, data: folder, scripts, headers };
  const store = storeIn(folder);
  return { path: folder, kind: "target", interpreter, create: false, folders, searchPath: [folder], store };
}

function foldersOf({ purelib, platlib, scripts, data, include }: SchemePaths): Environment["folders"] {
  // Where lib64 is a link to lib, history must not know one file by two names.
  const isAlias = isSamePlace(platlib, purelib);
  return { purelib, platlib: isAlias ? purelib : platlib, scripts, data, headers: include };
}

/**
 * Several Pythons may share a prefix, so the store is in site-packages. Its name differs from that of a --target
 * store there, whose paths start from another root.
 */
function sharedPrefixStore(folders: Environment["folders"]): Store {
  let root = folders.purelib;
  const holds = (folder: string): boolean => folder === root || isInside(root, folder);
  while (!Object.values(folders).every(holds) && path.dirname(root) !== root) root = path.dirname(root);
  return storeIn(root, path.join(folders.purelib, `${STORE_NAME}-site`));
}

/** Rolls back whatever was interrupted there, and says whether anything was amiss. */
async function recoverAll(stores: readonly (Store | undefined)[], call: CallOptions): Promise<boolean> {
  const interrupted = stores.flatMap((store) => (store && needsRecovery(store) ? store : []));
  for (const store of interrupted) {
    const { recover } = await import("../transaction");
    await recover(store, call);
  }
  return interrupted.length > 0;
}

/** Opens an interpreter after rolling back any interrupted change, so that its packages are never read half changed. */
export async function openRecovered(location: string | undefined, call: CallOptions = {}): Promise<Interpreter> {
  const named = location ?? process.env.VIRTUAL_ENV;
  // Before its Python is run, since a virtual environment may be only half made.
  const isFolder = named && (await statOf(named))?.isDirectory();
  const folder = named && !isPythonCommand(named) && path.resolve(named, isFolder ? "." : "../..");
  if (folder) await recoverAll([storeIn(folder)], call);
  const interpreter = location === undefined ? await defaultInterpreter() : await openInterpreter(location);
  if (!interpreter) throw new UnknotError("no Python was found; name one with --python");
  const stores = [ownEnvironment(interpreter).store, userEnvironment(interpreter)?.store];
  // A .pth file may have come or gone.
  return (await recoverAll(stores, call)) ? openInterpreter(interpreter.executable) : interpreter;
}

/** To "read" may fall back on the Python on PATH. To "create" makes a missing virtual environment part of the plan. */
export type Purpose = "read" | "change" | "create";

export async function locateEnvironment(
  { python, venv, user, target }: EnvironmentChoice,
  purpose: Purpose,
  call: CallOptions = {},
  /** The version that a new one is to have, unless `python` makes it. */
  version?: string,
): Promise<Environment> {
  if ([venv !== undefined, user, target !== undefined].filter(Boolean).length > 1)
    throw new UnknotError("give only one of --venv, --user and --target");
  if ([python, venv, target].includes("")) throw new UnknotError("the path of the environment is empty");
  if (venv !== undefined) return locateVenv(path.resolve(venv), python, purpose, call, version);
  if (target !== undefined) {
    const folder = path.resolve(target);
    if ((await statOf(folder))?.isDirectory() === false) throw new UnknotError(`${folder} is not a folder`);
    if (await statOf(path.join(folder, "pyvenv.cfg")))
      throw new UnknotError(`${folder} is a virtual environment; name it with --venv`);
    await recoverAll([storeIn(folder)], call);
    return plainEnvironment(await openRecovered(python, call), folder);
  }
  if (python === undefined && !process.env.VIRTUAL_ENV && !user && purpose !== "read")
    throw new UnknotError(
      purpose === "create"
        ? "say where to install: --venv DIR (created if missing) or --python PATH"
        : "say which environment: --venv DIR or --python PATH",
    );
  const interpreter = await openRecovered(python ?? (process.env.VIRTUAL_ENV || undefined), call);
  const { executable, externallyManaged } = interpreter;
  if (purpose !== "read" && externallyManaged !== null) throw new ExternallyManaged(executable, externallyManaged);
  const environment = user ? userEnvironment(interpreter) : ownEnvironment(interpreter);
  if (!environment)
    throw new UnknotError(`${executable} does not see the user's site-packages, so --user is of no use`);
  return environment;
}

async function locateVenv(
  folder: string,
  python: string | undefined,
  purpose: Purpose,
  call: CallOptions,
  version?: string,
): Promise<Environment> {
  const base = python === undefined ? undefined : await openInterpreter(python);
  // Vacant first: another Unknot may be making it, and then has a journal there before anything else.
  const wasVacant = await isVacant(folder);
  await recoverAll([storeIn(folder)], call);
  if (await statOf(path.join(folder, "pyvenv.cfg"))) {
    const interpreter = await openRecovered(folder, call);
    const [has, wanted] = [interpreter, base ?? interpreter].map(({ markers }) => markers.python_version);
    if (has !== wanted)
      throw new UnknotError(`${folder} already exists with Python ${has}, and ${python} is Python ${wanted}`);
    return ownEnvironment(interpreter);
  }
  if (purpose !== "create") throw new UnknotError(`there is no virtual environment at ${folder}`);
  if (!wasVacant && !(await isVacant(folder)))
    throw new UnknotError(`${folder} exists and is not a virtual environment; choose a new or empty folder`);
  const interpreter = base ?? (await (version ? interpreterLike(version) : defaultInterpreter()));
  if (!interpreter && version)
    throw new UnknotError(
      `the project is for Python ${version.replace(/(?<=\.\d+)\.\d+/, "")}, which was not found on this machine; install it, or name a Python with --python`,
    );
  if (!interpreter) throw new UnknotError("no Python was found to create the environment with; name one with --python");
  if (!interpreter.hasVenv)
    throw new UnknotError(
      `${interpreter.executable} has no venv module, so it cannot create a virtual environment. Name another Python with --python, or leave out --venv to install into this one`,
    );
  // The real folders are known once it exists. These stand in for them, to tell which wheels have the same file.
  return { ...plainEnvironment(interpreter, folder), kind: "own", create: true, searchPath: [] };
}
