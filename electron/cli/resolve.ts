import path from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { UnknotError } from "../../shared/errors";
import type { Fix, Resolution } from "../../shared/model";
import type { CallOptions } from "../../shared/protocol/api";
import {
  conflictReport,
  evidenceLines,
  fixSteps,
  ruleEvidenceSections,
  toPylock,
  toRequirementsText,
  verificationReport,
} from "../../shared/reports";
import { count, indent, listOf } from "../../shared/text";
import {
  askEvidence,
  fixedProject,
  type OpenProject,
  openProject,
  PROJECT_FILENAME,
  readInputs,
  resolveProject,
  withEvidence,
  writeFix,
} from "../engine/operations";
import { readTextFile, relativeName, statOf } from "../engine/system";
import { type SolveFlags, toLaunch } from "./options";
import { announceFirstFix, noteHandover, withProject } from "./session";
import { deliver, EXIT, note, toJson, warn } from "./terminal";

interface ResolveFlags extends SolveFlags {
  format: "requirements" | "json" | "pylock";
  generateHashes?: boolean;
  keepRefs?: boolean;
  emitIndexUrl?: boolean;
  output?: string;
  fix?: number;
  trace?: boolean;
  /** Without it, only a rule that is about to be written is read. */
  verify?: boolean;
}

function render(resolution: Resolution, flags: ResolveFlags): string {
  const { format, output, generateHashes: hashes, keepRefs, emitIndexUrl: indexes } = flags;
  if (format === "json") return toJson(resolution);
  if (format === "requirements") return toRequirementsText(resolution, { hashes, keepRefs, indexes });
  const checkouts = resolution.packages.filter(({ file }) => file?.source?.editable && "commit" in file.source);
  warn(checkouts.map(({ name }) => `pylock.toml cannot say that a repository is editable, so ${name} will not be`));
  const besideLock = (url: string): string => relativeName(path.dirname(output ?? "."), fileURLToPath(url)) || ".";
  return toPylock(resolution, { pathOf: output === undefined ? fileURLToPath : besideLock });
}

export async function resolveCommand(requirements: string[], flags: ResolveFlags, command: Command): Promise<number> {
  const isLock = /(?:^|[/\\])pylock\.(?:[^./\\]+\.)?toml$/.test(flags.output ?? "");
  const options: ResolveFlags =
    isLock && command.getOptionValueSource("format") === "default" ? { ...flags, format: "pylock" } : flags;
  const { format, output, fix, trace, verify } = options;
  const earlier = output !== undefined && (await statOf(output))?.isFile() ? output : undefined;
  if (/(?:^|[/\\])(?:uv|poetry|pdm|Pipfile)\.lock$/.test(output ?? ""))
    throw new UnknotError(`${output} is another tool's lock, which Unknot does not write`);
  const launch = { ...toLaunch(options, requirements), earlierOutput: earlier };
  return withProject(options, launch, async (project, terminal) => {
    if (earlier) await requireNoInput(earlier, project, terminal);
    const allHashes = options.generateHashes || format === "pylock";
    const call = {
      ...terminal,
      onFixes: announceFirstFix(),
      allHashes,
      lockDepth: format === "json" || verify ? undefined : ("pins" as const),
    };
    const solve = async (subject: OpenProject, traced?: boolean): Promise<Resolution> => {
      const solved = await resolveProject(subject, { ...call, trace: traced });
      return verify ? withEvidence(subject, solved, call) : solved;
    };
    let resolution = await solve(project, trace);
    if (fix !== undefined && resolution.status === "conflict") {
      // After Ctrl+C the fixes are not the ones that the user was choosing from.
      call.signal?.throwIfAborted();
      const chosen = chosenFix(fix, resolution.fixes);
      if (verify !== false && !(await mayWrite(fix, chosen, project, call))) return EXIT.finding;
      resolution = await solve(await applyFix(fix, chosen, project));
    } else if (fix !== undefined) note("There is no conflict, so nothing was changed.");

    const resolved = resolution.status === "resolved";
    warn(resolution.warnings);
    if (earlier) await requireNotEmptied(earlier, resolution);
    // A best effort must never be taken for pins that work, so only JSON, which says so, is written for a conflict.
    if (resolved || format === "json") await deliver(render(resolution, options), output);
    const hint = resolution.fixes.length ? "\n\nTo write a fix into your files, run this again with --fix NUMBER." : "";
    if (resolved) note(`Resolved ${count(resolution.packages.length, "package")} for ${resolution.target.label}.`);
    else note(conflictReport(resolution) + hint);
    const { verification } = resolution;
    const read = [...ruleEvidenceSections(resolution), ...(verification ? [verificationReport(verification)] : [])];
    warn(verification?.warnings ?? []);
    if (read.length > 0) note(`\n${read.join("\n\n")}`);
    if (verification?.remedies.some(({ fixes }) => fixes.length > 0))
      note("To write one of these fixes into your files, run unknot verify --fix NUMBER.");
    if (!isLock || path.relative(resolution.project?.lock ?? ".", output ?? "") !== "") noteHandover(resolution);
    const breaks = verification?.packages.some(({ verdict }) => verdict === "breaks");
    return resolved && !breaks ? EXIT.success : EXIT.finding;
  });
}

async function requireNoInput(output: string, project: OpenProject, call: CallOptions): Promise<void> {
  const { requirements, constraints, rules, used, manifest } = await readInputs(project, call);
  const sources = [...used.files, ...[...requirements, ...constraints, ...rules].map(({ origin }) => origin.source)];
  // A project's own pylock.toml is there to be written again.
  const isOwnLock = !manifest?.lock?.tool && path.relative(manifest?.lock?.source ?? ".", output) === "";
  if (!isOwnLock && sources.some((source) => path.relative(source, output) === ""))
    throw new UnknotError(`${output} is one of the inputs, and -o would overwrite it`);
}

/** A file that seems to ask for nothing has more likely been misread, or cut short. */
async function requireNotEmptied(output: string, { packages, warningDetails }: Resolution): Promise<void> {
  const isUnread = packages.length === 0 && warningDetails.some(({ kind }) => kind === "empty-input");
  if (isUnread && /^[^#\s]/m.test((await readTextFile(output)).text))
    throw new UnknotError(`the input asks for nothing, so ${output} was left as it is; to start afresh, delete it`);
}

export function chosenFix(number: number, fixes: readonly Fix[]): Fix {
  const fix = fixes[number - 1];
  if (!fix) throw new UnknotError(`there is no fix ${number}: ${count(fixes.length, "fix was", "fixes were")} found`);
  return fix;
}

/** Reads the packages that a fix's rules would put side by side, and says what that finds. */
export async function mayWrite(number: number, fix: Fix, project: OpenProject, call: CallOptions): Promise<boolean> {
  if (fix.rules.length === 0) return true;
  const evidence = fix.evidence ?? (await askEvidence(project, { fix }, { ...call, fixBudgetMs: 0 }));
  const lines = indent(evidenceLines(evidence));
  if (evidence.verdict !== "breaks") note(`Read the code for fix ${number}:\n${lines}`);
  else
    note(
      `Fix ${number} was not written, since an import would fail:\n${lines}\nTo see the evidence on every fix, use --verify in place of --fix. To write this one anyway, add --no-verify.`,
    );
  return evidence.verdict !== "breaks";
}

export async function applyFix(number: number, fix: Fix, project: OpenProject): Promise<OpenProject> {
  const files = await writeFix(project, fix);
  note(`Wrote fix ${number} into ${listOf(files)}:\n${indent(fixSteps(fix))}`);
  if (project.file === undefined && !project.implied && files.includes(PROJECT_FILENAME))
    note("That new project holds your inputs and flags too. From now on, run unknot resolve with no arguments.");
  if (fix.python && project.launch.flags.target?.python)
    note("From now on, leave out --python-version: it would outrank the project.");
  // Whether a lock is stale depends on its manifest as that now stands.
  return project.known.inputs?.manifest && !fix.python
    ? openProject(project.engine, project.launch)
    : fixedProject(project, fix);
}
