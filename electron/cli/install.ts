// The commands that change an environment.

import { unique } from "../../shared/collections";
import { ExternallyManaged, StalePlan, UnknotError } from "../../shared/errors";
import { describeOutcome, type Plan } from "../../shared/model/plan";
import { bystandersIn, describeOrigin, type Resolution } from "../../shared/model/resolution";
import { markerHolds } from "../../shared/packaging/marker";
import type { EnvironmentChoice, InstallMode } from "../../shared/protocol/schemas";
import { conflictReport } from "../../shared/reports/conflicts";
import { planReport } from "../../shared/reports/plan";
import { listOf } from "../../shared/text";
import { gatherInputs } from "../engine/inputs/gather";
import { UNNAMED } from "../engine/inputs/inputs";
import { commit } from "../engine/install/commit";
import { planUndo, undo } from "../engine/install/undo";
import { planUninstall } from "../engine/install/uninstall";
import { locateEnvironment } from "../engine/python/environment";
import { flagSource } from "../worker/launch";
import { type SolveFlags, toChoice } from "./options";
import { withSession } from "./session";
import { canAsk, confirm, EXIT, interruption, note, print, showProgress, toJson, warn } from "./terminal";

interface ChangeFlags extends EnvironmentChoice {
  dryRun?: boolean;
  format: "text" | "json";
}

const MAX_PLANS = 20;

/** Whoever had the lock first has outdated the plan. Nobody has reviewed that here, so a new one will do. */
async function replanning(flags: ChangeFlags, run: () => Promise<number>): Promise<number> {
  for (let plans = 1; ; plans++) {
    try {
      return await run();
    } catch (error) {
      if (error instanceof ExternallyManaged)
        throw new UnknotError(
          `${error.message}\nFor a virtual environment: unknot install --venv .venv${flags.python ? ` --python "${flags.python}"` : ""} …`,
        );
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
  return withSession(flags, requirements, ({ engine, inputs, call, preferences }) =>
    replanning(flags, async () => {
      const { resolution, plan, job } = await engine.review(inputs, toChoice(flags), {
        ...call,
        preferences,
        mode,
        downloads: !dryRun,
      });
      warn(resolution.warnings);
      if (plan) show(plan, flags);
      else note([conflictReport(resolution), ...bystanderAdvice(resolution)].join("\n\n"));
      if (job && !dryRun) {
        warn(await engine.install(job, call));
        note(`${describeOutcome(job.plan)}.`);
      }
      const status = !plan ? "conflict" : dryRun ? "planned" : "installed";
      if (flags.format === "json") print(toJson({ schema: 1, status, plan: plan ?? null, resolution }));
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

export async function uninstallCommand(given: string[], flags: UninstallFlags): Promise<number> {
  if (given.length === 0 && !flags.requirement) throw new UnknotError("name the packages to uninstall, or use -r FILE");
  const source = flagSource({ flags: { "requirement-files": flags.requirement } });
  const lines = (await gatherInputs([source], { isolated: true, inTerminal: true })).requirements;
  const unnamed = lines.filter(({ requirement }) => requirement.name === UNNAMED);
  warn(unnamed.map(({ text, origin }) => `${describeOrigin(origin)}: ${text} names no package, and is passed over`));
  const call = { signal: interruption(), onProgress: showProgress };
  const asks = canAsk() && !flags.yes && !flags.dryRun && flags.format === "text";
  return replanning(flags, async () => {
    const environment = await locateEnvironment(toChoice(flags), "change", call);
    const applying = lines.filter(
      (line) => !unnamed.includes(line) && markerHolds(line.requirement.marker, environment.interpreter.markers),
    );
    const names = [...given, ...applying.map(({ requirement }) => requirement.name)];
    let job = await planUninstall(environment, names, flags.orphans);
    const orphans = flags.orphans ? [] : (job.plan.orphans ?? []);
    const offer = `Nothing else needs ${listOf(orphans)}.`;
    const takesOrphans =
      asks &&
      orphans.length > 0 &&
      (await confirm(`${offer} Remove ${orphans.length > 1 ? "them" : "it"} too?`, call.signal));
    if (takesOrphans) job = await planUninstall(environment, names, true);
    const { plan } = job;
    show(plan, flags);
    const dependents = unique(plan.unmet.filter(({ cause }) => cause === "install").map(({ from }) => from));
    if (dependents.length) warn([`this breaks ${listOf(dependents)}`]);
    if (dependents.length && asks && !(await confirm("Uninstall anyway?", call.signal))) {
      note("Nothing was removed.");
      return EXIT.finding;
    }
    if (!flags.dryRun) {
      await commit(job, { ...call, record: { action: "uninstall" } });
      note(plan.removals.length ? `${describeOutcome(plan)}.` : "Nothing to uninstall.");
    }
    if (orphans.length && !asks)
      note(
        `${offer} ${flags.dryRun ? "--orphans removes" : "Uninstall those by name, or next time add --orphans, which removes"} such packages too.`,
      );
    if (flags.format === "json") print(toJson({ schema: 1, status: flags.dryRun ? "planned" : "uninstalled", plan }));
    return EXIT.success;
  });
}

export async function undoCommand(id: number | undefined, flags: ChangeFlags): Promise<number> {
  const call = { signal: interruption(), onProgress: showProgress };
  // Not planned again: after another's change, the latest one is not the one that the user meant.
  const job = await planUndo(await locateEnvironment(toChoice(flags), "change", call), id);
  const { plan } = job;
  show(plan, flags);
  if (!flags.dryRun) {
    await undo(job, call);
    note(`${describeOutcome(plan)}.`);
  }
  if (flags.format === "json") print(toJson({ schema: 1, status: flags.dryRun ? "planned" : "undone", plan }));
  return EXIT.success;
}
