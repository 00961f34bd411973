import type { Resolution, WheelFile } from "./resolution";

/** What an install would do to one environment. */
export interface Plan {
  environment: { path: string; python: string; create: boolean };
  changes: Change[];
  /** Names of the resolved packages that are installed already. */
  unchanged: string[];
  /** Declarations that will not be met afterwards, which `pip check` will report. */
  unmet: UnmetDeclaration[];
}

export interface Change {
  action: "add" | "upgrade" | "downgrade" | "reinstall";
  name: string;
  version: string;
  /** The version that it replaces. */
  installed?: string;
  requested: boolean;
  file: WheelFile;
}

export interface UnmetDeclaration {
  from: string;
  fromVersion: string;
  requirement: string;
  /** The version that will be there, if any. */
  found?: string;
  /** A rule, --no-deps or a lock overrules it, this install breaks it, or it was broken before. */
  cause: "rule" | "no-deps" | "lock" | "install" | "before";
}

/** There is no plan when the input does not resolve for the environment's own Python. */
export interface Review {
  resolution: Resolution;
  plan?: Plan;
}

const CAUSE_TEXT = {
  rule: "overruled by a rule",
  "no-deps": "left out by --no-deps",
  lock: "so says the lock",
  install: "broken by this install",
  before: "broken already",
};

export function describeUnmet({ from, fromVersion, requirement, found, cause }: UnmetDeclaration): string {
  return `${from} ${fromVersion} needs ${requirement}, and will have ${found ?? "none"} (${CAUSE_TEXT[cause]})`;
}
