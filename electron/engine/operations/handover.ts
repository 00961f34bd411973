// Unknot writes no other tool's lock. It says how to make the tool arrive at the same versions.
import { unique } from "../../../shared/collections";
import {
  describeRule,
  type Handover,
  isDropped,
  type ProjectStatus,
  type Resolution,
  type Rule,
  TOOL_NAMES,
} from "../../../shared/model";
import { listOf } from "../../../shared/text";
import type { Lock } from "../projects";
import { hasOtherFiles, type Problem, type Resolved, type SolveOptions } from "../resolve";
import { publicRule } from "../system";
import { LOCK_COMMANDS } from "./lock-commands";

function unseenRules({ inputs }: Problem, { dependencies }: Resolution): Rule[] {
  const atWork = new Set(
    dependencies
      .flatMap((each) => (each.state === "overruled" || isDropped(each) ? (each.rules ?? []) : []))
      .map(describeRule),
  );
  return inputs.rules
    .filter(({ rule, tool }) => !tool && rule.enabled !== false)
    .map(publicRule)
    .filter((rule) => atWork.has(describeRule(rule)) || rule.kind === "index" || rule.kind === "ignore-python");
}

/** Undefined if the lock is this result already. */
export async function handoverOf(
  status: ProjectStatus,
  problem: Problem,
  resolved: Resolved,
  options: SolveOptions,
): Promise<Handover | undefined> {
  const { kept } = problem.inputs;
  if (!kept || (kept.unfit && status.stale.length === 0)) return undefined;
  const relocated = [...resolved.solution.picks].flatMap(([name, { release }]) => {
    const entry = kept.all.get(name);
    return entry && !resolved.catalog.user.isLocked(name) && hasOtherFiles(entry, release.distribution) ? name : [];
  });
  if (status.stale.length + status.moves.length + relocated.length === 0) return undefined;
  const outside = problem.inputs.requirements.filter(
    ({ origin }) =>
      origin.line === undefined &&
      !origin.source.endsWith(kept.lock.source) &&
      !origin.source.includes(status.manifest),
  );
  const handover = await handoverOfMoves({ ...status, lock: kept.lock, relocated }, problem, resolved, options);
  const first = outside.length
    ? `First add ${listOf(unique(outside.map(({ text }) => text)))} to ${status.manifest}.`
    : "";
  return { ...handover, note: [first, handover.note].filter(Boolean).join(" ") || undefined };
}

/** For any lock, be it the project's or not. */
export async function handoverOfMoves(
  {
    lock,
    manifest,
    moves: all,
    stale,
    relocated = [],
  }: Pick<ProjectStatus, "manifest" | "moves" | "stale"> & { lock: Lock; relocated?: string[] },
  problem: Problem,
  resolved: Resolved,
  options: SolveOptions,
): Promise<Handover> {
  const { tool } = lock;
  const rules = unseenRules(problem, resolved.resolution);
  const refusal = (note: string): Handover => ({ command: undefined, note, unseenRules: rules });
  if (!tool) return refusal(`Write ${lock.source} again with the tool that made it.`);
  if (rules.length && tool !== "uv")
    return refusal(
      `${TOOL_NAMES[tool]} does not read Unknot's rules, so it cannot lock this result. Choose a fix that edits ${manifest}.`,
    );
  const moves = all.filter(
    ({ name, to }) => to !== null && !resolved.solution.picks.get(name)?.release.distribution.file?.direct,
  );
  const hasRemovals = all.some(({ to }) => to === null);
  const relock = {
    lock,
    manifest,
    moves,
    relocated,
    hasRemovals,
    isStale: stale.length > 0,
    problem,
    resolved,
    options,
  };
  return { ...(await LOCK_COMMANDS[tool](relock)), unseenRules: rules };
}
