import { conflictReport, verificationReport } from "../../shared/reports";
import { resolveProject, verifyProject } from "../engine/operations";
import { type SolveFlags, toLaunch } from "./options";
import { applyFix, chosenFix } from "./resolve";
import { withProject } from "./session";
import { EXIT, note, report, warn } from "./terminal";

interface VerifyFlags extends SolveFlags {
  format: "text" | "json";
  fix?: number;
}

export function verifyCommand(requirements: string[], flags: VerifyFlags): Promise<number> {
  return withProject({ ...flags, orEnvironment: true }, toLaunch(flags, requirements), async (project, call) => {
    const isEnvironment = project.environment !== undefined;
    const resolution = await resolveProject(project, { ...call, fixBudgetMs: 0 });
    warn(resolution.warnings);
    if (resolution.status === "conflict" && !isEnvironment) {
      note(conflictReport(resolution));
      note("Only what resolves can be verified. For fixes and their evidence, run unknot resolve --verify.");
      return EXIT.failure;
    }
    let verification = await verifyProject(project, call);
    const fixes = verification.remedies.flatMap((remedy) => remedy.fixes);
    if (flags.fix !== undefined) {
      const fixed = await applyFix(flags.fix, chosenFix(flags.fix, fixes), project);
      verification = await verifyProject(fixed, call);
    }
    warn(verification.warnings);
    report(flags, verification, `${verificationReport(verification)}\n`);
    if (flags.fix === undefined && fixes.length > 0 && !isEnvironment && flags.format === "text")
      note("To write a fix into your files, run this again with --fix NUMBER.");
    return verification.packages.some(({ verdict }) => verdict === "breaks") ? EXIT.finding : EXIT.success;
  });
}
