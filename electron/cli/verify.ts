import { UnknotError } from "../../shared/errors";
import { commandFails, NO_SANDBOX } from "../../shared/model";
import { conflictReport, remedyFixes, verificationReport } from "../../shared/reports";
import { resolveProject, tryProject, verifyProject } from "../engine/operations";
import { type SolveFlags, toLaunch } from "./options";
import { applyFix, chosenFix } from "./resolve";
import { withProject } from "./session";
import { EXIT, note, report, warn } from "./terminal";

interface VerifyFlags extends SolveFlags {
  format: "text" | "json";
  fix?: number;
  run?: boolean;
  timeLimit?: number;
}

/** Commander gives what follows `--` as more arguments. */
function splitArguments(words: string[], { run, timeLimit }: VerifyFlags): [string[], string[]] {
  const dashes = process.argv.indexOf("--");
  const command = dashes < 0 ? [] : process.argv.slice(dashes + 1);
  if (!run && (command.length > 0 || timeLimit !== undefined))
    throw new UnknotError(`${command.length > 0 ? "a command after --" : "--time-limit"} needs --run`);
  if (dashes >= 0 && run && command.length === 0) throw new UnknotError("give a command after --, or leave that out");
  return [words.slice(0, words.length - command.length), command];
}

export function verifyCommand(words: string[], flags: VerifyFlags): Promise<number> {
  const [requirements, command] = splitArguments(words, flags);
  return withProject({ ...flags, orEnvironment: true }, toLaunch(flags, requirements), async (project, call) => {
    const isEnvironment = project.environment !== undefined;
    if (isEnvironment && flags.fix !== undefined)
      throw new UnknotError("--fix writes into a project's files. To change an environment, use unknot install");
    const resolution = await resolveProject(project, { ...call, fixBudgetMs: 0 });
    warn(resolution.warnings);
    if (resolution.status === "conflict" && !isEnvironment) {
      note(conflictReport(resolution));
      note("Only what resolves can be verified. For fixes and their evidence, run unknot resolve --verify.");
      report(flags, { target: resolution.target, packages: [], remedies: [], conflicts: resolution.conflicts });
      return EXIT.finding;
    }
    let verification = await verifyProject(project, call);
    const fixes = remedyFixes(verification.remedies);
    const fixed = flags.fix === undefined ? undefined : await applyFix(flags.fix, chosenFix(flags.fix, fixes), project);
    if (fixed) verification = await verifyProject(fixed, call);
    if (flags.run) {
      note(NO_SANDBOX);
      const trying = { ...call, command, timeLimitSeconds: flags.timeLimit };
      verification = await tryProject(fixed ?? project, verification, trying);
    }
    warn(verification.warnings);
    report(flags, verification, `${verificationReport(verification)}\n`);
    if (flags.fix === undefined && fixes.length > 0 && !isEnvironment && flags.format === "text")
      note("To write a fix into your files, run this again with --fix NUMBER.");
    const breaks = verification.packages.some(({ verdict }) => verdict === "breaks");
    return breaks || commandFails(verification.trial) ? EXIT.finding : EXIT.success;
  });
}
