import { type RuleEffect, versionChanges } from "../../../shared/model";
import { contains, formatSpecifier } from "../../../shared/packaging";
import type { UserRule } from "../projects";
import {
  fits,
  isMet,
  Pace,
  type Problem,
  type Resolved,
  resolve,
  type Solution,
  type SolveOptions,
  solveOnly,
  versionsOf,
} from "../resolve";
import { publicRule } from "../system";
import { plainly } from "./holders";
import type { Subject } from "./subject";

/** For each rule: what it overrules now, and what a solve without it comes to. */
export async function ruleEffects(
  { baseline, problem }: Subject,
  { signal, onProgress }: SolveOptions,
  onEach?: (soFar: RuleEffect[]) => void,
): Promise<RuleEffect[]> {
  const outcomeOf = async (other: Problem): Promise<{ conflicts: number; solution?: Solution }> => {
    // Where all resolves now, any failure is the answer, and explaining it would take most of the time.
    if (baseline.resolution.status === "resolved") {
      const solution = await solveOnly(other, new Pace({ signal, onProgress }));
      return { conflicts: solution ? 0 : 1, solution };
    }
    const { resolution, solution } = await resolve(other, { signal, onProgress });
    return { conflicts: resolution.conflicts.length, solution };
  };
  const effects: RuleEffect[] = [];
  for (const each of problem.inputs.rules) {
    const common = { rule: publicRule(each), origin: each.origin };
    if (each.rule.enabled === false) {
      effects.push({ ...common, overrules: [], verdict: "off", without: [] });
      continue;
    }
    const rules = problem.inputs.rules.filter((other) => other !== each);
    const { conflicts, solution } = await outcomeOf({ ...problem, inputs: { ...problem.inputs, rules } });
    const moreConflicts = conflicts - baseline.resolution.conflicts.length;
    const without =
      moreConflicts || !solution ? [] : versionChanges(versionsOf(baseline.solution), versionsOf(solution));
    const verdict =
      moreConflicts > 0 ? "needed" : moreConflicts < 0 ? "conflicts" : without.length ? "changes" : "unneeded";
    effects.push({ ...common, overrules: overruledBy(each, baseline), verdict, without });
    onEach?.(effects);
  }
  return effects;
}

function overruledBy({ rule }: UserRule, { solution, catalog }: Resolved): RuleEffect["overrules"] {
  const declarations = solution.demands.flatMap((demand) => {
    const { requirement, rules } = demand.need;
    const { name } = requirement;
    const active = rules.find((each) => each.rule === rule);
    if (!active || !isMet(demand, solution) || fits(name, [requirement], solution)) return [];
    // Of several relax rules on one declaration, only those that admit the pick are at work.
    if (active.kind === "relax" && !fits(name, [active.subject], solution)) return [];
    const found = solution.picks.get(name)?.release.version.text;
    const { project, release } = demand.by ?? {};
    return { from: project?.name ?? null, version: release?.version.text, requirement: plainly(requirement), found };
  });
  const { python_full_version: python } = catalog.target.markers;
  const pythons = [...solution.picks.values()].flatMap(({ metadata: { name, version, requiresPython } }) =>
    catalog.user.rulebook.about(name, "ignore-python").some((each) => each.rule === rule) &&
    !contains(requiresPython, catalog.python)
      ? { from: name, version: version.text, requirement: `Python${formatSpecifier(requiresPython)}`, found: python }
      : [],
  );
  return [...declarations, ...pythons];
}
