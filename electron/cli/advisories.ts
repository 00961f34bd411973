import { present } from "../../shared/collections";
import { whereAccepted } from "../../shared/model";
import { advisoriesMarkdown, advisoriesReport } from "../../shared/reports";
import { askAdvisories } from "../engine/operations";
import { type SolveFlags, toLaunch } from "./options";
import { withProject } from "./session";
import { EXIT, report, warn } from "./terminal";

interface AdvisoryFlags extends SolveFlags {
  format: "text" | "json" | "markdown";
}

export function advisoriesCommand(requirements: string[], flags: AdvisoryFlags): Promise<number> {
  const opening = { ...flags, orEnvironment: true, orInventory: true };
  return withProject(opening, toLaunch(flags, requirements), async (project, call) => {
    const found = present(await askAdvisories(project, call));
    warn(found.warnings);
    report(flags, found, (flags.format === "markdown" ? advisoriesMarkdown : advisoriesReport)(found));
    return found.hasConflicts || whereAccepted(found.packages, false).length ? EXIT.finding : EXIT.success;
  });
}
