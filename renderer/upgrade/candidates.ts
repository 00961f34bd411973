// The packages that an upgrade could be about, and the goals that ticking them makes.
import {
  type AdvisoryReport,
  type AffectedPackage,
  type Graph,
  type Outdated,
  SEVERITIES,
  type StatusMarker,
  type UpgradeGoals,
} from "../../shared/model";
import type { Standing } from "../../shared/protocol/api";
import { affectedIn, unaccepted } from "../advisories/affected";

export interface Candidate {
  name: string;
  version: string;
  outdated?: Outdated;
  affected?: AffectedPackage;
  isYanked?: boolean;
  projectStatus?: StatusMarker;
}

/** How far a ticked package is to go: just out of its advisories, to its newest release, or both. */
export type Aim = "secure" | "newest" | "both";

export const KINDS = {
  Vulnerable: ({ affected }: Candidate) => unaccepted(affected?.advisories).length > 0,
  Behind: ({ outdated }: Candidate) => outdated !== undefined,
  Yanked: ({ isYanked }: Candidate) => Boolean(isYanked),
  Archived: ({ projectStatus }: Candidate) => projectStatus !== undefined,
};
export type Kind = keyof typeof KINDS;

/** Undefined if there is nowhere to go, as for an archived project at its last release. */
export function usualAim(candidate: Candidate): Aim | undefined {
  if (KINDS.Vulnerable(candidate)) return "secure";
  return candidate.outdated || candidate.isYanked ? "newest" : undefined;
}

function urgencyOf({ affected, isYanked, projectStatus }: Candidate): number {
  const [worst] = unaccepted(affected?.advisories);
  return worst ? SEVERITIES.indexOf(worst.severity) : SEVERITIES.length + (isYanked ? 0 : projectStatus ? 1 : 2);
}

/** The most pressing first, and otherwise by name. */
export function candidatesIn(graph: Graph, standing?: Standing, report?: AdvisoryReport): Candidate[] {
  const behind = new Map(standing?.outdated.map((each) => [`${each.name} ${each.version}`, each]));
  const withdrawn = new Map(standing?.withdrawn.map((each) => [`${each.name} ${each.version}`, each]));
  return graph.resolution.packages
    .map(
      ({ name, version, projectStatus }): Candidate => ({
        name,
        version,
        projectStatus,
        ...withdrawn.get(`${name} ${version}`),
        outdated: behind.get(`${name} ${version}`),
        affected: affectedIn(report, name, version),
      }),
    )
    .filter((each) => Object.values(KINDS).some((is) => is(each)))
    .sort((a, b) => urgencyOf(a) - urgencyOf(b));
}

export type UpgradeOptions = Pick<UpgradeGoals, "toPython" | "minAgeDays" | "allowDowngrades">;

/** Undefined while nothing is asked for. */
export function goalsOf(picks: ReadonlyMap<string, Aim>, options: UpgradeOptions): UpgradeGoals | undefined {
  if (picks.size === 0 && !options.toPython) return undefined;
  const allBut = (other: Aim): string[] | undefined => {
    const names = [...picks].flatMap(([name, aim]) => (aim === other ? [] : name)).sort();
    return names.length ? names : undefined;
  };
  return { ...options, secure: allBut("newest"), packages: allBut("secure") };
}
