import { type Audit, FINDING_KINDS, type Finding } from "../model/inventory";
import { count, section, someOf } from "../text";
import { describeSide } from "./changelog";

export const FINDING_HEADINGS: Record<Finding["kind"], string> = {
  missing: "Missing",
  extra: "Extra",
  version: "Another version",
  hash: "Another hash",
  source: "From another source",
  modified: "Modified",
};

/** What there is to say beside the package's name. */
export function describeFinding({ expected, found, files }: Finding): string {
  if (files) return someOf(files, 5);
  return expected && found ? `${found}, in place of ${expected}` : (expected ?? found ?? "");
}

export function describeUnverified({ unverified }: Audit): string[] {
  const gaps = { origin: "No record of the origin, so source and hash are", record: "No RECORD, so the files are" };
  return Object.entries(gaps).flatMap(([gap, sentence]) => {
    const names = unverified.flatMap(({ package: name, reason }) => (reason === gap ? name : []));
    return names.length ? `${sentence} not verified: ${someOf(names)}.` : [];
  });
}

export function describeAudit({ environment, against, findings, packages, files }: Audit): string {
  const verdict = findings.length ? `has ${count(findings.length, "difference")} from` : "matches";
  return `${environment} ${verdict} ${describeSide(against)} (${count(packages, "package")} expected, ${count(files, "file")} read).`;
}

export function auditReport(audit: Audit): string {
  const sections = FINDING_KINDS.flatMap((kind) =>
    section(
      `${FINDING_HEADINGS[kind]}:`,
      audit.findings.filter((each) => each.kind === kind).map((each) => `${each.package}  ${describeFinding(each)}`),
    ),
  );
  return [...sections, ...describeUnverified(audit), describeAudit(audit), ""].join("\n");
}

export function describeSbom({ packages, unknown }: { packages: number; unknown: readonly string[] }): string {
  const gap = unknown.length
    ? `The origin is unknown for ${unknown.length}: ${someOf(unknown)}`
    : "Each has a record of its origin";
  return `${count(packages, "package")}. ${gap}.`;
}
