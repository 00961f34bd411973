import { getOrCreate } from "../../../../shared/collections";
import { mapConcurrently } from "../../system";
import type { Catalog } from "../catalog/catalog";
import type { Need } from "../catalog/needs";
import type { Project } from "../catalog/project";
import type { ReleaseContent } from "../catalog/release-metadata";
import type { Release } from "../catalog/releases";
import { only, type VersionSet } from "../pubgrub/term";

/**
 * Fetches what the solver is likely to ask for next. It only warms the catalog, so it cannot change what is picked.
 * Its failures are left in the catalog too, and surface only if the solver comes to need that answer.
 */
export class Prefetcher {
  private readonly explored = new Map<Release, Set<string>>();
  private readonly unfollowed: (readonly Need[])[] = [];
  private readonly lastAllowed = new Map<Project, VersionSet>();

  /** Unless `deep`, it fetches the releases that it is pointed at, and not what those need. */
  constructor(
    private readonly catalog: Catalog,
    private readonly deep: boolean,
  ) {}

  /** The release that each need would get if nothing else interfered, and so on down the graph. */
  follow(needs: readonly Need[]): void {
    this.unfollowed.push(needs);
  }

  /** The solver has to wait. Until it does, all that it wants is at hand, and looking ahead would only be work. */
  during<T>(awaited: Promise<T>): Promise<T> {
    for (const needs of this.unfollowed.splice(0)) this.followNow(needs);
    return awaited;
  }

  private followNow(needs: readonly Need[]): void {
    for (const { requirement, accepts } of needs) {
      const { name, extras } = requirement;
      // Looking at a URL may clone or build, which must wait until the project is known to be wanted.
      if (accepts.length === 0 || accepts.some(({ url }) => url) || this.catalog.namesWithUrls.has(name)) continue;
      const explore = (project: Project): void =>
        this.explore(project, this.catalog.withinLimits(project) & project.matching(accepts), extras);
      const project = this.catalog.atHand(name);
      if (project) explore(project);
      else
        this.catalog
          .project(name)
          .then(explore)
          .catch(() => {});
    }
  }

  /** The user's own URLs are certain to be wanted, so they are looked at side by side. */
  async open(roots: readonly Need[]): Promise<void> {
    const names = roots
      .map(({ requirement }) => requirement.name)
      .filter((name) => this.catalog.namesWithUrls.has(name));
    if (names.length === 0) return;
    let hasFailed = false;
    const opening = mapConcurrently(names, { concurrency: 4 }, async (name) => {
      if (!hasFailed)
        hasFailed = await this.catalog.project(name).then(
          () => hasFailed,
          () => true,
        );
    });
    await this.during(opening);
  }

  explore(project: Project, allowed: VersionSet, extras: readonly string[] = []): void {
    if (extras.length === 0 && this.lastAllowed.get(project) === allowed) return;
    this.lastAllowed.set(project, allowed);
    const release = project.releases[project.best(allowed)];
    if (!release || !this.isWorthFetching(release)) return;
    const explored = getOrCreate(this.explored, release, () => new Set());
    for (const extra of ["", ...extras]) {
      if (explored.has(extra)) continue;
      explored.add(extra);
      const { contents } = this.catalog;
      const follow = (content: ReleaseContent): void => {
        if (this.deep && !content.obstacle) this.followNow(this.catalog.needsOf(content.metadata, extra));
      };
      // Never at once, since a long chain of dependencies would overflow the stack.
      Promise.resolve(contents.atHand(project, release) ?? contents.of(project, release))
        .then(follow)
        .catch(() => {});
    }
  }

  /** The next releases in line, for when the solver is walking down a project. */
  fetchBatch(project: Project, allowed: VersionSet, size: number, next: (left: VersionSet) => number): void {
    let left = allowed;
    for (let i = 0; i < size && left !== 0n; i++) {
      const position = next(left);
      left &= ~only(position);
      const release = project.release(position);
      if (this.isWorthFetching(release)) this.catalog.contents.of(project, release).catch(() => {});
    }
  }

  private isWorthFetching({ obstacle, distribution: { file } }: Release): boolean {
    return !obstacle && (!file || this.catalog.source.isCheap(file));
  }
}
