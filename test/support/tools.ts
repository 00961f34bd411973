// Real parts that tests need from a registry. They are fetched once into .cache/, which git ignores.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const ROOT = path.resolve(__dirname, "../..");
const CACHE = path.join(ROOT, ".cache");

export const PEERS = ["packaging==26.4", "pip==26.3.1", "pipdeptree==2.28.0", "pypiserver==2.4.3", "uv==0.13.15"];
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

/** Compiled code, namespace packages, .pth files, scripts, headers and data, with all that they need. */
export const VARIED_WHEELS = `cffi==2.1.1 coloredlogs==15.0.1 coverage==7.18.0 dill==0.4.1 docutils==0.23.2
  googleapis-common-protos==1.76.0 greenlet==3.5.6 humanfriendly==10.1 jaraco-functools==4.6.0 jaraco.classes==3.4.0
  jinja2==3.1.6 jmespath==1.1.0 markupsafe==3.0.4 more-itertools==11.2.1 ninja==1.13.2
  numpy==2.4.6 pandas==3.1.2 pip==26.3.1 protobuf==7.37.1 pybind11-global==3.1.0
  pycparser==3.12 pygments==2.21.0 python-dateutil==4.0.0 pytz==2026.6 pyyaml==6.0.5
  setuptools==84.2.1 tqdm==4.70.2 tzdata==2026.6 widgetsnbextension==4.0.16 zope-event==6.2
  zope-interface==8.7`.split(/\s+/);
export const PYTHON_VERSIONS = ["3.8", "3.9", "3.10", "3.11", "3.12", "3.13"];

/** A path, or the reason why there is none. */
export type Tool = { path: string; missing?: undefined } | { path?: undefined; missing: string };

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
      missing: `could not fetch the ${name}: ${String(Object(error).stderr || error)
        .trim()
        .split("\n")
        .at(-1)}`,
    };
  }
}

function virtualEnvironment(name: string, python: Tool, packages: string[]): Tool {
  if (python.missing !== undefined) return python;
  return cached(name, [python.path, packages], (folder) => {
    run(python.path, "-m", "venv", folder);
    run(executableIn(folder), "-m", "pip", "install", "--quiet", ...packages);
  });
}

/** With packaging, pip, pipdeptree, pypiserver and uv. */
export const preparePeers = (python: Tool): Tool => virtualEnvironment("peers", python, PEERS);
export const preparePoetry = (python: Tool): Tool => virtualEnvironment("poetry", python, ["poetry==2.5.3"]);

/** Each list is the arguments of one `pip download`. */
function downloaded(name: string, peers: Tool, lists: string[][]): Tool {
  if (peers.missing !== undefined) return peers;
  return cached(name, [peers.path, lists], (folder) => {
    for (const list of lists)
      run(
        executableIn(peers.path),
        "-m",
        "pip",
        "download",
        "--quiet",
        "--only-binary=:all:",
        "--dest",
        folder,
        ...list,
      );
  });
}

export function prepareVaried(peers: Tool) {
  return downloaded("varied", peers, [["--no-deps", ...VARIED_WHEELS]]);
}

export const SCIENCE = ["jupyterlab", "pandas", "scipy", "matplotlib", "scikit-learn"];

/** For the benchmark of reading code. botocore 1.29 brings urllib3 1, and the others urllib3 2. */
export function prepareScience(peers: Tool) {
  return downloaded("science", peers, [SCIENCE, ["botocore==1.29.31"]]);
}

export function prepareWheels(peers: Tool) {
  return {
    wheels: downloaded(
      "wheels",
      peers,
      WHEELS.map((wheel) => ["--no-deps", wheel]),
    ),
    varied: prepareVaried(peers),
    compiled: downloaded(
      "compiled",
      peers,
      PYTHON_VERSIONS.map((version) => [
        "--python-version",
        version,
        `MarkupSafe==${version === "3.8" ? "2.1.5" : "3.0.3"}`,
      ]),
    ),
    windows: downloaded("windows", peers, [
      [
        "--no-deps",
        "--platform=win_amd64",
        "--python-version=3.11",
        "MarkupSafe==3.0.3",
        "colorama==0.4.6",
        "tqdm==4.67.1",
      ],
    ]),
    backends: downloaded("backends", peers, [BACKENDS]),
  };
}

/** By version, from pyenv or PATH. */
export function findPythons() {
  const pyenv = path.join(process.env.PYENV_ROOT ?? path.join(os.homedir(), ".pyenv"), "versions");
  const installed = fs.existsSync(pyenv) ? fs.readdirSync(pyenv) : [];
  return Object.fromEntries(
    PYTHON_VERSIONS.map((version) => {
      const folder = installed.find((name) => name.startsWith(`${version}.`));
      return [version, folder ? path.join(pyenv, folder) : findProgram(`python${version}`, "--version").path];
    }),
  );
}

export function findProgram(name: string, ...words: string[]): Tool {
  try {
    run(name, ...words);
    return { path: name };
  } catch (error) {
    const { code, stderr } = Object(error);
    const [reason] = String(stderr).split("\n");
    return { missing: code === "ENOENT" ? `${name} is not on PATH` : `${name} ${words.join(" ")} fails: ${reason}` };
  }
}
