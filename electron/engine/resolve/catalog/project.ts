import { getOrCreate, present } from "../../../../shared/collections";
import {
  type Comparison,
  compareVersions,
  contains,
  isPrerelease,
  parseRequiresPython,
  runOf,
  sourceKey,
  type Version,
} from "../../../../shared/packaging";
import { withVariables } from "../../system";
import { between, highest, lowest, only, setOf, type VersionSet } from "../pubgrub/term";
import { isSource, isYanked, type Obstacle, type Release } from "./releases";
import type { Acceptance } from "./rulebook";

export interface ReleaseOrder {
  /** Pre-releases compete with final releases as equals. */
  openToPrereleases: boolean;
  /** An older wheel comes before a newer source. */
  prefersWheels?: boolean;
  /** A release that does not run on it comes after those that do. */
  oldestPython?: Version;
  keep?: Version;
  staysNear?: boolean;
}

/**
 * A project and its releases, oldest first. To the solver it is a package, and a release's position is its version.
 * It holds nothing of any one solve, so the next can use it again.
 */
export class Project {
  readonly all: VersionSet;
  readonly usable: VersionSet;
  readonly yanked: VersionSet;
  readonly prereleases: VersionSet;
  /** Releases that are files named by URL. */
  readonly direct: VersionSet;
  /** Releases that would have to be built. */
  readonly sources: VersionSet;
  readonly installed: VersionSet;
  /** The release from an earlier lock or the environment, which is tried first. */
  readonly kept: VersionSet;
  /** Releases that need no special leave. */
  readonly ordinary: VersionSet;
  /** Releases that may be picked only if something in the solution asks for them. */
  readonly lastResorts: VersionSet;
  /** The releases that are not usable, by what is in their way. */
  readonly obstructed: { obstacle: Obstacle; releases: VersionSet }[] = [];
  readonly openToPrereleases: boolean;
  /** The releases after the one to keep, if the nearest of them is to be tried next. */
  private readonly aboveKept?: VersionSet;
  private readonly firstChoices: VersionSet;
  /** Releases that meet every preference. */
  private readonly unremarkable: VersionSet;
  private readonly matches = new Map<string, VersionSet>();
  private readonly extras = new Map<string, Extra>();

  constructor(
    readonly name: string,
    readonly releases: readonly Release[],
    { openToPrereleases, prefersWheels, oldestPython, keep, staysNear }: ReleaseOrder,
  ) {
    this.openToPrereleases = openToPrereleases;
    this.sources = setOf(releases, isSource);
    const isSecondChoice = ({ distribution }: Release): boolean =>
      distribution.isSupplemental === true ||
      (oldestPython !== undefined && !contains(parseRequiresPython(distribution.file?.requiresPython), oldestPython));
    this.firstChoices = ~((prefersWheels ? this.sources : 0n) | setOf(releases, isSecondChoice));
    this.all = between(0, releases.length);
    this.usable = setOf(releases, (release) => !release.obstacle);
    this.yanked = setOf(releases, isYanked);
    this.prereleases = setOf(releases, (release) => isPrerelease(release.version));
    this.direct = setOf(releases, (release) => release.distribution.file?.direct === true);
    this.installed = setOf(releases, (release) => release.distribution.installed === true);
    this.kept = keep ? setOf(releases, ({ version }) => compareVersions(version, keep) === 0) : 0n;
    if (keep && staysNear) this.aboveKept = setOf(releases, ({ version }) => compareVersions(version, keep) > 0);
    this.ordinary = this.usable & ~this.yanked & ~this.prereleases;
    this.unremarkable =
      (openToPrereleases ? this.usable & ~this.yanked : this.ordinary) & ~this.direct & this.firstChoices;
    releases.forEach(({ obstacle }, position) => {
      if (!obstacle) return;
      const alike = this.obstructed.find(
        (each) => each.obstacle.reason === obstacle.reason && each.obstacle.detail === obstacle.detail,
      );
      if (alike) alike.releases |= only(position);
      else this.obstructed.push({ obstacle, releases: only(position) });
    });
    this.lastResorts = (this.direct | this.yanked | this.prereleases) & ~(this.installed | this.kept);
  }

  /** Whether it can come only from a folder or file of the user's, or from an editable checkout. */
  get isLocal(): boolean {
    const files = this.releases.map(({ distribution }) => distribution.file);
    return (
      files.length > 0 &&
      files.every((file) => file?.direct && (file.link?.startsWith("file:") || file.source?.editable))
    );
  }

  release(position: number): Release {
    return present(this.releases[position]);
  }

  extra(name: string): Extra {
    return getOrCreate(this.extras, name, () => new Extra(this, name));
  }

  matching(accepts: readonly Acceptance[]): VersionSet {
    let set = 0n;
    for (const { specifier, url } of accepts) {
      let fitting = url ? this.at(sourceKey(withVariables(url))) : this.all;
      for (const comparison of specifier) fitting &= this.matches.get(comparison.text) ?? this.fitting(comparison);
      set |= fitting;
    }
    return set;
  }

  /** The release to try first among these, or -1: the one to keep, else the newest that needs no special leave. */
  best(allowed: VersionSet): number {
    const kept = this.kept && allowed & this.usable & this.kept;
    if (kept) return highest(kept);
    const above = this.aboveKept && this.plainest(allowed) & this.aboveKept;
    return above ? lowest(above) : this.newest(allowed);
  }

  /** The newest among these that needs no special leave, or -1. */
  newest(allowed: VersionSet): number {
    return highest(this.plainest(allowed));
  }

  /** The release among these that is nearest to `aim`. Going up, it is the newest of the nearest minor series. */
  nearest(allowed: VersionSet, aim: VersionSet): number {
    if (allowed & aim & this.usable) return this.best(allowed & aim);
    const candidates = this.plainest(allowed);
    const upToAim = only(highest(aim) + 1) - 1n;
    const [below, above] = [highest(candidates & upToAim), lowest(candidates & ~upToAim)];
    if (above < 0 || (below >= 0 && lowest(aim) - below < above - highest(aim))) return below;
    const series = (version: Version): string => `${version.epoch} ${version.release[0]} ${version.release[1] ?? 0}`;
    const nearestSeries = series(this.release(above).version);
    return highest(candidates & setOf(this.releases, ({ version }) => series(version) === nearestSeries));
  }

  private at(key: string): VersionSet {
    return setOf(
      this.releases,
      ({ distribution: { file } }) => file?.link !== undefined && sourceKey(file.link) === key,
    );
  }

  private fitting(comparison: Comparison): VersionSet {
    let set: VersionSet;
    if (!("version" in comparison)) {
      set = setOf(this.releases, ({ version }) => contains([comparison], version));
    } else {
      const { start, end } = runOf(comparison, this.releases);
      set = comparison.operator === "!=" ? this.all & ~between(start, end) : between(start, end);
    }
    this.matches.set(comparison.text, set);
    return set;
  }

  private plainest(allowed: VersionSet): VersionSet {
    const plain = allowed & this.unremarkable;
    if (plain) return plain;
    const preferences = [
      this.usable,
      ~this.direct,
      ~this.yanked,
      this.openToPrereleases ? this.all : ~this.prereleases,
      this.firstChoices,
    ];
    return preferences.reduce((set, preferred) => set & preferred || set, allowed);
  }
}

/**
 * An extra of a project. To the solver it is a package with one version, "asked for". Its dependencies are facts about
 * it and the project's release together, so the two never have to be kept at one version.
 */
export class Extra {
  constructor(
    readonly project: Project,
    readonly name: string,
  ) {}
}

export const ASKED_FOR: VersionSet = 1n;

export type SolverPackage = Project | Extra;
