// Which packages a rule or a fix puts side by side, and what reading those finds.
import { getOrCreate } from "../../../shared/collections";
import { type Evidence, type Fix, isSame, parseRule, type Resolution, type Rule } from "../../../shared/model";
import type { Lineup } from "./lineup";
import type { CodeReader, Pairs } from "./reader";

export type Change = { rule: Rule } | { fix: Pick<Fix, "rules" | "moves" | "python"> };

export function toPairs(edges: Iterable<readonly [user: string, dependency: string]>): Pairs {
  const pairs = new Map<string, Set<string>>();
  for (const [user, dependency] of edges) getOrCreate(pairs, user, () => new Set()).add(dependency);
  return pairs;
}

function edgesIn(lineup: Lineup): [user: string, dependency: string][] {
  return [...lineup.values()].flatMap(({ name, needs }) => needs.map((need): [string, string] => [name, need]));
}

/** A package that moves meets both its users and its dependencies anew. */
export function edgesAround(moved: readonly string[], lineup: Lineup): [string, string][] {
  return edgesIn(lineup).filter((edge) => edge.some((name) => moved.includes(name)));
}

/** Those whose declarations a rule overrules. If it overrules none, all that it is about. */
function edgesUnder(rule: Rule, lineup: Lineup, { dependencies }: Resolution): [string, string][] {
  const { kind, subject, from } = parseRule(rule);
  if (kind === "ignore-python") return [];
  const about = edgesIn(lineup).filter(([user, dependency]) =>
    kind === "no-deps" ? user === subject.name : dependency === subject.name && (from ?? user) === user,
  );
  const overruled = dependencies.filter(
    ({ state, rules }) => state === "overruled" && rules?.some((each) => isSame(each, rule)),
  );
  const narrowed = about.filter(([user, to]) => overruled.some((each) => each.from === user && each.to === to));
  return narrowed.length > 0 ? narrowed : about;
}

/** `lineup` is as it stands with the change made. */
export function pairsOf(change: Change, lineup: Lineup, resolution: Resolution): Pairs {
  const { rules, moves } = "fix" in change ? change.fix : { rules: [change.rule], moves: [] };
  const moved = moves.flatMap(({ name, to }) => (to === null ? [] : name));
  return toPairs([...rules.flatMap((rule) => edgesUnder(rule, lineup, resolution)), ...edgesAround(moved, lineup)]);
}

export async function evidenceOn(pairs: Pairs, lineup: Lineup, reader: CodeReader): Promise<Evidence> {
  const { packages, unread: reasons } = await reader.read(lineup, { pairs });
  const involved = new Set([...pairs].flatMap(([user, dependencies]) => [user, ...dependencies]));
  const unread = [...involved].sort().flatMap((name) => {
    const reason = reasons.get(name);
    return reason ? { name, reason } : [];
  });
  const all = packages.flatMap(({ findings }) => findings);
  const findings = ["breaks", "suspect"].flatMap((verdict) => all.filter((each) => each.verdict === verdict));
  return {
    verdict: findings[0]?.verdict ?? (unread.length > 0 ? "unread" : "clear"),
    findings,
    names: packages.reduce((sum, { names }) => sum + names, 0),
    users: packages.flatMap(({ name, verdict }) => (verdict === "unread" ? [] : name)),
    unread,
  };
}
