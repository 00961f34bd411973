// Real parts that tests need from a registry. They are fetched once into .cache/, which git ignores.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

export const ROOT = path.resolve(import.meta.dirname, "../..");
const CACHE = path.join(ROOT, ".cache");

const PEERS = ["packaging==26.4", "pip==26.3.1", "pipdeptree==2.28.0", "pypiserver==2.4.3", "uv==0.13.15"];
const BACKENDS = ["setuptools==84.2.1", "flit-core==4.2.0", "hatchling==1.33.0", "editables==0.6"];
const WHEELS = [
  "flake8==6.0.0",
  "mccabe==0.7.0",
  "pycodestyle==2.10.0",
  "pyflakes==3.0.1",
  "pyflakes==3.1.0",
  "Jinja2==3.1.6",
  "MarkupSafe==3.0.3",
];

/** A path, or the reason why there is none. */
export type Tool = { path: string; missing?: undefined } | { missing: string };

export function executableIn(venv: string, name = "python") {
  return process.platform === "win32" ? path.join(venv, "Scripts", `${name}.exe`) : path.join(venv, "bin", name);
}

function run(program: string, ...words: string[]) {
  return execFileSync(program, words, { encoding: "utf8", stdio: ["ignore", "pipe", "pipe"], timeout: 300_000 }).trim();
}

export function findPython(): Tool {
  for (const command of ["python3", "python", "py"]) {
    try {
      return { path: run(command, "-c", "import sys; assert sys.version_info >= (3, 8); print(sys.executable)") };
    } catch {}
  }
  return { missing: "there is no Python 3.8 or later on PATH" };
}

function cached(name: string, key: unknown, make: (folder: string) => void): Tool {
  const folder = path.join(
    CACHE,
    `${name}-${createHash("sha256").update(JSON.stringify(key)).digest("hex").slice(0, 8)}`,
  );
  const stamp = `${folder}.done`;
  try {
    if (!fs.existsSync(stamp)) {
      fs.rmSync(folder, { recursive: true, force: true });
      fs.mkdirSync(folder, { recursive: true });
      make(folder);
      fs.writeFileSync(stamp, "");
    }
    return { path: folder };
  } catch (error) {
    return {
      missing: `could not fetch the ${name}: ${String(error.stderr || error.message)
        .trim()
        .split("\n")
        .at(-1)}`,
    };
  }
}

/** A virtual environment with packaging, pip, pipdeptree, pypiserver and uv. */
export function preparePeers(python: Tool): Tool {
  if (python.missing) return python;
  return cached("peers", [python.path, PEERS], (folder) => {
    run(python.path, "-m", "venv", folder);
    run(executableIn(folder), "-m", "pip", "install", "--quiet", ...PEERS);
  });
}

export function prepareWheels(peers: Tool): Tool {
  if (peers.missing) return peers;
  return cached("wheels", [peers.path, WHEELS], (folder) => {
    const download = ["-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:", "--dest", folder];
    for (const wheel of WHEELS) run(executableIn(peers.path), ...download, wheel);
  });
}

/** The wheels of real build back ends, with all that they need. */
export function prepareBackends(peers: Tool): Tool {
  if (peers.missing) return peers;
  return cached("backends", [peers.path, BACKENDS], (folder) => {
    run(
      executableIn(peers.path),
      "-m",
      "pip",
      "download",
      "--quiet",
      "--only-binary=:all:",
      "--dest",
      folder,
      ...BACKENDS,
    );
  });
}

export function findProgram(name: string, ...words: string[]): Tool {
  try {
    run(name, ...words);
    return { path: name };
  } catch {
    return { missing: `${name} is not on PATH` };
  }
}
