// The manifests and locks that -r takes. To add one, write its reader and list it here.
// Any other file is read as a list in pip's format.

import path from "node:path";
import { isPipfile, type Tool } from "../../../../shared/model";
import { scriptBlock } from "../../../../shared/packaging";
import type { LockReader, Reader } from "./reader";

/** Readers are loaded late, since building their schemas would slow every start. */
export type Format = {
  /** As messages call it. */
  name: string;
  /** Its usual file names. */
  filename: RegExp;
  /** What marks a text as one. */
  content: Pick<RegExp, "test">;
  tool?: Tool;
} & ({ isLock: false; load(): Promise<Reader> } | { isLock: true; load(): Promise<LockReader>; manifest: string });

const manifest = (name: string, filename: RegExp, content: Format["content"], load: () => Promise<Reader>): Format => ({
  name,
  filename,
  content,
  load,
  isLock: false,
});
const lock = (
  name: string,
  filename: RegExp,
  content: RegExp,
  load: () => Promise<LockReader>,
  tool?: Tool,
): Format => ({
  name,
  filename,
  content,
  load,
  tool,
  isLock: true,
  manifest: tool === "pipenv" ? "Pipfile" : "pyproject.toml",
});

/** A text is of the first that it fits. A lock may have a [tool] table too, and Poetry's has a lock-version. */
const FORMATS: Format[] = [
  lock(
    "uv.lock",
    /^(?:uv|.*\.py)\.lock$/,
    /^version = \d+\s+(?:revision = \d+\s+)?requires-python =/m,
    () => import("../locks/uv-lock"),
    "uv",
  ),
  lock(
    "poetry.lock",
    /^poetry\.lock$/,
    /^content-hash = |^\[metadata\]\s+lock-version = /m,
    () => import("../locks/poetry-lock"),
    "poetry",
  ),
  lock("pdm.lock", /^pdm\.lock$/, /^lock_version = /m, () => import("../locks/pdm-lock"), "pdm"),
  lock("Pipfile.lock", /^Pipfile\.lock$/, /"pipfile-spec"\s*:/, () => import("../locks/pipfile-lock"), "pipenv"),
  lock(
    "pylock.toml",
    /^pylock\.(?:.*\.)?toml$/,
    /^[^\S\r\n]*["']?lock-version["']?\s*=/m,
    () => import("../locks/pylock"),
  ),
  manifest("script", /\.pyw?$/, { test: (text) => scriptBlock(text) !== undefined }, () => import("./script")),
  manifest(
    "pyproject.toml",
    /^pyproject\.toml$/,
    /^[^\S\r\n]*\[+\s*(?:project|build-system|dependency-groups|tool)\s*[.\]]/m,
    () => import("./pyproject"),
  ),
  manifest("Pipfile", /^Pipfile$/, { test: isPipfile }, () => import("./pipfile")),
  manifest("setup.cfg", /^setup\.cfg$/, /^\[options[.\]]/m, () => import("./setup-cfg")),
  manifest("environment.yml", /^environment.*\.ya?ml$/, /^dependencies:/m, () => import("./conda")),
];

/** By what it holds or, where that says nothing, by its name. It need not be valid. */
export function formatOf(text: string, location = ""): Format | undefined {
  const name = path.basename(location.replace(/\?.*/s, ""));
  const isAlike = (format: Format): boolean =>
    /\.toml$/i.test(name) && name.toLowerCase().includes(format.name.replace(/\.toml$/, ""));
  // A setup.py has no block, and a list says what to do with it.
  const isNamed = (format: Format): boolean => format.filename.test(name) && name !== "setup.py";
  return FORMATS.find(({ content }) => content.test(text)) ?? FORMATS.find(isNamed) ?? FORMATS.find(isAlike);
}

/** The locks among these file names, in the order of their formats. */
export function locksAmong(names: readonly string[]): { name: string; tool?: Tool; manifest: string }[] {
  return FORMATS.flatMap((format) =>
    format.isLock
      ? names
          .filter((name) => format.filename.test(name))
          .map((name) => ({ name, tool: format.tool, manifest: manifestOfLock(name, format) }))
      : [],
  );
}

/** The name of the manifest beside a lock. */
export function manifestOfLock(name: string, format: Format & { isLock: true }): string {
  return /^(.*\.py)\.lock$/.exec(name)?.[1] ?? format.manifest;
}
