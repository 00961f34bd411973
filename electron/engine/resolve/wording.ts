import { present } from "../../../shared/collections";
import type { Rule } from "../../../shared/model/rule";
import { formatRequirement, type Requirement } from "../../../shared/packaging/requirement";
import type { Comparison, Specifier } from "../../../shared/packaging/specifier";
import { compareVersions, parseVersion, type Version } from "../../../shared/packaging/version";
import { listOf, withoutCredentials } from "../../../shared/text";
import type { Project } from "./project";
import { has, membersOf, type VersionSet } from "./pubgrub/term";
import type { ActiveRule } from "./rulebook";

export function publicRequirement(requirement: Requirement): string {
  return withoutCredentials(formatRequirement(requirement));
}

export function publicRules(rules: readonly ActiveRule[]): Rule[] | undefined {
  return rules.length ? rules.map(publicRule) : undefined;
}

export function publicRule({ rule }: { rule: Rule }): Rule {
  return rule.requirement ? { ...rule, requirement: withoutCredentials(rule.requirement) } : rule;
}

export function versionsIn(project: Project, set: VersionSet): string[] {
  return membersOf(project.releases, set).map((release) => release.version.text);
}

const MAX_RUNS = 3;

/** "1.0", "1.0 to 1.4 and 2.0", or "(12 releases from 1.0 to 3.2)" when they are too scattered to list. */
export function describeVersions(project: Project, set: VersionSet): string {
  const ordinary = project.usable & ~project.yanked & ~project.prereleases;
  const runs: string[][] = [[]];
  for (const [position, { version }] of project.releases.entries()) {
    if (has(set, position)) present(runs.at(-1)).push(version.text);
    else if (has(ordinary, position)) runs.push([]);
  }
  const parts = runs.flatMap((run) => (run.length > 2 ? [`${run[0]} to ${run.at(-1)}`] : run));
  const all = runs.flat();
  return parts.length <= MAX_RUNS ? listOf(parts) : `(${all.length} releases from ${all[0]} to ${all.at(-1)})`;
}

interface Bound {
  version: Version;
  inclusive: boolean;
}

function boundsOf(comparison: Comparison): { lower?: Bound; upper?: Bound } {
  if (comparison.operator === "===" || comparison.operator === "!=") return {};
  const { operator, version, wildcard } = comparison;
  const bound = { version, inclusive: operator.includes("=") };
  if (operator.startsWith(">")) return { lower: bound };
  if (operator.startsWith("<")) return { upper: bound };
  if (operator === "==" && !wildcard) return { lower: bound, upper: bound };
  const prefix = wildcard ? version.release : version.release.slice(0, -1);
  const next = [...prefix.slice(0, -1), BigInt(present(prefix.at(-1))) + 1n];
  return { lower: bound, upper: { version: parseVersion(`${version.epoch}!${next.join(".")}`), inclusive: false } };
}

/** The narrowest single range that holds all that these specifiers allow, such as ">=1.33.2,<1.37.4". May be empty. */
export function enclosingRange(specifiers: readonly Specifier[]): string {
  const side = (which: "lower" | "upper", sign: string): string[] => {
    const outward = (a: Bound, b: Bound): number =>
      compareVersions(a.version, b.version) * (which === "upper" ? 1 : -1) || Number(a.inclusive) - Number(b.inclusive);
    const tightest = specifiers.flatMap((each) =>
      each
        .flatMap((c) => boundsOf(c)[which] ?? [])
        .sort(outward)
        .slice(0, 1),
    );
    const widest = tightest.length === specifiers.length ? tightest.sort(outward).at(-1) : undefined;
    return widest ? [`${sign}${widest.inclusive ? "=" : ""}${widest.version.text}`] : [];
  };
  return [...side("lower", ">"), ...side("upper", "<")].join(",");
}
