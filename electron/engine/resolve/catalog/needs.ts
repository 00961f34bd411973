import type { CoreMetadata, Requirement } from "../../../../shared/packaging";
import type { Catalog } from "./catalog";
import { type Ruling, withRuledExtras } from "./rulebook";
/** A requirement that applies to the target, with what the rules make of it. */
export interface Need extends Ruling {
  requirement: Requirement;
}

const ANY_RELEASE: Ruling = { accepts: [{ specifier: [] }], rules: [] };

/** What one declaration comes to, given the rules, a lock and what is installed. Undefined if it does not count. */
export function toNeed(
  requirement: Requirement,
  declarer: CoreMetadata,
  extra: string,
  { user, problem: { installed } }: Catalog,
): Need | undefined {
  // A lock is the whole answer, perhaps reached under rules of its own. Its declarations only draw the graph.
  if (user.isLocked(declarer.name)) {
    if (user.rootsOn(requirement.name).length > 0) {
      const { accepts, rules } = user.rulebook.apply(requirement, declarer);
      return { requirement, accepts: accepts.length ? ANY_RELEASE.accepts : [], rules };
    }
    // An extra may be asked for from beside the lock.
    if (!extra || user.isAllLocked) return undefined;
  }
  const ruling = user.rulebook.apply(requirement, declarer);
  const isInPlace = requirement.url && installed?.get(declarer.name) === declarer && installed.has(requirement.name);
  return isInPlace && ruling.rules.length === 0
    ? { requirement: { ...requirement, url: undefined }, ...ANY_RELEASE }
    : { requirement: withRuledExtras(requirement, ruling), accepts: ruling.accepts, rules: ruling.rules };
}
