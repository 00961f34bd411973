// The order of fixes, for the terminal, the library and the window alike.
import { tryParse } from "../errors";
import { parseVersion } from "../packaging/version";
import type { VersionChange } from "./changes";
import type { Edit, Fix } from "./resolution";
import type { Rule } from "./rule";
import type { Verdict } from "./verification";

/** A constraint only narrows the choice. */
export function overrules({ kind }: Rule): boolean {
  return kind !== "constrain";
}

/** Whether the user would go without something that they asked for. */
export function isRemoval({ to, useLocal }: Edit): boolean {
  return to === null && !useLocal;
}

/** Below 1.0 it is the second number that announces a break. */
export function majorDowngrades({ moves }: Pick<Fix, "moves">): VersionChange[] {
  const seriesOf = (text: string | null): string | undefined =>
    tryParse(() => {
      const { epoch, release } = parseVersion(text ?? "");
      return `${epoch}!${Number(release[0]) || `0.${release[1] ?? 0}`}`;
    });
  return moves.filter(({ change, from, to }) => change === "downgrade" && seriesOf(from) !== seriesOf(to));
}

export function stepCount({ edits, rules, python }: Pick<Fix, "edits" | "rules" | "python">): number {
  return edits.length + rules.length + Number(python !== undefined);
}

/** The same for two fixes that make the same changes. */
export function fixIdentity({ edits, rules, python }: Fix): string {
  return JSON.stringify([edits.map(({ from, to }) => [from, to]), rules, python]);
}

/** Whether it leaves a requirement or a dependency out. */
export function isLastResort({ edits, rules }: Fix): boolean {
  return edits.some(isRemoval) || rules.some(({ kind }) => kind === "ignore");
}

/** Lower is better, and the first difference decides. */
function costsOf(fix: Fix, verdict: Verdict | undefined): number[] {
  const { edits, rules, python, clears } = fix;
  // Near names stay in their order of likeness: what the right project brings in is no cost.
  const moves = edits.some(({ replacement }) => replacement) ? [] : fix.moves;
  return [
    verdict === "breaks",
    edits.some(isRemoval),
    isLastResort(fix),
    -(clears?.length ?? 0),
    python !== undefined,
    // The evidence: what the code shows, and then whether the packages' authors vouch for the versions.
    verdict === "suspect",
    rules.some(overrules),
    moves.length,
    moves.filter(({ change }) => change === "downgrade").length,
    majorDowngrades({ moves }).length,
    stepCount(fix),
  ].map(Number);
}

/** Best first, and each once. Of two that make the same changes, the one that is known to clear more stays. */
export function rankFixes(
  fixes: readonly Fix[],
  verdictOn: (fix: Fix) => Verdict | undefined = ({ evidence }) => evidence?.verdict,
): Fix[] {
  const distinct = new Map<string, Fix>();
  for (const fix of fixes) {
    const identity = fixIdentity(fix);
    const twin = distinct.get(identity);
    if (!twin || (twin.clears?.length ?? 0) <= (fix.clears?.length ?? 0)) distinct.set(identity, fix);
  }
  return [...distinct.values()]
    .map((fix) => ({ fix, costs: costsOf(fix, verdictOn(fix)) }))
    .sort((a, b) => a.costs.map((cost, i) => cost - (b.costs[i] ?? 0)).find(Boolean) ?? 0)
    .map(({ fix }) => fix);
}
