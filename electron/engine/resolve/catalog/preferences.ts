import type { Version } from "../../../../shared/packaging";
import type { Catalog } from "./catalog";

export const UPGRADE_STRATEGIES = ["to-satisfy-only", "only-if-needed", "eager"] as const;

/** Which earlier versions to keep where they fit. Installed versions are kept on the same terms. */
export interface Preferences {
  /** From an earlier lock. */
  versions?: ReadonlyMap<string, Version>;
  /** Where that lock has each from. */
  indexes?: ReadonlyMap<string, string>;
  /** Those of an environment. Every lock outranks them. */
  installedVersions?: ReadonlyMap<string, Version>;
  /** As in pip: keep all, upgrade the user's own requirements, or upgrade all. */
  strategy?: (typeof UPGRADE_STRATEGIES)[number];
  /** Upgraded whatever the strategy. */
  upgrade?: readonly string[];
  /** A version that cannot be kept gives way to the nearest one, and not to the newest. */
  staysNear?: boolean;
}

/** Whether the user wants the newest release of this project, even at the cost of moving others. */
export function isToUpgrade(name: string, { user, problem }: Catalog): boolean {
  const { strategy, upgrade } = problem.preferences ?? {};
  const outranksKept = strategy === "only-if-needed" || (strategy === "eager" && problem.bystanders !== undefined);
  return Boolean(upgrade?.includes(name)) || (outranksKept && user.isAskedFor(name));
}

/** The locked or installed version that the solver tries first. */
export function versionToKeep(name: string, catalog: Catalog): Version | undefined {
  const { preferences, installed, bystanders, inputs } = catalog.problem;
  if ((preferences?.strategy === "eager" && !bystanders?.has(name)) || isToUpgrade(name, catalog)) return undefined;
  return (
    preferences?.versions?.get(name) ??
    inputs.kept?.versions.get(name) ??
    preferences?.installedVersions?.get(name) ??
    installed?.get(name)?.version
  );
}
