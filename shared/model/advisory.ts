// Security advisories, as OSV publishes them for PyPI.
import type { Origin } from "./resolution";
import type { Warned } from "./warning";

/** The worst first. */
export const SEVERITIES = ["critical", "high", "medium", "low", "unknown"] as const;
export type Severity = (typeof SEVERITIES)[number];

/** A project's decision to live with an advisory. */
export interface AcceptedAdvisory {
  /** Its id, or any of its aliases. */
  id: string;
  reason: string;
  /** The last day on which it counts, as 2027-03-31. */
  until?: string;
}

/** One flaw in one project. Records that name each other as aliases are merged into it. */
export interface Advisory {
  id: string;
  aliases: string[];
  summary?: string;
  severity: Severity;
  /** The CVSS base score. */
  score?: number;
  /** Always https. */
  url?: string;
  /** The first later version without it. Absent if none is known. */
  fixedIn?: string;
  /** In place of `fixedIn`, if the records name only the last version with it. */
  lastAffected?: string;
  /** The release is malicious, and not just flawed. Its severity is "critical". */
  malware?: true;
  /** Present while the project accepts it. */
  accepted?: AcceptedAdvisory & { origin: Origin };
}

/** Which copy of the advisories an answer rests on. Times are ISO 8601. */
export interface AdvisoryData {
  /** A path, or a URL without credentials. */
  source: string;
  records: number;
  /** The latest change to any record. */
  newest: string;
  /** When it was last fetched or found unchanged. Absent for a local copy. */
  fetched?: string;
}

export interface AffectedPackage {
  name: string;
  version: string;
  /** The worst first. */
  advisories: Advisory[];
  /** The first later version with no advisory but accepted ones. */
  firstClear?: string;
  /** In place of `firstClear`, if the records name only the last version that is not clear. */
  lastAffected?: string;
  /** The shortest ways from the user's requirements to it, as names. */
  paths: string[][];
}

export interface AdvisoryReport extends Warned {
  schema: 1;
  data: AdvisoryData;
  /** How many packages were looked up. */
  checked: number;
  /** The worst first. */
  packages: AffectedPackage[];
  /** Those that the data cannot speak for, such as a folder of the user's. */
  unchecked: { name: string; reason: string }[];
  /** The input does not resolve, so the packages are those of the best effort. */
  hasConflicts?: true;
}

type Rated = Pick<Advisory, "severity" | "score" | "malware">;

export function worstFirst(a: Rated, b: Rated): number {
  const rankOf = ({ severity, malware }: Rated): number => (malware ? -1 : SEVERITIES.indexOf(severity));
  return rankOf(a) - rankOf(b) || (b.score ?? -1) - (a.score ?? -1);
}

/** What a bundle, or the later side of a comparison, ships and clears. */
export interface AdvisoryChanges {
  data: AdvisoryData;
  /** The worst first. Accepted advisories are among them, marked. */
  shipped: AffectedPackage[];
  /** The earlier side's releases, each with the advisories that are gone. Empty if there is no earlier side. */
  cleared: AffectedPackage[];
  unchecked: AdvisoryReport["unchecked"];
}

/** Only the advisories that are accepted, or only those that are not, and only the packages that have any. */
export function whereAccepted(packages: readonly AffectedPackage[], isAccepted: boolean): AffectedPackage[] {
  return packages.flatMap((each) => {
    const advisories = each.advisories.filter(({ accepted }) => Boolean(accepted) === isAccepted);
    return advisories.length ? { ...each, advisories } : [];
  });
}
