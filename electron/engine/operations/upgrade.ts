// Plans an upgrade. It changes nothing: write-upgrade.ts does that.
import { UnknotError } from "../../../shared/errors";
import {
  type Blocked,
  describeOrigin,
  type Evidence,
  type Fix,
  type Resolution,
  type Upgrade,
  type UpgradeGoals,
  withWarnings,
} from "../../../shared/model";
import { contains, describedTarget, formatSpecifier, pythonOf } from "../../../shared/packaging";
import { inputsForTarget } from "../projects";
import type { Problem } from "../resolve";
import { concealAll } from "../system";
import { type Planned, parseGoals, upgrade } from "../upgrade";
import { type AdvisoryCall, advisoriesFor } from "./advisories";
import { readInputs, withProblem } from "./choose";
import type { OpenProject } from "./open";
import { resolveProject } from "./resolve";
import { statusOf } from "./status";
import { startOf } from "./upgrade-start";
import { askEvidence, breakingLast } from "./verify";

export interface PlannedUpgrade {
  upgrade: Upgrade;
  /** The project as it would be afterwards, already solved. Any operation takes it. */
  after: OpenProject;
}

export interface UpgradeCall extends AdvisoryCall {
  /** How long to look for a smaller plan. */
  searchBudgetMs?: number;
  /** False leaves the fixes without evidence, so that no package's code is fetched. */
  verify?: boolean;
  /** Gets the plan before its fixes are looked for, and again as they and their evidence arrive. */
  onPlan?(upgrade: Upgrade): void;
}

export async function planUpgrade(
  project: OpenProject,
  asked: UpgradeGoals,
  call: UpgradeCall,
): Promise<PlannedUpgrade> {
  const goals = parseGoals(asked);
  const quietly = { signal: call.signal, onProgress: call.onProgress };
  const advisories = await advisoriesFor(project, {
    ...quietly,
    fetchAdvisories: goals.secure ? call.fetchAdvisories : "never",
  });
  if (goals.secure && !advisories) throw new UnknotError("there is no copy of the advisories yet; fetch one first");

  return withProblem(project, quietly, async (given, scoped) => {
    const start = await startOf(project, given, scoped);
    const problem =
      asked.toPython === undefined ? start.problem : await onPython(project, start.problem, asked.toPython, call);
    const outOfRange = asked.toPython === undefined ? [] : pythonRangeBlocks(problem);
    const withStatus = await statusOf(afterwards(project, problem, asked), problem, call);
    const toUpgrade = ({ plan }: Planned, resolution: Resolution): Upgrade =>
      concealAll({
        ...withWarnings(resolution, [...start.warnings, ...((goals.secure && advisories?.warnings) || [])]),
        ...plan,
        blocked: [...outOfRange, ...plan.blocked],
        goals: asked,
        start: start.place,
        advisoryData: advisories?.data,
      });

    const planned = await upgrade(start, problem, goals, {
      ...scoped,
      advisories,
      fixBudgetMs: call.fixBudgetMs,
      searchBudgetMs: call.searchBudgetMs,
      onPlanned: (partial) => call.onPlan?.(toUpgrade(partial, withStatus(partial.resolved.resolution))),
    });
    const after = afterwards(project, problem, asked, planned);
    const { resolution } = planned.resolved;
    const isWhole = resolution.status === "resolved" && !call.signal?.aborted;
    const whole = toUpgrade(planned, isWhole ? await resolveProject(after, quietly) : withStatus(resolution));
    const isToRead = call.verify !== false && whole.fixes.length > 0;
    return { upgrade: isToRead ? await withFixEvidence(whole, after, call) : whole, after };
  });
}

async function onPython(project: OpenProject, problem: Problem, python: string, call: UpgradeCall): Promise<Problem> {
  const { inputs, source } = problem;
  const target = describedTarget(python, problem.target.platform);
  // These two were fitted to the earlier target. The project's own range of Pythons is told as a block.
  const { rules, warnings } = await readInputs(project, call);
  const fitted = await inputsForTarget({ ...inputs, rules, warnings, isForTarget: false }, target, source);
  const others = fitted.warnings.filter(({ kind }) => kind !== "target-mismatch");
  return { ...problem, target, inputs: { ...fitted, warnings: others, lockedIndexes: inputs.lockedIndexes } };
}

function pythonRangeBlocks({ inputs, target }: Problem): Blocked[] {
  const version = target.markers.python_version;
  return inputs.expectations.flatMap(({ python, origin }): Blocked[] => {
    if (!python || contains(python, pythonOf(target))) return [];
    const title = `The project itself is not for Python ${version}`;
    const explanation = `It asks for Python ${formatSpecifier(python)} (${describeOrigin(origin)}). Widen that range.`;
    return [
      {
        package: inputs.manifest?.name ?? "python",
        goal: "python",
        title,
        explanation,
        blockers: [],
        causes: [],
        fixes: [],
      },
    ];
  });
}

function afterwards(
  project: OpenProject,
  { inputs, target, preferences }: Problem,
  { toPython }: UpgradeGoals,
  planned?: Planned,
): OpenProject {
  const picks = [...(planned?.resolved.solution.picks ?? [])];
  const versions = new Map(picks.map(([name, { release }]) => [name, release.version]));
  const choices = { inputs, target, preferences: { ...preferences, versions } };
  return {
    ...project,
    ...(toPython !== undefined && { target: { ...project.target, python: toPython }, targetOrigin: undefined }),
    environment: undefined,
    known: { inputs, choices, found: project.known.found, baseline: planned?.resolved },
  };
}

/** Reads for one fix at a time. Once that is cancelled, the plan stands with the evidence that it has. */
async function withFixEvidence(plan: Upgrade, after: OpenProject, call: UpgradeCall): Promise<Upgrade> {
  const known = new Map<string, Evidence>();
  const judged = (fixes: readonly Fix[]): Fix[] =>
    breakingLast(fixes.map((fix) => ({ ...fix, evidence: known.get(JSON.stringify(fix)) })));
  const soFar = (): Upgrade => ({
    ...plan,
    fixes: judged(plan.fixes),
    blocked: plan.blocked.map((each) => ({ ...each, fixes: judged(each.fixes) })),
    conflicts: plan.conflicts.map((each) => ({ ...each, fixes: judged(each.fixes) })),
  });
  const { signal, onProgress } = call;
  try {
    for (const fix of plan.fixes) {
      call.onPlan?.(soFar());
      known.set(JSON.stringify(fix), await askEvidence(after, { fix }, { signal, onProgress, fixBudgetMs: 0 }));
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
  return soFar();
}
