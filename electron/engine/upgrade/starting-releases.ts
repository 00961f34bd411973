// The releases that an upgrade starts from, as the target that it ends on sees them.
import { type CoreMetadata, compareVersions } from "../../../shared/packaging";
import type { Distribution } from "../index";
import { Catalog, isSource, type Obstacle, type Problem, pythonObstacle, type Release } from "../resolve";

export interface Start {
  /** On the earlier target. Its preferences are the versions to start from. */
  problem: Problem;
  /** What it comes to with those versions. */
  metadata: ReadonlyMap<string, CoreMetadata>;
  /** Installed from a folder or a URL. An index could only offer a stranger's namesake. */
  unlisted?: ReadonlySet<string>;
}

export interface StartingRelease {
  metadata: CoreMetadata;
  hadWheel: boolean;
  /** Whether no index has this release, or may be asked for it. */
  isUnlisted: boolean;
  /** Present if the target has no wheel of it. The solver takes this, so nothing is built and the rest can be planned. */
  standIn?: Distribution;
  /** What the stand-in stands for, if the release can be built for the target. */
  source?: Release;
  /** Why it does not run on the target at all. */
  obstacle?: Obstacle;
}

export async function startingReleases(start: Start, problem: Problem): Promise<Map<string, StartingRelease>> {
  const [before, after] = [new Catalog(start.problem), new Catalog(problem)];
  const isRetargeted = start.problem.target !== problem.target;

  async function describe(name: string, metadata: CoreMetadata): Promise<StartingRelease> {
    const { version } = metadata;
    const find = async (catalog: Catalog): Promise<Release | undefined> =>
      start.unlisted?.has(name)
        ? undefined
        : (await catalog.project(name)).releases.find((each) => compareVersions(each.version, version) === 0);
    const [earlier, release] = [await find(before), await find(after)];
    const isWheel = (each?: Release): boolean => each !== undefined && !each.obstacle && !isSource(each);
    const known = { metadata, hadWheel: isWheel(earlier), isUnlisted: !release };
    const obstacle = isRetargeted
      ? (pythonObstacle(metadata.requiresPython, after.pythonFor(name)) ?? release?.obstacle)
      : undefined;
    if (release?.distribution.file?.direct || (isWheel(release) && !obstacle)) return known;
    const standIn = { version, tags: problem.target.tags.slice(-1), metadata: { ...metadata, requiresPython: [] } };
    return { ...known, standIn, obstacle, source: obstacle || release?.obstacle ? undefined : release };
  }
  return new Map(
    await Promise.all([...start.metadata].map(async ([name, each]) => [name, await describe(name, each)] as const)),
  );
}
