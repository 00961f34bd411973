// The answers to the questions that need the engine.
import type { VersionChange } from "./changes";
import type { Conflict, Fix, Origin } from "./resolution";
import type { Rule } from "./rule";
import type { StatusMarker } from "./status-marker";
import type { Evidence } from "./verification";
import type { Warned } from "./warning";

/** Something that keeps a package from a release. `text` says it in a sentence. */
export type Holder = { text: string } & (
  | { kind: "requirement" | "constraint" | "rule"; origin: Origin }
  | { kind: "dependency"; from: string; version: string; requirement: string }
  /** That release needs another version of a package that is there. */
  | { kind: "needs"; package: string; requirement: string }
  | { kind: "unavailable" }
);

export interface Outdated {
  name: string;
  version: string;
  newest: string;
  /** Empty if nothing that is there forbids the newest release. */
  heldBy: Holder[];
}

/** A chosen release that was yanked, or whose project is not active. */
export interface Withdrawn {
  name: string;
  version: string;
  isYanked: boolean;
  projectStatus?: StatusMarker;
}

/** What one more requirement would do. */
export interface WhatIf extends Warned {
  requirement: string;
  package: string;
  /** "met": it holds already. "possible": it holds once `changes` are made. */
  status: "met" | "possible" | "conflict";
  /** The version that the package would have, if one fits. */
  version?: string;
  /** For a downgrade, `heldBy` says who demands it. */
  changes: (VersionChange & { heldBy?: Holder[] })[];
  /** Those that the requirement causes. */
  conflicts: Conflict[];
  /** Ways to have it anyway. None touches the requirement itself. */
  fixes: Fix[];
  /** How many conflicts remain that have nothing to do with it. */
  otherConflicts: number;
  target: string;
  /** Present if the packages' code was read. */
  evidence?: CapEvidence[];
}

/** On a package beside a release that it does not allow. Each is a name and a version. */
export type CapEvidence = Evidence & { user: string; dependency: string };

/** The best fix that asks only for caps to be lifted. */
export function relaxingFix({ fixes }: WhatIf): Fix | undefined {
  return fixes.find(
    ({ edits, rules }) => edits.length === 0 && rules.length > 0 && rules.every(({ kind }) => kind === "relax"),
  );
}

export interface RuleEffect {
  rule: Rule;
  origin: Origin;
  /** The declarations that are not met because of it. `from` is null for a requirement of the user's. */
  overrules: { from: string | null; version?: string; requirement: string; found?: string }[];
  /** Without it there is one more conflict ("needed"), one fewer ("conflicts"), or other versions ("changes"). */
  verdict: "needed" | "conflicts" | "changes" | "unneeded" | "off";
  /** What would move without it. */
  without: VersionChange[];
}

export interface ListedRelease {
  version: string;
  /** Why it is not an ordinary choice, such as "was yanked". */
  caveat?: string;
  /** Whether nothing would make it install on the target. */
  isUnusable?: boolean;
  /** The ids of those that the project does not accept. Present if a copy of the advisories is at hand. */
  advisories?: string[];
}

/** What the package panel shows beyond the graph. */
export interface PackageFacts {
  name: string;
  /** Oldest first. */
  releases: ListedRelease[];
  /** Present if there is a newer release. */
  outdated?: Outdated;
  projectStatus?: StatusMarker;
  requiresPython?: string;
  /** In an environment: what Uninstall would offer to remove with it. */
  orphans?: string[];
  extras: { name: string; isOn: boolean; adds: string[] }[];
  /** Dependencies that do not apply to the target. */
  skipped: { requirement: string; reason: string }[];
}
