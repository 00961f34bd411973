import type { Unavailability } from "../../../shared/model/resolution";
import { lowerBoundsFirst } from "../../../shared/packaging/bounds";
import { parseRequiresPython } from "../../../shared/packaging/metadata";
import { contains, formatSpecifier, type Specifier } from "../../../shared/packaging/specifier";
import { compareVersions, type Version } from "../../../shared/packaging/version";
import { compareText } from "../../../shared/text";
import type { Distribution } from "../index/package-source";

export interface Obstacle {
  reason: Unavailability;
  /** The Python that is needed, the reason for a yank, or what is wrong with the metadata. */
  detail?: string;
}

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
  /** The sha256 digests that the user allows. If there are none, any will do. */
  hashes: readonly string[];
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
  "no-wheel",
  "source-only",
];

/** Groups distributions into releases, oldest first. */
export function toReleases(
  distributions: readonly Distribution[],
  { tagRanks, python, hashes, uploadedBy = Infinity }: Suitability,
): Release[] {
  const pythonObstacles = new Map<string | undefined, Obstacle | undefined>();
  const judged = distributions.map((distribution) => {
    const { file, tags, version } = distribution;
    const required = file?.requiresPython;
    if (!pythonObstacles.has(required))
      pythonObstacles.set(required, pythonObstacle(parseRequiresPython(required), python));
    const rank = Math.min(...tags.map((tag) => tagRanks.get(tag) ?? Infinity));
    const sha256 = file?.hashes.sha256?.toLowerCase();
    let obstacle = pythonObstacles.get(required);
    if (rank === Infinity) obstacle ??= { reason: tags.length ? "no-wheel" : "source-only" };
    if ((file?.uploaded ?? 0) > uploadedBy) obstacle ??= { reason: "too-new" };
    if (hashes.length && sha256 && !hashes.includes(sha256)) obstacle ??= { reason: "hash" };
    return { version, distribution, obstacle, rank };
  });

  judged.sort(
    (a, b) =>
      compareVersions(a.version, b.version) ||
      MISSES.indexOf(a.obstacle?.reason) - MISSES.indexOf(b.obstacle?.reason) ||
      Number(a.distribution.file !== undefined) - Number(b.distribution.file !== undefined) ||
      Number(isYanked(a)) - Number(isYanked(b)) ||
      a.rank - b.rank ||
      (b.distribution.build?.[0] ?? -1) - (a.distribution.build?.[0] ?? -1) ||
      compareText(b.distribution.build?.[1] ?? "", a.distribution.build?.[1] ?? ""),
  );
  return judged.filter((release, i) => {
    const previous = judged[i - 1];
    return !previous || compareVersions(previous.version, release.version) !== 0;
  });
}

export function isYanked({ distribution }: Release): boolean {
  return distribution.file?.yanked !== undefined;
}
