// Whether chosen releases work together, as far as reading their code shows.
import { getOrCreate } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import {
  type CapEvidence,
  type Evidence,
  type Fix,
  parseRule,
  type Resolution,
  rankFixes,
  relaxingFix,
  type Verification,
  type WhatIf,
  warned,
} from "../../../shared/model";
import { count } from "../../../shared/text";
import type { Resolved, ResolverCall } from "../resolve";
import { concealAll, publicRule } from "../system";
import { type Change, evidenceFor, evidenceOn, solvedLineup, toPairs } from "../verify";
import { askWhatIf } from "./ask";
import { readInputs } from "./choose";
import type { OpenProject } from "./open";
import { withReading } from "./reading";

const verified = new WeakMap<OpenProject, Verification>();

/** What `verifyProject` last found in this project. */
export function lastVerification(project: OpenProject): Verification | undefined {
  return verified.get(project);
}

/** Checks every package of a resolution, or of an environment, against the others. */
export function verifyProject(project: OpenProject, call: ResolverCall): Promise<Verification> {
  return withReading(project, call, async (reading, lineup, { target, conflicts, environment }) => {
    if (conflicts.length > 0 && environment === undefined)
      throw new UnknotError(`the input has ${count(conflicts.length, "conflict")}; only what resolves can be verified`);
    const { packages } = await reading.reader.read(lineup);
    const own = packages.flatMap(({ name, findings }) => findings.filter((each) => each.package === name));
    const { remedies, warnings } = await reading.remedies(own, lineup);
    const verification: Verification = { schema: 1, target, packages, remedies, ...warned(warnings) };
    verified.set(project, verification);
    return verification;
  });
}

/** Reads the packages that a rule or a fix puts side by side. `onRead` need not wait for the remedies. */
export function askEvidence(
  project: OpenProject,
  change: Change,
  call: ResolverCall,
  onRead?: (evidence: Evidence) => void,
): Promise<Evidence> {
  const python = "fix" in change ? change.fix.python : undefined;
  return withReading(project, { ...call, python }, async (reading, current, resolution) => {
    const lineup = "fix" in change ? await reading.moved(current, change.fix) : current;
    const evidence = await evidenceFor(change, lineup, resolution, reading.reader);
    if (evidence.verdict !== "breaks") return evidence;
    onRead?.(concealAll(evidence));
    return { ...evidence, remedies: (await reading.remedies(evidence.findings, lineup)).remedies };
  });
}

/** For an upgrade's fixes, which stay in the order of its goals. */
export function breakingLast(fixes: Fix[]): Fix[] {
  return fixes.sort((a, b) => Number(a.evidence?.verdict === "breaks") - Number(b.evidence?.verdict === "breaks"));
}

/** Gives each fix its evidence, and ranks them again. What resolves is read whole, and so is each rule. */
export async function withEvidence(
  project: OpenProject,
  resolution: Resolution,
  call: ResolverCall,
): Promise<Resolution> {
  const quickly = { ...call, fixBudgetMs: 0 };
  const known = new Map<string, Promise<Evidence>>();
  const judged = async (fixes: readonly Fix[]): Promise<Fix[]> => {
    const all: Fix[] = [];
    for (const fix of fixes) {
      const evidence = getOrCreate(known, JSON.stringify(fix), () => askEvidence(project, { fix }, quickly));
      all.push({ ...fix, evidence: await evidence });
    }
    return rankFixes(all);
  };
  const verification = resolution.status === "resolved" ? await verifyProject(project, call) : undefined;
  const ruleEvidence: Resolution["ruleEvidence"] = [];
  for (const each of (await readInputs(project, call)).rules.filter(({ rule }) => rule.enabled !== false))
    ruleEvidence.push({ rule: publicRule(each), evidence: await askEvidence(project, each, quickly) });
  const conflicts: Resolution["conflicts"] = [];
  for (const conflict of resolution.conflicts) conflicts.push({ ...conflict, fixes: await judged(conflict.fixes) });
  return { ...resolution, conflicts, fixes: await judged(resolution.fixes), ruleEvidence, verification };
}

/** What one more requirement would do, with evidence on each cap that is in its way. */
export async function askImpactWithEvidence(
  project: OpenProject,
  requirement: string,
  call: ResolverCall,
): Promise<WhatIf> {
  let tried: Resolved | undefined;
  const onTried = (after: Resolved): void => {
    tried = after;
  };
  const answer = await askWhatIf(project, requirement, true, { ...call, onTried });
  const relaxing = relaxingFix(answer);
  const caps = [
    ...(relaxing?.rules ?? [])
      .map(parseRule)
      .map(({ from = "", subject }) => ({ from, name: subject.name, moves: relaxing?.moves })),
    ...answer.changes.flatMap(({ heldBy = [], ...change }) =>
      heldBy.flatMap((holder) =>
        holder.kind === "dependency"
          ? { from: holder.from, name: change.name, moves: [{ ...change, to: change.from }] }
          : [],
      ),
    ),
  ];
  return withReading(project, call, async (reading) => {
    const evidence: CapEvidence[] = [];
    const installed = project.known.choices?.inspection?.installed;
    const before = tried ? solvedLineup(tried.solution, reading.catalog.target, installed) : new Map();
    for (const { from, name, moves = [] } of caps) {
      const lineup = await reading.moved(before, { moves });
      const [user, dependency] = [from, name].map((each) => `${each} ${lineup.get(each)?.version}`);
      const found = await evidenceOn(toPairs([[from, name]]), lineup, reading.reader);
      if (user && dependency && lineup.has(from) && lineup.has(name)) evidence.push({ ...found, user, dependency });
    }
    return { ...answer, evidence };
  });
}
