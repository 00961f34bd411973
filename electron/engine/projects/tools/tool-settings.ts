// Which tool a pyproject.toml is for, and that tool's settings.
import { existsSync } from "node:fs";
import path from "node:path";
import type { Tool } from "../../../../shared/model";
import type { Offers } from "../../../../shared/protocol/api";
import type { Collector } from "../model/collector";
import { type PyprojectFile, pyprojectIn } from "../readers/pyproject-file";
import { readPdmSettings } from "./pdm";
import { readPoetrySources } from "./poetry-sources";
import { readUvSettings } from "./uv-settings";
import { type Workspace, workspaceOf } from "./uv-workspace";

export interface ToolProject {
  file: PyprojectFile;
  workspace: Workspace;
  tool?: Tool;
  chosen: Pick<Offers, "extras" | "groups">;
  /** Another project depends on it, so it says only where its own dependencies are. */
  isNested?: boolean;
}

/** By its lock or, with none or several, by its tables. */
export function toolOf({ data: { tool: tables = {} }, url }: PyprojectFile, { root }: Workspace): Tool | undefined {
  const has = (name: string): boolean => !url && existsSync(path.join(root.folder, name));
  const { poetry, pdm, uv } = tables;
  const configured = {
    uv: uv ?? root.data.tool?.uv ?? has("uv.toml"),
    poetry: poetry?.dependencies ?? poetry?.group ?? poetry?.source,
    // Many use PDM's build back end and nothing else of it.
    pdm: pdm?.source ?? pdm?.["dev-dependencies"] ?? pdm?.resolution ?? has("pdm.toml"),
  };
  const tools = ["uv", "poetry", "pdm"] as const;
  const locked = tools.filter((each) => has(`${each}.lock`));
  return (
    locked.find((each) => configured[each]) ??
    locked[0] ??
    tools.find((each) => configured[each]) ??
    (poetry && "poetry")
  );
}

export async function readToolSettings(project: ToolProject, collector: Collector): Promise<void> {
  await readPoetrySources(project, collector);
  await readPdmSettings(project, collector);
  for (const folder of await readUvSettings(project, collector)) await readLocalProject(folder, [], true, collector);
}

/** The settings of a project that a line names by its folder, as `-e .` does. */
export async function readLocalProject(
  folder: string,
  extras: readonly string[],
  isNested: boolean,
  collector: Collector,
): Promise<void> {
  const file = collector.isNew("local project", folder, extras, isNested) && (await pyprojectIn(folder, collector));
  if (!file) return;
  const workspace = await workspaceOf(file, collector);
  await readToolSettings(
    { file, workspace, tool: toolOf(file, workspace), chosen: { extras: [...extras], groups: [] }, isNested },
    collector,
  );
}
