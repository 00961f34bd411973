// Which packages a rule or a fix puts side by side, and what reading those finds.
import { type Evidence, type Fix, isSame, parseRule, type Resolution, type Rule } from "../../../shared/model";
import type { Lineup } from "./lineup";
import { type Edge, edgesAround, edgesIn, type Pairs, toPairs, worthReading } from "./pairs";
import type { CodeReader } from "./reader";

export type Change = { rule: Rule } | { fix: Pick<Fix, "rules" | "moves" | "python"> };

/** The edges that a rule is about, and those of them that are risky: it overrules them, or names their package. */
function edgesUnder(rule: Rule, lineup: Lineup, { dependencies }: Resolution): { about: Edge[]; risky: Edge[] } {
  const { kind, subject, from } = parseRule(rule);
  if (kind === "ignore-python" || kind === "index") return { about: [], risky: [] };
  const about = edgesIn(lineup).filter(([user, dependency]) =>
    kind === "no-deps" ? user === subject.name : dependency === subject.name && (from ?? user) === user,
  );
  const overruled = dependencies.filter(
    ({ state, rules }) => state === "overruled" && rules?.some((each) => isSame(each, rule)),
  );
  const risky = about.filter(
    ([user, to]) => from || kind === "no-deps" || overruled.some((each) => each.from === user && each.to === to),
  );
  return { about: risky.length > 0 ? risky : about, risky };
}

/** `lineup` is as it stands with the change made. */
export async function evidenceFor(
  change: Change,
  lineup: Lineup,
  resolution: Resolution,
  reader: CodeReader,
): Promise<Evidence> {
  const { rules, moves } = "fix" in change ? change.fix : { rules: [change.rule], moves: [] };
  const ruled = rules.map((rule) => edgesUnder(rule, lineup, resolution));
  const moved = moves.flatMap(({ name, to }) => (to === null ? [] : name));
  const edges = [...ruled.flatMap(({ about }) => about), ...edgesAround(moved, lineup)];
  const pairs = await worthReading(
    edges,
    ruled.flatMap(({ risky }) => risky),
    { lineup, reader, reach: "and-cheap" },
  );
  const left = toPairs(edges).size - pairs.size;
  const evidence = await evidenceOn(pairs, lineup, reader);
  if (left === 0) return evidence;
  return { ...evidence, verdict: pairs.size === 0 ? "unread" : evidence.verdict, left };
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
