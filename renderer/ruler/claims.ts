// Who has a say in the version of a package, as rows of a ruler.
import { tryParse } from "../../shared/errors";
import {
  type Cause,
  type Claim,
  type Conflict,
  type Declared,
  type Graph,
  isDropped,
  type Rule,
} from "../../shared/model";
import { formatSpecifier, parseRequirement, type Requirement, readableSpecifier } from "../../shared/packaging";
import type { InputLine } from "../../shared/protocol/api";

export interface Row extends Claim {
  label: string;
  caption: string;
  /** "own" is a line of the user's, and "ruled" a declaration as a rule has changed it. */
  tone: "own" | "declared" | "ruled";
}

const MAX_ROWS_A_PARTY = 4;

export function tryRequirement(text: string | undefined): Requirement | undefined {
  return text === undefined ? undefined : tryParse(() => parseRequirement(text, "lenient"));
}

function toRow(party: string, label: string, declared: string[], tone: Row["tone"], rules: Rule[] = []): Row {
  const given = rules
    .flatMap(({ requirement }) => tryRequirement(requirement) ?? [])
    .map(({ specifier }) => formatSpecifier(specifier));
  const isOverridden = rules.some(({ kind }) => kind === "override");
  const specifiers = isOverridden ? [given.filter(Boolean).join(",")] : [...declared, ...given];
  const caption =
    declared.length > 1 ? "various" : specifiers.map((each) => readableSpecifier(each) || "any").join(" or ");
  const note = isOverridden ? ", overridden" : given.length ? ", relaxed" : "";
  return { party, label: label + note, caption, specifiers, tone: given.length ? "ruled" : tone };
}

function declaredRows({ from, declarations, rules }: Extract<Cause, { kind: "dependency" }>): Row[] {
  const groups: Declared[][] =
    declarations.length > MAX_ROWS_A_PARTY
      ? [declarations.slice(0, 1), declarations.slice(1, -1), declarations.slice(-1)]
      : declarations.map((each) => [each]);
  return groups.map((group) => {
    const [first, ...others] = group.flatMap(({ versions }) => versions);
    const label = `${from} ${first}${others.length ? ` to ${others.at(-1)}` : ""}`;
    return toRow(
      from,
      label,
      group.map(({ specifier }) => specifier),
      "declared",
      rules,
    );
  });
}

export function conflictRows({ package: name, causes }: Conflict): Row[] {
  return causes.flatMap((cause, i): Row[] => {
    if (cause.package !== name || cause.kind === "unavailable") return [];
    if (cause.kind === "dependency") return declaredRows(cause);
    const rules = cause.kind === "requirement" ? cause.rules : undefined;
    return [toRow(String(i), `Your ${cause.kind}`, [cause.specifier], "own", rules)];
  });
}

/** Only those that limit it: the user's own first, then caps, which are what hold a package back. */
export function packageRows(
  graph: Graph,
  name: string,
  constraints: readonly InputLine[],
  rules: readonly Rule[],
): Row[] {
  const declared = graph
    .dependentsOf(name)
    .filter((each) => !isDropped(each) && (each.specifier || each.rules))
    .map(({ from, specifier, rules: applied }, i) =>
      from === null
        ? toRow(String(i), "Your requirement", [specifier], "own", applied)
        : toRow(String(i), `${from} ${graph.packages.get(from)?.version ?? ""}`, [specifier], "declared", applied),
    );
  const limits = [
    ...constraints.filter(({ applies }) => applies).map(({ text }) => ["Your constraint", text]),
    ...rules
      .filter(({ kind, enabled }) => kind === "constrain" && enabled !== false)
      .map((rule) => ["Your rule", rule.requirement]),
  ].flatMap(([label = "", text], i) => {
    const requirement = tryRequirement(text);
    return requirement?.name === name
      ? toRow(`${label} ${i}`, label, [formatSpecifier(requirement.specifier)], "own")
      : [];
  });
  const rank = ({ tone, caption }: Row): number => (tone !== "declared" ? 0 : /<|==|~=/.test(caption) ? 1 : 2);
  const distinct = new Map([...limits, ...declared].map((row) => [`${row.label} ${row.caption}`, row]));
  return [...distinct.values()].sort((a, b) => rank(a) - rank(b));
}
