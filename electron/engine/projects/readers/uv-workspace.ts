import { readdir } from "node:fs/promises";
import path from "node:path";
import { normalizeName } from "../../../../shared/packaging";
import { displayPath, parseTomlFile, readTextFile, type TomlFile } from "../../system";
import { pyprojectSchema, type UvSettings } from "./pyproject-schema";

/** Undefined if there is none that can be read. Its faults are told if the project comes to be wanted. */
export async function pyprojectIn(
  folder: string,
): Promise<{ toml: TomlFile; name?: string; uv?: UvSettings } | undefined> {
  const file = path.join(folder, "pyproject.toml");
  try {
    const toml = parseTomlFile((await readTextFile(file)).text, displayPath(file));
    const { project, tool } = toml.checked(pyprojectSchema);
    return { toml, name: project?.name, uv: tool?.uv };
  } catch {
    return undefined;
  }
}

async function expand(folder: string, [segment, ...rest]: string[]): Promise<string[]> {
  if (segment === undefined) return [folder];
  const pattern = new RegExp(`^${segment.replace(/[^\w*]/g, "\\$&").replace(/\*+/g, ".*")}$`);
  const names = segment.includes("*")
    ? (await readdir(folder).catch(() => [])).filter((name) => pattern.test(name))
    : [segment];
  return (await Promise.all(names.map((name) => expand(path.join(folder, name), rest)))).flat();
}

/** The folder of a member of the uv workspace that this folder is in. */
export async function findWorkspaceMember(name: string, folder: string): Promise<string | undefined> {
  const members = (await pyprojectIn(folder))?.uv?.workspace?.members;
  if (!members) return path.dirname(folder) === folder ? undefined : findWorkspaceMember(name, path.dirname(folder));
  for (const member of [
    folder,
    ...(await Promise.all(members.map((each) => expand(folder, each.split("/"))))).flat(),
  ]) {
    if (normalizeName((await pyprojectIn(member))?.name ?? "") === normalizeName(name)) return member;
  }
  return undefined;
}
