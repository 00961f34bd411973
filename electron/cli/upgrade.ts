import type { Upgrade, UpgradeGoals } from "../../shared/model";
import type { CallOptions } from "../../shared/protocol/api";
import { fixSteps, isReached, upgradeMarkdown, upgradeReport } from "../../shared/reports";
import { count, indent, listOf } from "../../shared/text";
import {
  fixedProject,
  nextStep,
  type OpenProject,
  type PlannedUpgrade,
  planUpgrade,
  writeUpgrade,
} from "../engine/operations";
import { type SolveFlags, toLaunch } from "./options";
import { applyFix, chosenFix, mayWrite } from "./resolve";
import { withProject } from "./session";
import { EXIT, note, report, warn } from "./terminal";

interface UpgradeFlags extends SolveFlags, Pick<UpgradeGoals, "toPython" | "all" | "allowDowngrades"> {
  format: "text" | "json" | "markdown";
  secure?: boolean;
  /** In days. */
  minAge?: number;
  searchTime?: number;
  fix?: number;
  verify: boolean;
  write?: boolean;
}

export function upgradeCommand(packages: string[], flags: UpgradeFlags): Promise<number> {
  const { secure, toPython, all, allowDowngrades, minAge: minAgeDays, searchTime, fix, verify, write } = flags;
  const goals = { packages, secure, toPython, all, allowDowngrades, minAgeDays };
  return withProject(
    { ...flags, orEnvironment: flags.lock === undefined },
    toLaunch(flags),
    async (opened, terminal) => {
      const searchBudgetMs = searchTime === undefined ? undefined : searchTime * 1000;
      const call = { ...terminal, searchBudgetMs, verify, onPlan: announcePlan() };
      let project = opened;
      let planned = await planUpgrade(project, goals, call);
      // After Ctrl+C neither the plan nor its fixes are what the user has seen.
      if (fix !== undefined || write) call.signal?.throwIfAborted();
      if (fix !== undefined) {
        const chosen = chosenFix(fix, planned.upgrade.fixes);
        if (write && verify && !(await mayWrite(fix, chosen, planned.after, call))) return EXIT.finding;
        if (!write) note(`Planning with fix ${fix}, which is not written:\n${indent(fixSteps(chosen))}`);
        project = write ? await applyFix(fix, chosen, project) : fixedProject(project, chosen);
        planned = await planUpgrade(project, goals, call);
        if (write) call.signal?.throwIfAborted();
      }

      const { upgrade } = planned;
      const isWritten = write && upgrade.status === "resolved";
      const outcome = isWritten ? await writeUpgrade(project, planned, call) : undefined;
      warn([...upgrade.warnings, ...(outcome?.warnings ?? [])]);
      const text = (flags.format === "markdown" ? upgradeMarkdown : upgradeReport)(upgrade);
      report(flags, { ...upgrade, written: outcome?.written }, `${text}\n`);
      if (outcome?.written.length) note(`Wrote ${listOf(outcome.written)}.`);
      else if (write) note(`The plan was not written${isWritten ? "" : ", since it cannot be installed"}.`);
      const next = outcome ? outcome.next : await adviceOn(project, planned, call);
      if (next) note(next);
      if (upgrade.fixes.length > 0 && fix === undefined) note("To plan with a fix, add --fix NUMBER.");
      return isReached(upgrade) ? EXIT.success : EXIT.finding;
    },
  );
}

async function adviceOn(project: OpenProject, planned: PlannedUpgrade, call: CallOptions): Promise<string | undefined> {
  const { changes, status, start } = planned.upgrade;
  if (status === "conflict" || call.signal?.aborted) return undefined;
  const toWrite = changes.length > 0 ? `To write this into ${start.path}, add --write.` : undefined;
  return (await nextStep(project, planned, call)) ?? toWrite;
}

function announcePlan(): (partial: Upgrade) => void {
  let announced = false;
  return ({ blocked, fixSearch }) => {
    if (announced || fixSearch !== "searching") return;
    announced = true;
    note(`Found a plan, with ${count(blocked.length, "goal")} blocked. Looking for fixes; Ctrl+C stops.`);
  };
}
