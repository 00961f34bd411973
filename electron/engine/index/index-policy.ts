// pip searches all indexes together. uv, Poetry and PDM let a project say which index a name comes from.
import { groupBy } from "../../../shared/collections";
import { matchesGlob } from "../../../shared/text";

export interface IndexPolicy {
  /** The first rank that has a project serves it alone. Indexes with no rank come last. */
  rank?: number;
  isSupplemental?: boolean;
  /** One page or folder has all its files, as with --find-links. Unlike that, it has a rank and can be tied to. */
  isFlat?: boolean;
  /** Patterns of the names that only it serves, and of those that it never does. */
  claims?: string[];
  refuses?: string[];
  /** Those that mean "no such project", as 404 does. */
  absentStatuses?: number[];
}

/** The indexes to ask for a project, in turn. */
export function searchOrder<T extends { policy?: IndexPolicy }>(indexes: readonly T[], project: string): T[][] {
  const names = (patterns: string[] = []): boolean => patterns.some((pattern) => matchesGlob(project, pattern));
  const claiming = indexes.filter(({ policy }) => names(policy?.claims));
  const open = claiming.length ? claiming : indexes.filter(({ policy }) => !names(policy?.refuses));
  const ranks = groupBy(open, ({ policy }) => policy?.rank ?? Number.MAX_SAFE_INTEGER);
  return [...ranks].sort(([a], [b]) => a - b).map(([, alike]) => alike);
}
