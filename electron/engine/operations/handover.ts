// Unknot writes no other tool's lock. It gives the command that makes the tool arrive at the same versions.

import path from "node:path";
import { present, unique } from "../../../shared/collections";
import {
  describeRule,
  type Handover,
  isDropped,
  type ProjectStatus,
  type Resolution,
  type Rule,
  TOOL_NAMES,
  type VersionChange,
} from "../../../shared/model";
import { contains, floorOf, parseRequirement } from "../../../shared/packaging";
import { listOf } from "../../../shared/text";
import { pythonsOf } from "../projects";
import { highest, Pace, type Pick, type Problem, type Resolved, type SolveOptions, tryOut } from "../resolve";
import { publicRule } from "../system";

/** Each takes a solve. */
const MOST_MOVES_CHECKED = 12;
const PIN_GROUP = "unknot-pins";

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

/** Whether a tool that keeps what it can, and takes the newest of the rest, has no other way to go. */
async function isInevitable(
  moves: VersionChange[],
  problem: Problem,
  { solution }: Resolved,
  options: SolveOptions,
): Promise<boolean> {
  if (moves.length > MOST_MOVES_CHECKED) return false;
  for (const { name, from } of moves) {
    const { project, position } = present(solution.picks.get(name));
    const allowed = solution.demands
      .filter(({ need }) => need.requirement.name === name)
      .reduce((set, { need }) => set & project.matching(need.accepts), project.ordinary);
    if (highest(allowed) !== position) return false;
    const requirement = parseRequirement(from === null ? name : `${name}==${from}`);
    if (from === null || !(allowed & project.matching([requirement]))) continue;
    const pin = { requirement, text: name, origin: { source: "the lock" }, hashes: [] };
    const inputs = { ...problem.inputs, constraints: [...problem.inputs.constraints, pin] };
    if (await tryOut({ ...problem, inputs }, new Pace(options))) return false;
  }
  return true;
}

/** Undefined if the lock is this result already. */
export async function handoverOf(
  status: ProjectStatus,
  problem: Problem,
  resolved: Resolved,
  options: SolveOptions,
): Promise<Handover | undefined> {
  const { kept } = problem.inputs;
  const rules = unseenRules(problem, resolved.resolution);
  if (!kept || status.stale.length + status.moves.length === 0) return undefined;
  const { tool } = kept.lock;
  const pickOf = (name: string): Pick => present(resolved.solution.picks.get(name));
  const moves = status.moves.filter(({ name, to }) => to !== null && !pickOf(name).release.distribution.file?.direct);
  const outside = problem.inputs.requirements.filter(
    ({ origin }) =>
      origin.line === undefined &&
      !origin.source.endsWith(kept.lock.source) &&
      !origin.source.includes(status.manifest),
  );
  const notes = outside.length
    ? [`First add ${listOf(unique(outside.map(({ text }) => text)))} to ${status.manifest}.`]
    : [];
  const toHandover = (command?: string, ...more: string[]): Handover => ({
    command,
    note: [...notes, ...more].join(" ") || undefined,
    unseenRules: rules,
  });
  if (!tool) return toHandover(undefined, `Write ${kept.lock.source} again with the tool that made it.`);
  if (rules.length && tool !== "uv")
    return toHandover(
      undefined,
      `${TOOL_NAMES[tool]} does not read Unknot's rules, so it cannot lock this result. Choose a fix that edits ${status.manifest}.`,
    );
  if (tool === "uv") {
    const oldest = floorOf(pythonsOf(problem.inputs));
    // uv locks for every Python of the project, and an older one may need an older release.
    const options = moves.map(({ name, to }) => {
      const isForAll =
        (!oldest || contains(pickOf(name).metadata.requiresPython, oldest)) &&
        kept.lock.entries.filter((each) => each.name === name).length < 2;
      return isForAll ? ` -P ${name}==${to}` : ` -P "${name}<=${to}"`;
    });
    const script = status.manifest.endsWith(".py") ? ` --script "${path.basename(status.manifest)}"` : "";
    return toHandover(`uv lock${script}${options.join("")}`);
  }
  const isPlain = await isInevitable(moves, problem, resolved, options);
  if (tool === "poetry" && isPlain) return toHandover("poetry lock");
  const pins = moves.map(({ name, to }) => `${name}==${to}`);
  // Poetry takes a version only from its manifest. It then keeps it for as long as it fits.
  if (tool === "poetry")
    return toHandover(
      `poetry add --lock --group ${PIN_GROUP} ${pins.join(" ")}`,
      `Then delete the group ${PIN_GROUP} from ${status.manifest}, and run poetry lock.`,
    );
  const caveat = isPlain
    ? []
    : [
        `${TOOL_NAMES[tool]} may choose otherwise. For exactly this result, add ${listOf(pins)} to ${status.manifest} first.`,
      ];
  return toHandover(tool === "pdm" ? "pdm lock --update-reuse" : "pipenv upgrade --lock-only", ...caveat);
}
