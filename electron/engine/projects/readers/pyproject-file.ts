import path from "node:path";
import { pathToFileURL } from "node:url";
import { getOrCreate } from "../../../../shared/collections";
import { messageOf, UnknotError } from "../../../../shared/errors";
import { toWarning } from "../../../../shared/model";
import { displayPath, parseTomlFile, type TomlFile } from "../../system";
import type { Collector } from "../model/collector";
import { type Pyproject, pyprojectSchema } from "./pyproject-schema";
import type { InputFile } from "./reader";

export interface PyprojectFile extends Pick<InputFile, "text" | "source" | "folder" | "url"> {
  toml: TomlFile;
  data: Pyproject;
}

export function parsePyproject({ text, source, folder, url }: Omit<PyprojectFile, "toml" | "data">): PyprojectFile {
  const toml = parseTomlFile(text, source);
  return { text, source, folder, url, toml, data: toml.checked(pyprojectSchema) };
}

/** Each member of a workspace asks for its root's, and the lock asks for them all again. */
const filesByFolder = new WeakMap<Collector, Map<string, Promise<PyprojectFile | undefined>>>();

/** That of another folder than the input's own. One that cannot be read is a warning, since it may name a private index. */
export function pyprojectIn(folder: string, collector: Collector): Promise<PyprojectFile | undefined> {
  const files = getOrCreate(filesByFolder, collector, () => new Map());
  return getOrCreate(files, folder, () => readPyprojectIn(folder, collector));
}

async function readPyprojectIn(folder: string, collector: Collector): Promise<PyprojectFile | undefined> {
  const file = path.join(folder, "pyproject.toml");
  try {
    const text = await collector.textIfAny(file);
    return text === undefined ? undefined : parsePyproject({ text, source: displayPath(file), folder });
  } catch (error) {
    if (!(error instanceof UnknotError)) throw error;
    const text = `The settings of another project were not read: ${messageOf(error).split("\n")[0]}`;
    if (collector.isNew(text)) collector.inputs.warnings.push(toWarning("ignored-input", text));
    return undefined;
  }
}

/** Replaces what Hatch and PDM write for the project's own folder. */
export function withProjectRoot(written: string, folder: string): string {
  return written.replace(/\{root:uri\}|file:\/\/\/?\$\{PROJECT_ROOT\}/g, () => pathToFileURL(folder).href);
}
