// A project's own virtual environment, found and read by its files alone. Its Python could be anything, so it is not run.
import { createHash } from "node:crypto";
import { readFile, realpath } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import type { Tool } from "../../../shared/model";
import { normalizeName } from "../../../shared/packaging";
import { namesIn } from "../system";

export interface ProjectEnvironment {
  path: string;
  /** Such as "3.12.4", or "3.13.1t" if it is free-threaded. */
  python?: string;
  sitePackages: string[];
}

interface Owner {
  root: string;
  name?: string;
  tool?: Tool;
}

const textOf = (file: string): Promise<string> => readFile(file, "utf8").catch(() => "");
const shortHash = (text: string): string => createHash("sha256").update(text).digest("base64url").slice(0, 8);

/** Poetry and Pipenv keep theirs in a folder of their own, under a name with a hash of the project's path. */
async function keptElsewhere(
  { root, name = "non-package-mode", tool }: Owner,
  env: NodeJS.ProcessEnv,
): Promise<string[]> {
  const [home, isWindows] = [os.homedir(), process.platform === "win32"];
  const real = await realpath(root);
  if (tool === "pdm") {
    const python = (await textOf(path.join(root, ".pdm-python"))).trim();
    return python ? [path.resolve(root, python, "../..")] : [];
  }
  if (tool === "pipenv") {
    const folder =
      env.WORKON_HOME ??
      (isWindows
        ? path.join(home, ".virtualenvs")
        : path.join(env.XDG_DATA_HOME ?? path.join(home, ".local", "share"), "virtualenvs"));
    const suffix = `-${shortHash(path.join(real, "Pipfile"))}`;
    return (await namesIn(folder)).flatMap((each) => (each.includes(suffix) ? path.join(folder, each) : []));
  }
  if (tool !== "poetry") return [];
  const usual = isWindows
    ? path.join(env.LOCALAPPDATA ?? home, "pypoetry", "Cache")
    : path.join(
        process.platform === "darwin"
          ? path.join(home, "Library", "Caches")
          : (env.XDG_CACHE_HOME ?? path.join(home, ".cache")),
        "pypoetry",
      );
  const folder = env.POETRY_VIRTUALENVS_PATH ?? path.join(env.POETRY_CACHE_DIR ?? usual, "virtualenvs");
  const prefix = `${normalizeName(name).slice(0, 42)}-${shortHash(isWindows ? real.toLowerCase() : real)}`;
  // It may have one for each Python, and notes here which is in use.
  const [, notes = ""] = (await textOf(path.join(folder, "envs.toml"))).split(`[${prefix}]`);
  const minor = /minor = "(.*)"/.exec(notes)?.[1] ?? "";
  return (await namesIn(folder)).flatMap((each) =>
    each.startsWith(`${prefix}-py`) && each.endsWith(minor) ? path.join(folder, each) : [],
  );
}

/** Where its tool would create it. */
export function newProjectEnvironment({ root, tool }: Owner, env = process.env): string {
  return path.resolve(root, (tool === "uv" && env.UV_PROJECT_ENVIRONMENT) || ".venv");
}

export async function findProjectEnvironment(owner: Owner, env = process.env): Promise<ProjectEnvironment | undefined> {
  const named = owner.tool === "uv" ? env.UV_PROJECT_ENVIRONMENT : undefined;
  const inRoot = (name: string): string => path.resolve(owner.root, name);
  for (const folder of named
    ? [inRoot(named)]
    : [inRoot(".venv"), ...(await keptElsewhere(owner, env)), inRoot("venv"), inRoot("env")]) {
    const config = await textOf(path.join(folder, "pyvenv.cfg"));
    if (!config) continue;
    const libraries = (await namesIn(path.join(folder, "lib"))).filter((name) => /^(?:python|pypy)3/.test(name));
    const version =
      /^version(?:_info)?\s*=\s*(3\.\d+(?:\.\d+)?)/m.exec(config)?.[1] ?? /3\.\d+/.exec(libraries[0] ?? "")?.[0];
    const sites = libraries.flatMap((name) =>
      ["lib", "lib64"].map((lib) => path.join(folder, lib, name, "site-packages")),
    );
    return {
      path: folder,
      python: version && version + (libraries[0]?.endsWith("t") ? "t" : ""),
      sitePackages: [...sites, path.join(folder, "Lib", "site-packages")],
    };
  }
  return undefined;
}
