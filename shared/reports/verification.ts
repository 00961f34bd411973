import { unique } from "../collections";
import type { CodeFinding, Evidence, Remedy, Verdict, Verification, VerifiedPackage } from "../model/verification";
import { count, indent, listOf, someOf } from "../text";
import { describeMoves, fixSteps } from "./conflicts";

const MAX_FINDINGS = 5;
export const DOUBTS = { call: "Only a call gets there.", dynamic: "The module may still supply it as it runs." };

export function describeCodeFinding(finding: Omit<CodeFinding, "chain" | "text">): string {
  const { kind, dependency, dependencyVersion, name, file, line } = finding;
  const release = `${dependency} ${dependencyVersion}`;
  const what = {
    name: `${release} lacks \`${name}\``,
    module: `${release} lacks the module \`${name}\``,
    "base-class": `in ${release}, the base class \`${name}\` is a function`,
    absent: `${dependency} is not there for \`${name}\``,
    "numpy-abi": `${finding.package} ${finding.version} was built for NumPy 1, and cannot load beside ${release}`,
  }[kind];
  return `${what} (${file}${line ? `, line ${line}` : ""})`;
}

/** One sentence. */
export function describeEvidence({ verdict, findings, names, users, unread }: Evidence): string {
  const [first, ...others] = findings.filter((each) => each.verdict === verdict);
  if (first) return `${first.text}${others.length > 0 ? `, and ${others.length} more` : ""}.`;
  const [failed] = unread;
  if (failed)
    return `${someOf(
      unread.map(({ name }) => name),
      3,
    )} could not be read: ${failed.reason}.`;
  if (users.length === 0) return "It puts no packages side by side, so there is nothing to read.";
  const who = `${someOf(users, 3)} ${users.length > 1 ? "use" : "uses"}`;
  if (names === 0) return `Reading found no name that ${who} from it.`;
  return `${who} ${count(names, "name")}, and ${names > 1 ? "all are" : "it is"} there.`;
}

function findingLines({ text, source, chain, doubt }: CodeFinding): string[] {
  const notes = [source ?? [], chain.length > 1 ? `By way of ${chain.join(" → ")}` : [], doubt ? DOUBTS[doubt] : []];
  return [text, ...notes.flat().map((note) => `    ${note}`)];
}

function packageSection({ name, version, verdict, findings, reason }: VerifiedPackage): string {
  const shown = findings.filter((each) => each.verdict === verdict).slice(0, MAX_FINDINGS);
  const more = findings.length - shown.length;
  const lines = [...shown.flatMap(findingLines), ...(more > 0 ? [`and ${more} more, which --format json lists`] : [])];
  return verdict === "unread"
    ? `${name} ${version} is unread: ${reason}`
    : `${name} ${version} ${verdict === "breaks" ? "breaks" : "is suspect"}\n${indent(lines)}`;
}

export function describeBoundary({ dependency, names, boundary }: Remedy): string | undefined {
  return (
    boundary &&
    `${dependency} ${boundary.has} is the nearest release with what is needed for ${someOf(
      names.map((name) => `\`${name}\``),
      3,
    )}.`
  );
}

/** Its fixes are numbered from the first remedy's to the last one's. */
function remedySections(remedies: readonly Remedy[]): string[] {
  const fixes = remedies.flatMap((remedy) => remedy.fixes);
  return remedies.map((remedy) => {
    const lines = remedy.fixes.map(
      (fix) => `Fix ${fixes.indexOf(fix) + 1}: ${listOf(fixSteps(fix))}. ${describeMoves(fix) ?? ""}`,
    );
    const none = lines.length > 0 ? [] : ["No change was found that both resolves and mends this."];
    return `For ${remedy.package} and ${remedy.dependency}:\n${indent([describeBoundary(remedy) ?? [], ...lines, ...none].flat())}`;
  });
}

export function verificationSummary({ packages, target }: Verification): string {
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
  return `Read ${count(packages.length, "package")} for ${target.label}${parts.length > 0 ? `: ${listOf(parts)}` : ""}.`;
}

export function verificationReport(verification: Verification): string {
  const { packages, remedies } = verification;
  const sections = (verdict: Verdict): string[] =>
    packages.filter((each) => each.verdict === verdict).map(packageSection);
  const skipped = unique(packages.flatMap((each) => (each.verdict === "unread" ? [] : (each.skipped ?? []))));
  return [
    ...sections("suspect"),
    ...sections("unread"),
    ...(skipped.length > 0 ? [`Skipped, as too large or not Python: ${someOf(skipped, 3)}`] : []),
    ...sections("breaks"),
    ...remedySections(remedies),
    verificationSummary(verification),
  ].join("\n\n");
}
