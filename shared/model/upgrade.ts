// A plan that takes locked or installed versions to some goals, with the fewest moves.
import type { Advisory, AdvisoryData } from "./advisory";
import type { Outdated } from "./answers";
import type { VersionChange } from "./changes";
import type { Cause, Fix, Resolution } from "./resolution";

export interface UpgradeGoals {
  /** Names or requirements. Each goes to its newest release that fits. */
  packages?: string[];
  /** Given names, it clears only their advisories. */
  secure?: boolean | string[];
  toPython?: string;
  all?: boolean;
  /** Leaves out releases that are younger than this. */
  minAgeDays?: number;
  allowDowngrades?: boolean;
}

/** Where the versions to start from are. `path` is as origins name it. */
export type UpgradeStart =
  /** A lock of any kind, Unknot's JSON, or a list of pins. */
  | { kind: "lock"; path: string }
  | { kind: "environment"; path: string }
  /** Nothing is locked or installed, so it is what the requirements resolve to today. */
  | { kind: "resolution"; path?: undefined };

export type GoalKind = "named" | "secure" | "python" | "all";

export interface UpgradeChange extends VersionChange {
  /**
   * A goal; or "needed": `by` needs the new version; "held": the old version does not allow `by`'s new one;
   * "input": the requirements or the index no longer have the old version; "unneeded": nothing needs it any more.
   */
  reason: GoalKind | "needed" | "held" | "input" | "unneeded";
  by?: string;
  /** Completes "httpcore 0.17 → 1.0, ", as "because httpx 0.27 needs httpcore==1.*" does. */
  why: string;
  /** The advisories that the old version has and the new one does not. */
  clears?: Advisory[];
}

/** A goal that is not reached for one package. */
export interface Blocked {
  package: string;
  /** The version that it has in the plan. */
  version?: string;
  goal: Exclude<GoalKind, "all">;
  title: string;
  explanation: string;
  /** The packages whose declarations are in the way. The user's own lines are among the causes. */
  blockers: string[];
  causes: Cause[];
  /** Those that it keeps. */
  advisories?: Advisory[];
  /** With any one of them, this goal is reached. Their `moves` start from this plan. */
  fixes: Fix[];
}

/**
 * The resolution after the upgrade. Its `fixes` are all those of `blocked`, after one that makes them together. Its status is
 * "conflict" if it cannot be installed, as when a package does not run on the new Python.
 */
export interface Upgrade extends Resolution {
  goals: UpgradeGoals;
  start: UpgradeStart;
  /** By name. */
  changes: UpgradeChange[];
  blocked: Blocked[];
  /** The named packages that stay below their newest release. */
  behind: Outdated[];
  search: "complete" | "out-of-time" | "cancelled";
  /** Whether it is proven that no plan reaches more, or as much with fewer moves. */
  smallest: boolean;
  /** Present if advisories were read. */
  advisoryData?: AdvisoryData;
  /** Present if it was written: the files that changed. */
  written?: string[];
}
