import { conflictReport } from "../../shared/reports/conflicts";
import { planReport } from "../../shared/reports/plan";
import { count } from "../../shared/text";
import type { SolveFlags } from "./options";
import { withSession } from "./session";
import { EXIT, note, print, toJson, warn } from "./terminal";

interface InstallOptions extends SolveFlags {
  venv?: string;
  dryRun?: boolean;
  format: "text" | "json";
}

export function installCommand(requirements: string[], options: InstallOptions): Promise<number> {
  return withSession(options, requirements, async ({ engine, inputs, call, preferences }) => {
    const { resolution, plan, job } = await engine.review(
      inputs,
      { python: options.python, venv: options.venv },
      { ...call, preferences },
    );
    warn(resolution.warnings);
    if (!plan) note(conflictReport(resolution));
    else if (options.format === "text") print(planReport(plan));

    const commit = job !== undefined && !options.dryRun;
    if (commit) {
      warn(await engine.install(job, call));
      const { length } = job.plan.changes;
      note(length ? `Installed ${count(length, "package")}.` : "Nothing to install.");
    }
    const status = commit ? "installed" : plan ? "planned" : "conflict";
    if (options.format === "json") print(toJson({ schema: 1, status, plan: plan ?? null, resolution }));
    return plan ? EXIT.success : EXIT.finding;
  });
}
