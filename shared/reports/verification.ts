import { unique } from "../collections";
import type { Fix, Resolution } from "../model/resolution";
import { describeRule } from "../model/rule";
import type { Remedy, Verdict, Verification, VerifiedPackage } from "../model/verification";
import { count, indent, listOf, someOf } from "../text";
import { describeMoves, fixSteps } from "./conflicts";
import { evidenceLines, findingLines } from "./evidence";
import { trialSections } from "./trial";

const MAX_FINDINGS = 5;

/** A break that only running found is in the trial's sections. */
function isShownByReading({ verdict, findings }: VerifiedPackage): boolean {
  return verdict !== "breaks" || findings.some((each) => each.verdict === "breaks");
}

function packageSection({ name, version, verdict, findings, reason }: VerifiedPackage): string {
  const shown = findings.filter((each) => each.verdict === verdict).slice(0, MAX_FINDINGS);
  const rest = findings.slice(shown.length);
  const more = `${rest.length} more${rest[0]?.verdict === verdict ? "" : " that only may matter"}`;
  const lines = [...shown.flatMap(findingLines), ...(rest.length > 0 ? [`--format json lists ${more}.`] : [])];
  return verdict === "unread"
    ? `${name} ${version} is unread: ${reason}`
    : `${name} ${version} ${verdict === "breaks" ? "breaks" : "is suspect"}\n${indent(lines)}`;
}

function stepsOf(fix: Fix): string {
  return listOf(fixSteps(fix));
}

/** In the order of their numbers. One fix may mend several packages. */
export function remedyFixes(remedies: readonly Remedy[]): Fix[] {
  const fixes = remedies.flatMap((remedy) => remedy.fixes);
  return fixes.filter((fix) => fixes.find((each) => stepsOf(each) === stepsOf(fix)) === fix);
}

function remedySections(remedies: readonly Remedy[]): string[] {
  const numbered = remedyFixes(remedies).map(stepsOf);
  return remedies.map(({ package: user, dependency, boundary, fixes }) => {
    const nearest = boundary ? [`The nearest release of ${dependency} that will do is ${boundary.has}.`] : [];
    const lines = fixes.map(
      (fix) => `Fix ${numbered.indexOf(stepsOf(fix)) + 1}: ${stepsOf(fix)}. ${describeMoves(fix)}`,
    );
    const none = lines.length > 0 ? [] : ["No change was found that both resolves and mends this."];
    return `For ${user} and ${dependency}:\n${indent([...nearest, ...lines, ...none])}`;
  });
}

export function ruleEvidenceSections({ ruleEvidence = [] }: Resolution): string[] {
  return ruleEvidence.map(({ rule, evidence }) => `Rule: ${describeRule(rule)}\n${indent(evidenceLines(evidence))}`);
}

function verificationSummary({ packages, target, trial }: Verification): string {
  const tally = (verdict: Verdict, singular: string, plural: string): string[] => {
    const { length } = packages.filter((each) => each.verdict === verdict);
    return length > 0 ? [count(length, singular, plural)] : [];
  };
  const parts = [
    ...tally("breaks", "breaks", "break"),
    ...tally("suspect", "is suspect", "are suspect"),
    ...tally("unread", "is unread", "are unread"),
    ...tally("clear", "shows nothing", "show nothing"),
  ];
  return `Read ${trial && !trial.command ? "and tried " : ""}${count(packages.length, "package")} for ${target.label}${parts.length > 0 ? `: ${listOf(parts)}` : ""}.`;
}

export function verificationReport(verification: Verification): string {
  const { packages, remedies } = verification;
  const sections = (verdict: Verdict): string[] =>
    packages.filter((each) => each.verdict === verdict && isShownByReading(each)).map(packageSection);
  const skipped = unique(packages.flatMap((each) => (each.verdict === "unread" ? [] : (each.skipped ?? []))));
  return [
    ...sections("suspect"),
    ...sections("unread"),
    ...(skipped.length > 0 ? [`Skipped, as too large or not Python: ${someOf(skipped, 3)}`] : []),
    ...sections("breaks"),
    ...remedySections(remedies),
    ...trialSections(verification),
    verificationSummary(verification),
  ].join("\n\n");
}
