import path from "node:path";
import { fileURLToPath } from "node:url";
import { UnknotError } from "../../shared/errors";
import type { Resolution } from "../../shared/model/resolution";
import { conflictReport, fixSteps } from "../../shared/reports/conflicts";
import { toPylock, toRequirementsText } from "../../shared/reports/exports";
import { count, indent, listOf } from "../../shared/text";
import { PROJECT_FILENAME } from "../engine/inputs/project-file";
import { withProposal } from "../engine/resolve/fixes/fix";
import { relativeName, statOf } from "../engine/system/files";
import type { SolveFlags } from "./options";
import { type Session, withSession } from "./session";
import { deliver, EXIT, note, toJson, warn } from "./terminal";

interface ResolveFlags extends SolveFlags {
  format: "requirements" | "json" | "pylock";
  generateHashes?: boolean;
  keepRefs?: boolean;
  emitIndexUrl?: boolean;
  output?: string;
  fix?: number;
  trace?: boolean;
}

function render(resolution: Resolution, { format, output, ...options }: ResolveFlags): string {
  if (format === "json") return toJson(resolution);
  if (format === "requirements")
    return toRequirementsText(resolution, {
      hashes: options.generateHashes,
      keepRefs: options.keepRefs,
      indexes: options.emitIndexUrl,
    });
  const checkouts = resolution.packages.filter(({ file }) => file?.source?.editable && "commit" in file.source);
  warn(checkouts.map(({ name }) => `pylock.toml cannot say that a repository is editable, so ${name} will not be`));
  const besideLock = (url: string): string => relativeName(path.dirname(output ?? "."), fileURLToPath(url)) || ".";
  return toPylock(resolution, { pathOf: output === undefined ? fileURLToPath : besideLock });
}

export async function resolveCommand(requirements: string[], options: ResolveFlags): Promise<number> {
  const { format, output, fix, trace } = options;
  const earlier = output !== undefined && (await statOf(output))?.isFile() ? output : undefined;
  return withSession({ ...options, lock: options.lock ?? earlier }, requirements, async (session) => {
    const { requirements: lines, constraints, rules } = session.inputs;
    if (
      earlier &&
      [...lines, ...constraints, ...rules].some(({ origin }) => path.relative(origin.source, earlier) === "")
    ) {
      throw new UnknotError(`${earlier} is one of the inputs, and -o would overwrite it`);
    }
    const { target, preferences } = await session.locate();
    const call = { ...session.call, allHashes: options.generateHashes || format === "pylock" };
    let resolution = await session.engine.resolve(session.inputs, target, { ...call, preferences, trace });
    if (fix !== undefined && resolution.status === "conflict")
      resolution = await applyFix(fix, resolution, { ...session, call });
    else if (fix !== undefined) note("There is no conflict, so nothing was changed.");

    const resolved = resolution.status === "resolved";
    warn(resolution.warnings);
    // A best effort must never be taken for pins that work, so only JSON, which says so, is written for a conflict.
    if (resolved || format === "json") await deliver(render(resolution, options), output);
    if (resolved) note(`Resolved ${count(resolution.packages.length, "package")} for ${resolution.target.label}.`);
    else
      note(
        conflictReport(resolution) +
          (resolution.fixes.length ? "\n\nTo write a fix into your files, run this again with --fix NUMBER." : ""),
      );
    return resolved ? EXIT.success : EXIT.finding;
  });
}

async function applyFix(number: number, { fixes }: Resolution, session: Session): Promise<Resolution> {
  // After Ctrl+C the fixes are not the ones that the user was choosing from.
  session.call.signal?.throwIfAborted();
  const fix = fixes[number - 1];
  if (!fix) throw new UnknotError(`there is no fix ${number}: ${count(fixes.length, "fix was", "fixes were")} found`);
  const { writeFix } = await import("./write-fix");
  const files = await writeFix(fix, session.flags, session.projectFile);
  note(`Wrote fix ${number} into ${listOf(files)}:\n${indent(fixSteps(fix))}`);
  if (session.projectFile === undefined && files.includes(PROJECT_FILENAME)) {
    note("That new project holds your inputs and flags too. From now on, run unknot resolve with no arguments.");
  }
  if (fix.python && session.flags.target?.python)
    note("From now on, leave out --python-version: it would outrank the project.");
  const { target, preferences } = await session.locate(fix.python);
  return session.engine.resolve(withProposal(session.inputs, fix), target, { ...session.call, preferences });
}
