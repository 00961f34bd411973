import { count } from "../../shared/text";
import { type InputOptions, toLaunch } from "./options";
import { conflictReport, planReport, toJson } from "./report";
import { withSession } from "./session";
import { EXIT, note, print, warn } from "./terminal";

interface InstallOptions extends InputOptions {
  venv?: string;
  dryRun?: boolean;
  format: "text" | "json";
}

export function installCommand(requirements: string[], options: InstallOptions): Promise<number> {
  return withSession(toLaunch(options, requirements), async ({ engine, inputs, call }) => {
    const { resolution, plan, job } = await engine.review(inputs, { python: options.python, venv: options.venv }, call);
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
