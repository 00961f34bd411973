// The commands that change an environment.

import { unique } from "../../shared/collections";
import { ExternallyManaged, StalePlan, UnknotError } from "../../shared/errors";
import { bystandersIn, describeOutcome, type Plan, type Resolution } from "../../shared/model";
import type { EnvironmentChoice, InstallMode } from "../../shared/protocol/schemas";
import { conflictReport, planReport } from "../../shared/reports";
import { listOf } from "../../shared/text";
import { type PlannedChange, readPackageLines, reviewInstall, reviewUndo, reviewUninstall } from "../engine/operations";
import { type SolveFlags, toChoice, toLaunch } from "./options";
import { announceFirstFix, withProject } from "./session";
import { canAsk, confirm, EXIT, note, print, report, terminalCall, warn } from "./terminal";

interface ChangeFlags extends EnvironmentChoice {
  dryRun?: boolean;
  format: "text" | "json";
}

const MAX_PLANS = 20;

/** Plans again if another process changed the environment first. Nobody approves a plan here, so a new one will do. */
async function replanning(flags: ChangeFlags, run: () => Promise<number>): Promise<number> {
  for (let plans = 1; ; plans++) {
    try {
      return await run();
    } catch (error) {
      const advice = `unknot install --venv .venv${flags.python ? ` --python "${flags.python}"` : ""} …`;
      if (error instanceof ExternallyManaged)
        throw new UnknotError(`${error.message}\nFor a virtual environment: ${advice}`);
      if (!(error instanceof StalePlan) || plans === MAX_PLANS) throw error;
      note("The environment has changed meanwhile, so the plan is made again.");
    }
  }
}

function show(plan: Plan, { format }: ChangeFlags): void {
  warn(plan.warnings);
  if (format === "text") print(planReport(plan));
}

export function installCommand(requirements: string[], flags: SolveFlags & ChangeFlags & InstallMode): Promise<number> {
  const { forceReinstall, ignoreInstalled, exact, compile, breakDependents, dryRun } = flags;
  const mode = { forceReinstall, ignoreInstalled, exact, compile, breakDependents };
  return withProject(flags, toLaunch(flags, requirements), (project, call) =>
    replanning(flags, async () => {
      const options = { ...call, onFixes: announceFirstFix(), mode, downloads: !dryRun };
      const { resolution, plan, commit } = await reviewInstall(project, toChoice(flags), options);
      warn(resolution.warnings);
      if (plan) show(plan, flags);
      else note([conflictReport(resolution), ...bystanderAdvice(resolution)].join("\n\n"));
      if (plan && commit && !dryRun) {
        warn((await commit(call)).warnings);
        note(`${describeOutcome(plan)}.`);
      }
      const status = !plan ? "conflict" : dryRun ? "planned" : "installed";
      report(flags, { status, plan: plan ?? null, resolution });
      return plan ? EXIT.success : EXIT.finding;
    }),
  );
}

function bystanderAdvice(resolution: Resolution): string[] {
  const names = bystandersIn(resolution);
  if (names.length === 0) return [];
  const them = names.length > 1 ? "them" : "it";
  return [
    `This would break ${listOf(names)}. To let ${them} move to any version, name ${them} too. To go ahead regardless, add --break-dependents.`,
  ];
}

interface UninstallFlags extends ChangeFlags {
  requirement?: string[];
  orphans?: boolean;
  yes?: boolean;
}

export async function uninstallCommand(names: string[] = [], flags: UninstallFlags): Promise<number> {
  if (names.length === 0 && !flags.requirement) throw new UnknotError("name the packages to uninstall, or use -r FILE");
  const { lines, warnings } = await readPackageLines(flags.requirement);
  warn(warnings);
  const call = terminalCall();
  const asks = canAsk() && !flags.yes && !flags.dryRun && flags.format === "text";
  return replanning(flags, async () => {
    const review = (orphans?: boolean): Promise<PlannedChange> =>
      reviewUninstall(toChoice(flags), { names, lines, orphans }, call);
    const first = await review(flags.orphans);
    const orphans = flags.orphans ? [] : (first.plan.orphans ?? []);
    const offer = `Nothing else needs ${listOf(orphans)}.`;
    const question = `${offer} Remove ${orphans.length > 1 ? "them" : "it"} too?`;
    const takesOrphans = asks && orphans.length > 0 && (await confirm(question, call.signal));
    const { plan, commit } = takesOrphans ? await review(true) : first;
    show(plan, flags);
    const dependents = unique(plan.unmet.filter(({ cause }) => cause === "install").map(({ from }) => from));
    if (dependents.length) warn([`this breaks ${listOf(dependents)}`]);
    if (dependents.length && asks && !(await confirm("Uninstall anyway?", call.signal))) {
      note("Nothing was removed.");
      return EXIT.finding;
    }
    if (!flags.dryRun) {
      await commit(call);
      note(plan.removals.length ? `${describeOutcome(plan)}.` : "Nothing to uninstall.");
    }
    const how = flags.dryRun ? "--orphans" : "Uninstall those by name, or next time add --orphans, which";
    if (orphans.length && !asks) note(`${offer} ${how} removes such packages too.`);
    report(flags, { status: flags.dryRun ? "planned" : "uninstalled", plan });
    return EXIT.success;
  });
}

export async function undoCommand(id: number | undefined, flags: ChangeFlags): Promise<number> {
  const call = terminalCall();
  // Not planned again: after another's change, the latest one is not the one that the user meant.
  const { plan, commit } = await reviewUndo(toChoice(flags), id, call);
  show(plan, flags);
  if (!flags.dryRun) {
    await commit(call);
    note(`${describeOutcome(plan)}.`);
  }
  report(flags, { status: flags.dryRun ? "planned" : "undone", plan });
  return EXIT.success;
}
