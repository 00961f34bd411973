// Runs what reading has only looked at: it imports the chosen releases, or runs the user's command with them.

import { UnknotError } from "../../../shared/errors";
import {
  type CodeFinding,
  DEFAULT_TIME_LIMITS,
  type Verification,
  type VerifiedPackage,
  versionChanges,
  versionsByName,
  withWarnings,
} from "../../../shared/model";
import { type Chosen, runTrial, type TriedPackage } from "../install";
import { type ResolverCall, resolve } from "../resolve";
import { concealAll } from "../system";
import { choose, chooseForTrial, readInputs } from "./choose";
import type { OpenProject } from "./open";

export interface TryCall extends ResolverCall {
  /** A program and its arguments, to run in place of the imports. No shell reads them. */
  command?: string[];
  /** For each import, or for the command. */
  timeLimitSeconds?: number;
}

/** Adds to what reading found. This runs packages' code, and is no sandbox: the caller has the user's consent. */
export async function tryProject(project: OpenProject, read: Verification, call: TryCall): Promise<Verification> {
  const words = call.command?.length ? call.command : undefined;
  const limitSeconds = call.timeLimitSeconds ?? DEFAULT_TIME_LIMITS[words ? "command" : "import"];
  if (!(limitSeconds > 0)) throw new UnknotError("the time limit must be more than 0 seconds");
  if (words?.[0] === "" || words?.some((word) => word.includes("\0")))
    throw new UnknotError("the command is empty, or has a NUL character in it");
  const interpreter = await chooseForTrial(project, call);
  const { preferences } = await choose(project, call);
  const isInstalled = project.environment !== undefined;
  // A window's working folder has nothing to do with its project.
  const cwd = (!project.reading.inTerminal && project.sources[0]?.folder) || process.cwd();
  const request = {
    interpreter,
    chosen: isInstalled ? undefined : { inputs: await readInputs(project, call), packages: read.packages },
    names: read.packages.map(({ name }) => name),
    withoutRules: async () => (isInstalled ? undefined : withoutRules(project, read, call)),
    command: words && { words, cwd },
    limitSeconds,
  };
  const { trial, packages, warnings } = await runTrial(project.engine, request, { ...call, preferences });
  const tried = read.packages.map((each) => withTrial(each, packages.get(each.name)));
  return concealAll(withWarnings({ ...read, packages: tried, trial }, warnings));
}

async function withoutRules(project: OpenProject, read: Verification, call: ResolverCall): Promise<Chosen | undefined> {
  const given = await readInputs(project, call);
  // An index rule stays. Without it, a stranger's package of the same name could be run.
  const rules = given.rules.filter(({ rule }) => rule.kind === "index" || rule.enabled === false);
  if (rules.length === given.rules.length) return undefined;
  const inputs = { ...given, rules };
  const { target, preferences } = await choose(project, call);
  const { signal, onProgress } = call;
  const { resolution } = await project.engine.withProblem(inputs, target, { signal, onProgress, preferences }, resolve);
  const differs = versionChanges(versionsByName(read.packages), versionsByName(resolution.packages)).length > 0;
  return resolution.status === "resolved" && differs ? { inputs, packages: resolution.packages } : undefined;
}

function withTrial(read: VerifiedPackage, tried?: TriedPackage): VerifiedPackage {
  if (!tried) return read;
  const { trial, imported } = tried;
  // Reading took the import for certain to fail, and it did not.
  const isRefuted = ({ verdict, chain: [first = ""] }: CodeFinding): boolean =>
    verdict === "breaks" && imported.has(first);
  const findings = read.findings
    .map((each): CodeFinding => (isRefuted(each) ? { ...each, verdict: "suspect", doubt: "dynamic" } : each))
    .sort((a, b) => Number(b.verdict === "breaks") - Number(a.verdict === "breaks"));
  const verdict = trial.failures.some(({ counts }) => counts)
    ? "breaks"
    : read.findings.some(isRefuted)
      ? (findings[0]?.verdict ?? read.verdict)
      : read.verdict;
  return { ...read, verdict, findings, trial };
}
