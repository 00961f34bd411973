import { describeFound, type Resolution } from "../../shared/model";
import { handoverReport } from "../../shared/reports";
import { count } from "../../shared/text";
import {
  DEFAULT_FIX_BUDGET_MS,
  Engine,
  findProject,
  type Launch,
  type OpenProject,
  openProject,
  type SolveOptions,
} from "../engine/operations";
import { displayPath, withTemporaryFolder } from "../engine/system";
import { optimiseLater } from "./compiled";
import type { SolveFlags } from "./options";
import { note, terminalCall } from "./terminal";

/** Opens what a command's flags name, with an engine that lasts as long as the command runs. */
export function withProject(
  { cacheDir, fixTime, orEnvironment, orInventory }: SolveFlags & { orEnvironment?: boolean; orInventory?: boolean },
  launch: Launch,
  run: (project: OpenProject, call: SolveOptions) => Promise<number>,
): Promise<number> {
  const call = { ...terminalCall(), fixBudgetMs: fixTime === undefined ? DEFAULT_FIX_BUDGET_MS : fixTime * 1000 };
  async function runWith(folder: string | undefined): Promise<number> {
    const engine = new Engine({ cacheDir: folder, offline: launch.offline, isCacheTemporary: cacheDir === false });
    optimiseLater();
    try {
      const project = await openProject(engine, launch, { orEnvironment, orInventory });
      const found = project.inventory ? undefined : await findProject(project, call);
      if (found) note(describeFound(found.project));
      return await run(project, call);
    } finally {
      engine.close();
    }
  }
  return cacheDir === false ? withTemporaryFolder(runWith) : runWith(launch.cacheDir);
}

export function announceFirstFix(): (partial: Resolution) => void {
  let announced = false;
  return ({ conflicts, fixes }) => {
    if (announced || fixes.length === 0) return;
    announced = true;
    note(`Found ${count(conflicts.length, "conflict")} and a fix that works. Looking for better ones; Ctrl+C stops.`);
  };
}

/** Says how to make the project's own tool take a result. */
export function noteHandover({ project }: Resolution): void {
  if (project?.handover) note(handoverReport(project, project.handover, displayPath(project.folder)));
}
