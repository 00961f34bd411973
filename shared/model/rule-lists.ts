// Rules to and from the plain lists of pip and uv.
import { groupBy } from "../collections";
import { ParseError } from "../errors";
import { formatMarker } from "../packaging/marker";
import { formatRequirement } from "../packaging/requirement";
import { logicalLines, splitLine } from "../packaging/requirements-file";
import { splitLines, withoutCredentials } from "../text";
import { describeRule, parseRule, type Rule, type RuleKind } from "./rule";

export type ListKind = Extract<RuleKind, "constrain" | "override" | "relax">;

/** A line of a relax list also holds the project to that range. */
export function rulesOfLine(kind: ListKind, requirement: string): Rule[] {
  const kinds: RuleKind[] = kind === "relax" ? ["relax", "constrain"] : [kind];
  return kinds.map((each) => ({ kind: each, requirement }));
}

/** A comment at the end of a line becomes the rule's reason. */
export function readRuleList(text: string, kind: ListKind): { rules: Rule[]; problems: string[] } {
  const physical = splitLines(text);
  const rules: Rule[] = [];
  const problems: string[] = [];
  for (const line of logicalLines(text)) {
    try {
      const { requirement, options, strays, editable } = splitLine(line.text);
      if (editable) throw new ParseError("a rule cannot hold --editable");
      if (options[0]) throw new ParseError(`a rule cannot hold --${options[0].name}`);
      if (strays[0]) throw new ParseError(`a rule cannot hold ${strays.join(" ")}`);
      const reason = /\s#(.*)/.exec(physical[line.number - 1] ?? "")?.[1]?.trim() || undefined;
      const made = rulesOfLine(kind, requirement).map((rule) => ({ ...rule, reason }));
      made.forEach(parseRule);
      rules.push(...made);
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      problems.push(withoutCredentials(`line ${line.number}: ${error.message}`));
    }
  }
  return { rules, problems };
}

const NOT_EXPRESSIBLE: Record<RuleKind, string> = {
  relax: "a list cannot widen a declaration; an override would replace it, and your own lines too",
  override: "it belongs in an override list, which uv reads and pip does not",
  constrain: "it belongs in a constraints list",
  ignore: "a list cannot drop a dependency",
  "no-deps": "--no-deps applies to every package or to none",
  "ignore-python": "--ignore-requires-python applies to every package or to none",
  index: "a list cannot tie a package to an index",
};

function obstacleTo(rule: Rule, kind: ListKind): string | undefined {
  if (rule.enabled === false) return "it is switched off";
  if (rule.kind !== kind) return NOT_EXPRESSIBLE[rule.kind];
  return rule.from === undefined ? undefined : `a line would apply to every package, not just to ${rule.from}`;
}

/** The list, and a sentence for each rule that it leaves out. */
export function writeRuleList(
  rules: readonly Rule[],
  kind: Exclude<ListKind, "relax">,
): { text: string; leftOut: string[] } {
  const kept = rules.filter((rule) => !obstacleTo(rule, kind)).map((rule) => ({ ...parseRule(rule).subject, rule }));
  // Unknot wants every override of a project to hold, so they make one line.
  const groups = groupBy(kept, ({ name, marker, url }) => `${name} ${url} ${marker && formatMarker(marker)}`);
  const lines = [...groups.values()].flatMap((group) => {
    const reasons = group.flatMap(({ rule }) => rule.reason?.replace(/[\s\\\p{Cc}]+/gu, " ").trim() || []);
    const line = group[0] && formatRequirement({ ...group[0], specifier: group.flatMap((each) => each.specifier) });
    return `${line}${reasons.length ? `  # ${reasons.join("; ")}` : ""}\n`;
  });
  const leftOut = rules.flatMap((rule) => {
    const obstacle = obstacleTo(rule, kind);
    return obstacle ? withoutCredentials(`${describeRule(rule)}: ${obstacle}.`) : [];
  });
  return { text: withoutCredentials(lines.join("")), leftOut };
}
