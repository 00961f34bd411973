import { getOrCreate } from "../../../shared/collections";
import { mapConcurrently } from "../system/tasks";
import type { Catalog, Need } from "./catalog";
import { urlsFor } from "./direct";
import type { Project } from "./project";
import { only, type VersionSet } from "./pubgrub/term";
import type { Release } from "./releases";

/**
 * Fetches what the solver is likely to ask for next. It only warms the catalog, so it cannot change what is picked.
 * Its failures are left in the catalog too, and surface only if the solver comes to need that answer.
 */
export class Prefetcher {
  private readonly explored = new Map<Release, Set<string>>();
  private readonly byUrl = new Map<string, boolean>();
  private readonly lastAllowed = new Map<Project, VersionSet>();

  /** Unless `deep`, it fetches the releases that it is pointed at, and not what those need. */
  constructor(
    private readonly catalog: Catalog,
    private readonly deep: boolean,
  ) {}

  /** The release that each need would get if nothing else interfered, and so on down the graph. */
  follow(needs: readonly Need[]): void {
    for (const { requirement, accepts } of needs) {
      // Looking at a URL may clone or build, which must wait until the project is known to be wanted.
      if (accepts.length === 0 || accepts.some(({ url }) => url) || this.hasUrl(requirement.name)) continue;
      this.catalog
        .project(requirement.name)
        .then((project) => {
          this.explore(project, this.catalog.withinLimits(project) & project.matching(accepts), requirement.extras);
        })
        .catch(() => {});
    }
  }

  /** The user's own URLs are certain to be wanted, so they are looked at side by side. */
  async open(roots: readonly Need[]): Promise<void> {
    const names = roots.map(({ requirement }) => requirement.name).filter((name) => this.hasUrl(name));
    let hasFailed = false;
    await mapConcurrently(names, { concurrency: 4 }, async (name) => {
      if (!hasFailed)
        hasFailed = await this.catalog.project(name).then(
          () => hasFailed,
          () => true,
        );
    });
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
      this.catalog.contents
        .of(project, release)
        .then((content) => content.obstacle || !this.deep || this.follow(this.catalog.needsOf(content.metadata, extra)))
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

  private hasUrl(name: string): boolean {
    return getOrCreate(this.byUrl, name, () => urlsFor(name, this.catalog).length > 0);
  }

  private isWorthFetching({ obstacle, distribution: { file } }: Release): boolean {
    return !obstacle && (!file || this.catalog.source.isCheap(file));
  }
}
