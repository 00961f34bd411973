import type { Version } from "../../../shared/packaging/version";

export const UPGRADE_STRATEGIES = ["to-satisfy-only", "only-if-needed", "eager"] as const;

/** Which earlier versions to keep where they fit. Installed versions are kept on the same terms. */
export interface Preferences {
  /** From an earlier lock. */
  versions?: ReadonlyMap<string, Version>;
  /** As in pip: keep all, upgrade the user's own requirements, or upgrade all. */
  strategy?: (typeof UPGRADE_STRATEGIES)[number];
  /** Upgraded whatever the strategy. */
  upgrade?: readonly string[];
}
