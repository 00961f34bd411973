import { ParseError } from "../errors";
import { isValidName, normalizeName } from "../packaging/name";
import { parseRequirement, type Requirement } from "../packaging/requirement";
import { parseSpecifier, type Specifier } from "../packaging/specifier";

export const RULE_KINDS = ["relax", "override", "constrain", "ignore", "no-deps", "ignore-python", "index"] as const;
export type RuleKind = (typeof RULE_KINDS)[number];

/** A rule as the user wrote it. `RULE_FIELDS` says which fields each kind takes. */
export interface Rule {
  kind: RuleKind;
  requirement?: string;
  package?: string;
  from?: string;
  when?: string;
  url?: string;
  reason?: string;
  enabled?: boolean;
}

/** For each kind: the field that names its subject, and whether it can be limited by `from` and `when`. */
export const RULE_FIELDS: Record<RuleKind, { subject: "requirement" | "package"; scoped: boolean }> = {
  relax: { subject: "requirement", scoped: true },
  override: { subject: "requirement", scoped: true },
  constrain: { subject: "requirement", scoped: false },
  ignore: { subject: "package", scoped: true },
  "no-deps": { subject: "package", scoped: false },
  "ignore-python": { subject: "package", scoped: false },
  index: { subject: "package", scoped: false },
};

export interface ParsedRule {
  kind: RuleKind;
  /** For a rule that names just a package, a requirement that allows any version of it. */
  subject: Requirement;
  from?: string;
  when: Specifier;
}

/** Checks a rule. The form and the file reader both use this, so they accept the same rules. */
export function parseRule(rule: Rule): ParsedRule {
  const { kind, from, when } = rule;
  const { subject: field, scoped } = RULE_FIELDS[kind];
  const otherField = field === "package" ? "requirement" : "package";
  const text = rule[field];
  const aRule = `${/^[io]/.test(kind) ? "an" : "a"} ${kind} rule`;
  if (rule[otherField] !== undefined) throw new ParseError(`${aRule} takes "${field}", not "${otherField}"`);
  if (!text?.trim()) throw new ParseError(`${aRule} needs a "${field}"`);
  if (!scoped && (from !== undefined || when !== undefined)) throw new ParseError(`${aRule} takes no "from" or "when"`);
  if (when !== undefined && from === undefined)
    throw new ParseError('"when" limits the version of "from", which is missing');
  if (kind === "index" ? !rule.url?.trim() : rule.url !== undefined)
    throw new ParseError(kind === "index" ? 'an index rule needs a "url"' : `${aRule} takes no "url"`);

  // An index may serve a package on some targets only.
  if (field === "package") projectName(kind === "index" ? text.replace(/;.*/s, "") : text);
  const subject = parseRequirement(text.trim());
  if (subject.extras.length)
    throw new ParseError(`${aRule} takes no extras: those of each dependency stay as declared`);
  if (subject.url && kind === "relax") throw new ParseError("a relax rule takes versions, not a URL; use an override");
  return { kind, subject, from: from === undefined ? undefined : projectName(from), when: parseSpecifier(when ?? "") };
}

function projectName(text: string): string {
  if (!isValidName(text.trim())) throw new ParseError(`"${text}" is not a project name`);
  return normalizeName(text.trim());
}

/** "relax datasette → jinja2<2.12". */
export function describeRule(rule: Rule): string {
  return `${rule.kind} ${describeRuleSubject(rule)}`;
}

export function describeRuleSubject({ requirement, package: name, from, when, url }: Rule): string {
  return `${from ? `${from}${when ?? ""} → ` : ""}${requirement ?? name}${url ? ` from ${url}` : ""}`;
}
