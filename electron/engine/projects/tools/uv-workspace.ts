import { readdir } from "node:fs/promises";
import path from "node:path";
import { getOrCreate, unique } from "../../../../shared/collections";
import { matchesGlob } from "../../../../shared/text";
import type { Collector } from "../model/collector";
import { type PyprojectFile, pyprojectIn } from "../readers/pyproject-file";

/** A project that is in no workspace is the root of its own. */
export interface Workspace {
  root: PyprojectFile;
  /** With the root, if that is a project. */
  members: PyprojectFile[];
}

/** Each member asks for its workspace, and there may be hundreds. */
const membersByRoot = new WeakMap<Collector, Map<string, Promise<PyprojectFile[]>>>();

async function expand(folder: string, [segment, ...rest]: string[]): Promise<string[]> {
  if (segment === undefined) return [folder];
  const entries = /[*?]/.test(segment) ? await readdir(folder, { withFileTypes: true }).catch(() => []) : undefined;
  const names = entries?.filter(
    (each) => !each.isFile() && !each.name.startsWith(".") && matchesGlob(each.name, segment),
  );
  const inside = (names ?? [{ name: segment }]).map((each) =>
    // A link could lead in a circle.
    expand(
      path.join(folder, each.name),
      segment === "**" && "isDirectory" in each && each.isDirectory() ? [segment, ...rest] : rest,
    ),
  );
  return (await Promise.all([...inside, segment === "**" ? expand(folder, rest) : []])).flat();
}

async function membersOf(root: PyprojectFile, collector: Collector): Promise<PyprojectFile[]> {
  const { members = [], exclude = [] } = root.data.tool?.uv?.workspace ?? {};
  const folders = async (patterns: string[]): Promise<string[]> =>
    (await Promise.all(patterns.map((each) => expand(root.folder, each.split("/").filter(Boolean))))).flat();
  const excluded = [root.folder, ...(await folders(exclude))];
  const files = [root];
  for (const folder of unique(await folders(members)).filter((each) => !excluded.includes(each)))
    files.push(...[(await pyprojectIn(folder, collector)) ?? []].flat());
  return files.filter(({ data }) => data.project?.name);
}

/** That of the nearest root above the project, if that lists it. */
export async function workspaceOf(file: PyprojectFile, collector: Collector): Promise<Workspace> {
  let root: PyprojectFile | undefined = file;
  for (let folder = file.folder; !file.url && !root?.data.tool?.uv?.workspace; ) {
    if (path.dirname(folder) === folder) break;
    folder = path.dirname(folder);
    root = await pyprojectIn(folder, collector);
  }
  const found = root;
  if (file.url || !found?.data.tool?.uv?.workspace) return { root: file, members: [] };
  const members = await getOrCreate(
    getOrCreate(membersByRoot, collector, () => new Map()),
    found.folder,
    () => membersOf(found, collector),
  );
  return found === file || members.some(({ folder }) => folder === file.folder)
    ? { root: found, members }
    : { root: file, members: [] };
}
