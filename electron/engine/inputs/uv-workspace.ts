import { readdir } from "node:fs/promises";
import path from "node:path";
import * as z from "zod";
import { normalizeName } from "../../../shared/packaging/name";
import { readTextFile } from "./text-file";
import { parseTomlFile } from "./toml-file";

const schema = z.object({
  project: z.object({ name: z.string() }).optional(),
  tool: z
    .object({
      uv: z.object({ workspace: z.object({ members: z.array(z.string()).default([]) }).optional() }).optional(),
    })
    .optional(),
});

function pyprojectIn(folder: string): Promise<z.infer<typeof schema> | undefined> {
  return readTextFile(path.join(folder, "pyproject.toml"))
    .then(({ text }) => parseTomlFile(text, folder).checked(schema))
    .catch(() => undefined);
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
  const members = (await pyprojectIn(folder))?.tool?.uv?.workspace?.members;
  if (!members) return path.dirname(folder) === folder ? undefined : findWorkspaceMember(name, path.dirname(folder));
  for (const member of [
    folder,
    ...(await Promise.all(members.map((each) => expand(folder, each.split("/"))))).flat(),
  ]) {
    if (normalizeName((await pyprojectIn(member))?.project?.name ?? "") === normalizeName(name)) return member;
  }
  return undefined;
}
