import { unique } from "../collections";
import { type CapEvidence, relaxingFix, type WhatIf } from "../model/answers";
import type { Cause } from "../model/resolution";
import type { CodeFinding } from "../model/verification";
import { count } from "../text";

/** Packages' text goes only into code spans, and cannot end one or a table cell. */
function code(text: string): string {
  return `\`${text.replace(/[`|\s]+/g, " ")}\``;
}

const REASONS: Record<Extract<Cause, { kind: "unavailable" }>["reason"], string> = {
  "no-project": "we found no such project",
  "no-files": "it has no files",
  quarantined: "it is quarantined",
  "no-version": "no release matches",
  "no-wheel": "there is no wheel for our platform",
  "source-only": "there is no wheel",
  "no-source": "there is no source distribution",
  "build-failed": "it does not build",
  python: "it needs another Python",
  yanked: "it was yanked",
  prerelease: "the rest are pre-releases",
  "too-new": "the rest are newer than our cut-off date",
  hash: "no file has a hash that we allow",
  url: "it is wanted from a URL",
  "bad-metadata": "its metadata cannot be read",
};

function causeLines(cause: Cause): string[] {
  if (cause.kind === "dependency") {
    return cause.declarations.map(({ versions, specifier }) => {
      const range = versions.length > 1 ? `${versions[0]} to ${versions.at(-1)}` : versions[0];
      return `- ${code(`${cause.from} ${range}`)} requires ${code(cause.package + specifier)}`;
    });
  }
  if (cause.kind !== "unavailable") return [`- We need ${code(cause.package + cause.specifier)}`];
  return [`- No usable ${code(cause.package)} is left: ${REASONS[cause.reason]}`];
}

const MAX_FINDINGS = 10;
const FAULTS: Record<CodeFinding["kind"], string> = {
  name: "is not there",
  module: "is not there",
  absent: "is not there",
  "base-class": "is no longer a class",
  "numpy-abi": "was built for NumPy 1",
};

function evidenceLines({ user, dependency, names, findings }: CapEvidence): string[] {
  const uses = `- ${code(user)} uses ${count(names, "name")} from ${code(dependency)}`;
  if (findings.length === 0) return [`${uses}${names > 0 ? `, and ${names > 1 ? "all are" : "it is"} there` : ""}.`];
  const lines = findings.slice(0, MAX_FINDINGS).map(({ kind, module, name, file, line, verdict }) => {
    const effect = verdict === "breaks" ? "so an import fails" : "which may matter";
    const what = code(kind === "module" || !module ? name : `${module}.${name}`);
    return `  - ${what} ${FAULTS[kind]}, ${effect}: ${code(file)}${line ? `, line ${line}` : ""}`;
  });
  const more = findings.length - lines.length;
  return [`${uses}. These would need a change first:`, ...lines, ...(more > 0 ? [`  - and ${more} more`] : [])];
}

/** For a maintainer whose cap is too tight. It names no file, path or index of the user's. */
export function impactMarkdown(answer: WhatIf): string {
  const { package: name, status, version, changes, conflicts, otherConflicts, target, evidence = [] } = answer;
  const subject = code(version ? `${name} ${version}` : name);
  const sections = [`## Installing ${subject} alongside our other packages`];
  const held = changes.flatMap(({ name: each, from, to, heldBy = [] }) =>
    heldBy.flatMap((holder) =>
      holder.kind === "dependency"
        ? `- ${code(`${holder.from} ${holder.version}`)} requires ${code(holder.requirement)}, which takes ${code(each)} from ${from} back to ${to}.`
        : [],
    ),
  );
  if (status === "conflict") sections.push(`On ${target}, this cannot be resolved.`);
  else
    sections.push(
      `On ${target}, this ${otherConflicts ? "adds no conflict" : "resolves"}${held.length ? ", but only by downgrading other packages" : ""}.`,
    );
  for (const conflict of conflicts)
    sections.push(`### No ${code(conflict.package)} fits`, conflict.causes.flatMap(causeLines).join("\n"));
  if (held.length) sections.push("### Caps that force a downgrade", held.join("\n"));

  const read = evidence.filter(({ verdict }) => verdict !== "unread");
  const relaxing = relaxingFix(answer);
  if (relaxing) {
    const requests = unique(
      relaxing.rules.map(({ from = "", requirement = "" }) => `- ${code(from)}: also allow ${code(requirement)}`),
    );
    sections.push(
      "### What would be enough",
      requests.join("\n"),
      read.length > 0
        ? "With that, everything resolves."
        : "With that, everything resolves. This was checked from package metadata only; no tests were run.",
    );
  }
  if (read.length > 0)
    sections.push(
      "### What the code shows",
      read.flatMap(evidenceLines).join("\n"),
      "This comes from reading the code, and proves nothing about how it behaves; no tests were run.",
    );
  if (changes.length) {
    const rows = changes.map(
      ({ name: each, change, from, to }) => `| ${code(each)} | ${change} | ${from ?? ""} | ${to ?? ""} |`,
    );
    sections.push("### Changes", ["| package | change | from | to |", "| --- | --- | --- | --- |", ...rows].join("\n"));
  }
  return sections.join("\n\n");
}
