// Finds the Pythons on this machine by looking at files. None is run: one in a downloaded folder could be anything.
import { randomUUID } from "node:crypto";
import { readdir, readFile, realpath, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import type { FoundEnvironment } from "../../../shared/protocol/api";
import { foldersOnPath, runProgram } from "../system";
import { defaultInterpreter, executableIn, type Interpreter, openInterpreter } from "./interpreter";

export interface Machine {
  env: NodeJS.ProcessEnv;
  home: string;
  /** The keys of PEP 514, as `reg export` writes them. */
  registry(): Promise<string>;
}

const REGISTRY_KEYS = ["HKCU\\Software\\Python", "HKLM\\Software\\Python", "HKLM\\Software\\WOW6432Node\\Python"];

/** By way of a file, which is UTF-16. What `reg query` prints is in the console's code page. */
async function queryRegistry(): Promise<string> {
  if (process.platform !== "win32") return "";
  const reg = path.join(process.env.SystemRoot ?? "C:\\Windows", "System32", "reg.exe");
  const exported = async (key: string): Promise<string> => {
    const file = path.join(os.tmpdir(), `unknot-${randomUUID()}.reg`);
    try {
      await runProgram(reg, ["export", key, file], { signal: AbortSignal.timeout(5000) });
      return await readFile(file, "utf16le");
    } finally {
      await rm(file, { force: true });
    }
  };
  return (await Promise.all(REGISTRY_KEYS.map((key) => exported(key).catch(() => "")))).join("\n");
}

const namesIn = async (folder: string): Promise<string[]> => (await readdir(folder).catch(() => [])).sort(byVersion);
const textOf = (file: string): Promise<string> => readFile(file, "utf8").catch(() => "");
const byVersion = (a: string, b: string): number => b.localeCompare(a, "en", { numeric: true });
const given = (...paths: (string | undefined)[]): string[] => paths.flatMap((each) => each || []);

async function childrenOf(folders: readonly string[], pattern = /./): Promise<string[]> {
  const lists = folders.map(async (folder) =>
    (await namesIn(folder)).filter((name) => pattern.test(name)).map((name) => path.join(folder, name)),
  );
  return (await Promise.all(lists)).flat();
}

async function venvsIn(folder: string): Promise<string[]> {
  const children = await childrenOf([folder]);
  const configs = await Promise.all(children.map((child) => textOf(path.join(child, "pyvenv.cfg"))));
  return children.filter((_, i) => configs[i]);
}

async function condaPrefixes({ env, home }: Machine): Promise<string[]> {
  const roots = await childrenOf(given(home, env.ProgramData), /^\.?(?:(?:ana|mini)conda|miniforge|(?:micro)?mamba)/i);
  const listed = (await textOf(path.join(home, ".conda", "environments.txt"))).split(/\r?\n/);
  const named = await childrenOf([...roots, path.join(home, ".conda")].map((root) => path.join(root, "envs")));
  return [...given(env.CONDA_PREFIX, ...listed), ...roots, ...named];
}

/** The default value of each InstallPath key. */
function registered(exported: string): string[] {
  return exported
    .split(/^(?=\[)/m)
    .flatMap((block) => /^\[.*\\InstallPath\][\s\S]*?^@="(.*)"/m.exec(block)?.[1]?.replace(/\\(.)/g, "$1") ?? []);
}

async function onPath({ env }: Machine): Promise<string[]> {
  // pyenv's shims stand for its versions, and the one in WindowsApps opens the Store.
  const folders = foldersOnPath(env.PATH ?? "").filter((folder) => !/[\\/](?:shims|WindowsApps)[\\/]?$/i.test(folder));
  return childrenOf(folders, /^python(?:3(?:\.\d+t?)?)?(?:\.exe)?$/i);
}

async function versionOf(executable: string, prefix: string): Promise<string | undefined> {
  const config = await textOf(path.join(prefix, "pyvenv.cfg"));
  const beside = [
    path.basename(await realpath(executable)),
    ...(await namesIn(path.dirname(executable))).filter((name) => name.endsWith(".dll")),
    ...(await namesIn(path.join(prefix, "lib"))),
  ].join("\n");
  const [, major, minor] = /^(?:python|pypy)(\d)\.?(\d+)/im.exec(beside) ?? [];
  return /^version(?:_info)?\s*=\s*(\d+\.\d+)/m.exec(config)?.[1] ?? (major && `${major}.${minor}`);
}

async function describe(location: string, foundBy: string): Promise<(FoundEnvironment & { key: string }) | undefined> {
  const executable = foundBy === "PATH" ? location : await executableIn(location);
  if (!executable) return undefined;
  const folder = path.dirname(executable);
  const prefix = /^(?:bin|Scripts)$/i.test(path.basename(folder)) ? path.dirname(folder) : folder;
  const version = await versionOf(executable, prefix);
  if (version && byVersion(version, "3.6") > 0) return undefined;
  // Every virtual environment links to the same interpreter.
  const key = await realpath((await textOf(path.join(prefix, "pyvenv.cfg"))) ? prefix : executable);
  return { path: executable, name: path.basename(location), foundBy, version, key };
}

/** The nearest first: the active environment and those in `folder`, then those of each tool. */
export async function findEnvironments(
  folder: string,
  machine: Machine = { env: process.env, home: os.homedir(), registry: queryRegistry },
): Promise<FoundEnvironment[]> {
  const { env, home } = machine;
  const pyenv = env.PYENV_ROOT ?? path.join(home, ".pyenv");
  const uv = given(env.XDG_DATA_HOME ?? path.join(home, ".local", "share"), env.APPDATA).flatMap((data) =>
    ["python", "tools", "data/python"].map((part) => path.join(data, "uv", part)),
  );
  const unpackedIn = [folder, home, path.join(home, "Desktop"), path.join(home, "Downloads"), path.parse(home).root];
  const places: [string, string[] | Promise<string[]>][] = [
    ["active", given(env.VIRTUAL_ENV)],
    ["this folder", venvsIn(folder)],
    ["virtualenvs", childrenOf([env.WORKON_HOME ?? path.join(home, ".virtualenvs")])],
    ["conda", condaPrefixes(machine)],
    ["pyenv", childrenOf([path.join(pyenv, "versions"), path.join(pyenv, "pyenv-win", "versions")])],
    ["uv", childrenOf([...given(env.UV_PYTHON_INSTALL_DIR), ...uv], /^[^.]/)],
    ["WinPython", childrenOf(unpackedIn, /^(?:WPy|WinPython)/i).then((found) => [...found, ...given(env.WINPYDIR)])],
    ["registry", machine.registry().then(registered)],
    ["PATH", onPath(machine)],
  ];
  const described = places.map(async ([foundBy, locations]) =>
    // A broken link or a folder that may not be read hides only itself.
    Promise.all((await locations).map((location) => describe(location, foundBy).catch(() => undefined))),
  );
  const all = (await Promise.all(described)).flat().flatMap((each) => each ?? []);
  return all
    .filter(({ key }, i) => all.findIndex((other) => other.key === key) === i)
    .map(({ key, ...found }) => found);
}

/** The Pythons of this machine that can make an environment. None of them is a project's. */
export async function findBasePythons(): Promise<FoundEnvironment[]> {
  const all = await findEnvironments(os.homedir());
  return all.filter(({ foundBy }) => !["active", "this folder", "virtualenvs"].includes(foundBy));
}

/** One of the same minor version as "3.12", "3.12.4" or "3.13t", and the very release if it is there. */
export async function interpreterLike(wanted: string): Promise<Interpreter | undefined> {
  const [, minor, micro, freeThreaded] = /^(3\.\d+)(\.\d+)?(t)?$/.exec(wanted.trim()) ?? [];
  const fits = (each?: Interpreter): each is Interpreter =>
    each !== undefined && each.markers.python_version === minor && each.freeThreaded === Boolean(freeThreaded);
  const isExact = ({ markers }: Interpreter): boolean => !micro || markers.python_full_version === minor + micro;
  const usual = await defaultInterpreter();
  let best = fits(usual) ? usual : undefined;
  for (const { path: executable, version } of best && isExact(best) ? [] : await findBasePythons()) {
    const other = version === minor ? await openInterpreter(executable).catch(() => undefined) : undefined;
    if (fits(other) && isExact(other)) return other;
    if (fits(other)) best ??= other;
  }
  return best;
}
