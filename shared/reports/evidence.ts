import type { CodeFinding, Evidence } from "../model/verification";
import { count, someOf } from "../text";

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

export function describeEvidence(evidence: Evidence): string {
  const { verdict, findings, users, unread, left } = evidence;
  const [first, ...others] = findings.filter((each) => each.verdict === verdict);
  if (first) return `${first.text}${others.length > 0 ? `, and ${others.length} more` : ""}.`;
  const names = unread.map(({ name }) => name);
  if (unread[0]) return `${someOf(names, 3)} could not be read: ${unread[0].reason}.`;
  if (!left)
    return users.length > 0
      ? describeNames(evidence)
      : "It puts no packages side by side, so there is nothing to read.";
  const rest = `${count(left, users.length > 0 ? "more package" : "package")} that it touches ${left > 1 ? "are" : "is"} read only when you verify everything.`;
  return users.length > 0 ? `${describeNames(evidence)} ${rest}` : rest;
}

function describeNames({ names, users }: Evidence): string {
  const who = `${someOf(users, 3)} ${users.length > 1 ? "use" : "uses"}`;
  if (names === 0) return `Reading found no name that ${who} from it.`;
  return `${who} ${count(names, "name")}, and ${names > 1 ? "all are" : "it is"} there.`;
}

export function findingLines({ text, source, chain, doubt }: CodeFinding): string[] {
  const notes = [source ?? [], chain.length > 1 ? `By way of ${chain.join(" → ")}` : [], doubt ? DOUBTS[doubt] : []];
  return [text, ...notes.flat().map((note) => `    ${note}`)];
}

const VERDICTS = { breaks: "Breaks", suspect: "Suspect", clear: "Nothing found", unread: "Unread" };

/** The verdict with its sentence, and then the line of code that it is about. */
export function evidenceLines(evidence: Evidence): string[] {
  const [first] = evidence.findings;
  return [
    `${VERDICTS[evidence.verdict]}: ${describeEvidence(evidence)}`,
    ...(first ? findingLines(first).slice(1) : []),
  ];
}
