import path from "node:path";
import type { Made } from "../../../../shared/model";
import { shellWord } from "../../../../shared/shell-word";
import { ARCHIVE } from "../../inventories";
import type { BaseFacts } from "../base/base-tree";
import { terminalScript } from "../portable/terminal";

/** A bundle is taken to another machine, so the command names no more of its path than its own folder. */
export function usageOf(output: string, top: string, isWindows: boolean, base?: BaseFacts): Made["usage"] {
  const isArchive = ARCHIVE.test(output);
  const folder = isArchive ? top : path.basename(output);
  const how = isArchive ? "unpack it and run" : "run this in its parent folder";
  const word = (text: string): string => shellWord(text, isWindows);
  if (base) {
    const script = `${isWindows ? ".\\" : "./"}${terminalScript(base).name}`;
    return {
      text: `To open a terminal with its Python on the target, ${how}:`,
      command: `cd ${word(folder)}\n${script}`,
    };
  }
  const options = `--no-index --find-links ${word(folder)} --require-hashes --no-deps`;
  return {
    text: `To install it on the target, ${how}:`,
    command: `pip install ${options} -r ${word(`${folder}/requirements.txt`)}`,
  };
}
