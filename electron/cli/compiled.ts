// Spares a short run most of V8's compiling. The build keeps a bundle's bytecode beside it; another V8 passes over that.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { Script } from "node:vm";

function scriptOf(filename: string, cachedData?: Buffer): Script {
  const source = readFileSync(filename, "utf8");
  return new Script(`(function (require, __filename, __dirname) {${source}\n})`, { filename, cachedData });
}

function bytecodeOf(filename: string): Buffer | undefined {
  try {
    return readFileSync(`${filename}.bytecode`);
  } catch {
    return undefined;
  }
}

export function runCompiled(bundle: string): void {
  const filename = path.resolve(bundle);
  const script = scriptOf(filename, bytecodeOf(filename));
  script.runInThisContext()(createRequire(filename), filename, path.dirname(filename));
  // V8 compiles a function when it is first called, so the build runs a command and keeps what there is after it.
  if (isKeepingBytecode()) process.on("exit", () => writeFileSync(`${filename}.bytecode`, script.createCachedData()));
}

/** Before Node 22, V8 has no middle tier, and spends as long on optimising a command as on running it. */
export function optimiseLater(): void {
  // Bytecode holds only for the flags that it was made with, Node's own too. So this comes once all has been loaded.
  if (/^(?:10|11\.[0-3])\./.test(process.versions.v8) && !isKeepingBytecode())
    createRequire(__filename)("node:v8").setFlagsFromString("--interrupt-budget=400000");
}

function isKeepingBytecode(): boolean {
  return process.env.UNKNOT_KEEP_BYTECODE !== undefined;
}
