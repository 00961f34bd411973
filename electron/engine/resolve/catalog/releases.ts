import { getOrCreate, groupBy, present } from "../../../../shared/collections";
import type { Unavailability } from "../../../../shared/model";
import {
  compareVersions,
  contains,
  formatSpecifier,
  isPrerelease,
  lowerBoundsFirst,
  parseRequiresPython,
  type Specifier,
  type Version,
} from "../../../../shared/packaging";
import { compareText } from "../../../../shared/text";
import type { Distribution } from "../../index";
import { type ListedHashes, mayBeListed } from "../../system";

export interface Obstacle {
  reason: Unavailability;
  /** The Python that is needed, the reason for a yank, or what is wrong with the metadata. */
  detail?: string;
}

export const NOT_LOOKED_AT: Obstacle = { reason: "source-only", detail: "nothing is built on speculation" };

/** One version of a project, with the best distribution of it for the target. */
export interface Release {
  version: Version;
  distribution: Distribution;
  /** Why it cannot be used, as far as the listing shows. */
  obstacle?: Obstacle;
}

export interface Suitability {
  /** The position of each supported tag in the order of preference. */
  tagRanks: ReadonlyMap<string, number>;
  /** Absent where a rule says to disregard Requires-Python. */
  python?: Version;
  hashes: ListedHashes;
  format?: "only-binary" | "no-binary";
  onlyFinal?: boolean;
  /** Files known to be newer than this time are left out. */
  uploadedBy?: number;
}

export function pythonObstacle(required: Specifier, python: Version | undefined): Obstacle | undefined {
  return python && !contains(required, python)
    ? { reason: "python", detail: formatSpecifier(lowerBoundsFirst(required)) }
    : undefined;
}

/** From the nearest miss to the farthest: a release is explained by its most promising file. */
const MISSES: readonly (Unavailability | undefined)[] = [
  undefined,
  "too-new",
  "hash",
  "python",
  "prerelease",
  "no-source",
  "no-wheel",
  "source-only",
];

const NO_WHEEL: Obstacle = { reason: "no-wheel" };

/** `rank` is the place of its best tag in the order of preference. */
type Candidate = Release & { rank: number };

/** Groups distributions into releases, oldest first. */
export function toReleases(
  distributions: readonly Distribution[],
  { tagRanks, python, hashes, format, onlyFinal, uploadedBy = Infinity }: Suitability,
): Release[] {
  const ranks = new Map<readonly string[], number>();
  const pythonObstacles = new Map<string | undefined, Obstacle | undefined>();
  function obstacleTo({ file, tags, version }: Distribution, rank: number): Obstacle | undefined {
    const required = file?.requiresPython;
    if (!pythonObstacles.has(required))
      pythonObstacles.set(required, pythonObstacle(parseRequiresPython(required), python));
    const isSource = tags.length === 0;
    const obstacle = pythonObstacles.get(required);
    if (obstacle) return obstacle;
    if (rank === Infinity) return NO_WHEEL;
    if (file && format === (isSource ? "only-binary" : "no-binary"))
      return { reason: isSource ? "source-only" : "no-source" };
    if (onlyFinal && isPrerelease(version)) return { reason: "prerelease", detail: "--only-final rules out" };
    if ((file?.uploaded ?? 0) > uploadedBy) return { reason: "too-new" };
    return file && hashes.length > 0 && !mayBeListed(file.hashes, hashes) ? { reason: "hash" } : undefined;
  }

  const rankOf = (tags: readonly string[]): number =>
    ranks.get(tags) ??
    getOrCreate(ranks, tags, () =>
      // Any wheel that fits comes before the source.
      tags.length === 0 ? tagRanks.size : Math.min(...tags.map((tag) => tagRanks.get(tag) ?? Infinity)),
    );

  /** Of the files with one spelling of a version. There may be dozens, and most are passed over by their tags alone. */
  function bestOf(alike: Distribution[]): Candidate {
    if (alike.length > 1) alike.sort((a, b) => rankOf(a.tags) - rankOf(b.tags) || 0);
    let best: Candidate | undefined;
    for (const distribution of alike) {
      const rank = rankOf(distribution.tags);
      if (best && isBeyondReach(best, distribution, rank)) continue;
      const candidate = { version: distribution.version, distribution, obstacle: obstacleTo(distribution, rank), rank };
      if (!best || byMerit(candidate, best) < 0) best = candidate;
    }
    return present(best);
  }

  const sorted = Array.from(groupBy(distributions, ({ version }) => version.text).values(), bestOf).sort(
    (a, b) => compareVersions(a.version, b.version) || byMerit(a, b),
  );
  return sorted.filter(
    (release, i) => i === 0 || compareVersions(present(sorted[i - 1]).version, release.version) !== 0,
  );
}

/** Whether a file of this rank cannot be better than the best so far, whatever else is true of it. */
function isBeyondReach(best: Candidate, { metadata }: Distribution, rank: number): boolean {
  if (metadata) return false;
  if (rank === Infinity) return MISSES.indexOf(best.obstacle?.reason) <= MISSES.indexOf("python");
  return rank > best.rank && !best.obstacle && !isYanked(best) && !best.distribution.isSupplemental;
}

function byMerit(a: Candidate, b: Candidate): number {
  return (
    MISSES.indexOf(a.obstacle?.reason) - MISSES.indexOf(b.obstacle?.reason) ||
    Number(a.distribution.file !== undefined) - Number(b.distribution.file !== undefined) ||
    Number(isYanked(a)) - Number(isYanked(b)) ||
    Number(Boolean(a.distribution.isSupplemental)) - Number(Boolean(b.distribution.isSupplemental)) ||
    a.rank - b.rank ||
    (b.distribution.build?.[0] ?? -1) - (a.distribution.build?.[0] ?? -1) ||
    compareText(b.distribution.build?.[1] ?? "", a.distribution.build?.[1] ?? "")
  );
}

export function isYanked({ distribution }: Release): boolean {
  return distribution.file?.yanked !== undefined;
}

export function isSource({ distribution }: Release): boolean {
  return distribution.tags.length === 0;
}
