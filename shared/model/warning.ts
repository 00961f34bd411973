import { describeOrigin, type Origin } from "./resolution";

/** docs/json.md says what each is about. */
export type WarningKind =
  | "empty-input"
  | "ignored-input"
  | "reinterpreted-input"
  | "unused-rule"
  | "target-mismatch"
  | "lock"
  | "stale-lock"
  | "unused-lock"
  | "drift"
  | "far-behind"
  | "yanked"
  | "project-status"
  | "unknown-extra"
  | "skipped-release"
  | "several-indexes"
  | "index-refusal"
  | "declared-url"
  | "built-elsewhere"
  | "hashes"
  | "fix-search"
  | "installed-copy"
  | "leftover"
  | "interpreter"
  | "not-installed"
  | "not-removed"
  | "origin"
  | "breaks"
  | "advisories"
  | "releases"
  | "upgrade"
  | "files"
  | "bundle";

export interface Warning {
  kind: WarningKind;
  text: string;
  /** If it is about just one. */
  package?: string;
  /** If it is about a line or a setting of the user's. */
  origin?: Origin;
  /** A requirement that is worth trying, to learn more. */
  suggestion?: string;
}

/** A result's warnings: as sentences for a terminal, and in the same order as data. */
export interface Warned {
  warnings: string[];
  warningDetails: Warning[];
}

export function toWarning(kind: WarningKind, text: string, about?: Omit<Warning, "kind" | "text">): Warning {
  return { kind, text, ...about };
}

export function warningAt(origin: Origin, kind: WarningKind, text: string): Warning {
  return { kind, text: `${describeOrigin(origin)}: ${text}`, origin };
}

export function warned(warningDetails: Warning[]): Warned {
  const warnings = warningDetails.map(({ text, suggestion }) =>
    suggestion ? `${text} To see how: unknot why-not "${suggestion}"` : text,
  );
  return { warnings, warningDetails };
}

export function withWarnings<T extends Warned>(result: T, more: readonly Warning[]): T {
  return { ...result, ...warned([...result.warningDetails, ...more]) };
}

export function distinctWarnings(warnings: readonly Warning[]): Warning[] {
  return [...new Map(warnings.map((each) => [each.text, each])).values()];
}

export function newWarnings(before: Warned, after: Warned): Warning[] {
  return after.warningDetails.filter(({ text }) => !before.warningDetails.some((each) => each.text === text));
}
