// A portable bundle that is installed into has to stay movable.
import { readFileSync } from "node:fs";
import path from "node:path";
import type { Environment, Interpreter } from "../../environments";
import { MANIFEST, parseManifest } from "../../index";
import { attempt, realPlace } from "../../system";

/** The folder need not exist yet. */
function realFolder(folder: string, { prefix }: Interpreter): string {
  return path.join(realPlace(prefix), path.relative(prefix, folder));
}

/** Whether this is the site-packages that the manifest of a bundle around it names. */
export function isPortable({ kind, create, interpreter, folders }: Environment): boolean {
  if (kind !== "own" || create || interpreter.isVirtual) return false;
  const top = path.dirname(realPlace(interpreter.prefix));
  const file = path.join(top, MANIFEST);
  const site = attempt(() => parseManifest(readFileSync(file, "utf8"), file))?.base?.site;
  return site !== undefined && path.relative(path.join(top, site), realFolder(folders.purelib, interpreter)) === "";
}

/** The way from its scripts to its Python. */
export function relativeExecutable({ interpreter, folders }: Environment): string {
  return path.relative(realFolder(folders.scripts, interpreter), realPlace(interpreter.executable));
}
