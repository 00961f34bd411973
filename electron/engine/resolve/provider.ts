import { getOrCreate, groupBy, present } from "../../../shared/collections";
import { BuildRefused } from "../../../shared/errors";
import type { Catalog } from "./catalog";
import { requireFollowed } from "./direct";
import { objectionsTo } from "./last-resorts";
import { NeedFacts } from "./need-facts";
import { Prefetcher } from "./prefetcher";
import { ASKED_FOR, Extra, Project, type SolverPackage } from "./project";
import type { SolverView } from "./pubgrub/partial-solution";
import type { Provider } from "./pubgrub/solver";
import { highest, isPositive, isSingle, only, setOf, type VersionSet } from "./pubgrub/term";
import {
  allowedBy,
  type CauseKey,
  dependencyKey,
  fileReasons,
  limitReasons,
  type PythonFact,
  type Reason,
  unavailable,
  type Waivers,
  waiverOf,
} from "./reason";
import { NOT_LOOKED_AT, type Obstacle } from "./releases";
import type { Demand } from "./solution";

type View = SolverView<SolverPackage>;

/** After trying this many releases of a project, the solver starts again with that project first. */
const PROMOTE_AFTER = 5;
const MAX_BATCH = 24;
const KEPT = -(2 ** 18);
const PROMOTED = -(2 ** 20);
const TO_UPGRADE = -(2 ** 22);
const STEERED = -(2 ** 24);
const FORCED = -(2 ** 30);

/** Projects to decide first, in this order, each as near to its set of releases as it can be, or else at its best. */
export type Steering = ReadonlyMap<Project, VersionSet | undefined>;

/** What has been learnt of a project so far. */
interface Acquaintance {
  /** Lower goes first. Within each standing it is the order of discovery, which starts with the user's requirements. */
  priority: number;
  promoted?: boolean;
  /** For each release that was tried, the extras whose facts were told; "" is the release itself. */
  told: Map<number, Set<string>>;
}

/** Tells one solver what Python's packages need, and in which order to choose. */
export class PythonProvider implements Provider<SolverPackage, Reason> {
  /** About the releases that the solver looked at and had to skip. */
  readonly warnings: string[] = [];
  private readonly met = new Map<Project, Acquaintance>();
  private readonly needFacts = new NeedFacts();
  private readonly prefetcher: Prefetcher;
  private waivers: Waivers = new Map();
  private steering = new Map<Project, { order: number; aim?: VersionSet }>();
  private solves = 0;
  private started = false;
  private promotions = 0;

  /** With a scope, every other cause is treated as if it had never been declared. */
  constructor(
    private readonly catalog: Catalog,
    private readonly scope?: ReadonlySet<CauseKey>,
  ) {
    this.prefetcher = new Prefetcher(catalog, scope === undefined);
  }

  /** Sets the terms of the next solve. */
  prepare(waivers: Waivers, steering: Steering): void {
    this.waivers = waivers;
    this.steering = new Map([...steering].map(([project, aim], order) => [project, { order, aim }]));
    this.solves++;
  }

  async start(): Promise<PythonFact[]> {
    const facts: PythonFact[] = [];
    const roots = this.started ? [] : this.catalog.roots.filter((root) => this.isInScope(root));
    this.started = true;
    this.prefetcher.follow(roots);
    await this.prefetcher.open(roots);
    for (const root of roots) {
      const project = await this.meet(root.requirement.name, facts);
      facts.push(...this.needFacts.ofRoot(root, project));
    }
    return [...facts, ...this.needFacts.loosen(this.waivers)];
  }

  isInForce(reason: Reason): boolean {
    if (reason.kind === "unavailable" && reason.obstacle.reason === "hash") {
      return fileReasons(reason.project, "hash", this.catalog).some(
        (line) => this.isInScope(line.key) && this.isInForce(line),
      );
    }
    if (reason.kind === "unavailable") return (reason.solve ?? this.solves) === this.solves;
    return waiverOf(reason, this.waivers) === (reason.anyVersion ? "loosened" : undefined);
  }

  priority(pkg: SolverPackage, allowed: VersionSet): number {
    if (pkg instanceof Extra) return 2 * FORCED;
    const steered = this.steering.get(pkg);
    // A project with one release left offers no choice, and what it needs guides the others.
    return (steered ? STEERED + steered.order : this.acquaintance(pkg).priority) + (isSingle(allowed) ? FORCED : 0);
  }

  choose(pkg: SolverPackage, allowed: VersionSet): number | "restart" {
    if (pkg instanceof Extra) return highest(ASKED_FOR);
    const version = this.favourite(pkg, allowed);
    const acquaintance = this.acquaintance(pkg);
    const { told, promoted } = acquaintance;
    if (told.size < PROMOTE_AFTER || told.has(version) || promoted || this.steering.has(pkg)) return version;
    // An earlier choice is pushing this project ever further back. Let that one give way instead.
    acquaintance.promoted = true;
    acquaintance.priority = Math.min(acquaintance.priority, PROMOTED + this.promotions++);
    return "restart";
  }

  async consequences(pkg: SolverPackage, version: number, view: View): Promise<PythonFact[]> {
    const project = pkg instanceof Extra ? pkg.project : pkg;
    const position = pkg instanceof Extra ? view.decisions.get(project) : version;
    // An extra of an undecided project is dealt with when the project is.
    if (position === undefined) return [];
    const acquaintance = this.acquaintance(project);
    const told = getOrCreate(acquaintance.told, position, () => new Set());
    const asked = [...project.extras.values()].filter((extra) => isPositive(view.known(extra)));
    const untold = ["", ...asked.map(({ name }) => name)].filter((extra) => !told.has(extra));
    if (untold.length === 0) return [];

    const release = project.release(position);
    if (this.catalog.contents.isUnreadSource(release) && (this.scope || this.catalog.phase === "speculating")) {
      // A core holds whatever such a release needs. A fix or a solution has to be sure.
      return this.scope ? [] : [unavailable(project, only(position), NOT_LOOKED_AT)];
    }
    const arriving = this.catalog.contents.of(project, release);
    const tries = acquaintance.told.size;
    if (tries > 2)
      this.prefetcher.fetchBatch(project, view.known(project), Math.min(tries, MAX_BATCH), (left) =>
        this.favourite(project, left),
      );
    if (!this.catalog.contents.atHand(release)) {
      for (const other of view.pending) if (other instanceof Project) this.prefetcher.explore(other, view.known(other));
    }
    const content = await arriving;
    for (const extra of untold) told.add(extra);
    if (content.obstacle) {
      if (tries === 1 && this.isFatal(content.error)) throw content.error;
      const { reason, detail } = content.obstacle;
      if (reason === "bad-metadata" || content.error)
        this.warnings.push(`Skipped ${project.name} ${release.version.text}: ${detail}`);
      return [unavailable(project, only(position), content.obstacle)];
    }

    const declared = untold.map((extra) => ({
      extra,
      needs: this.catalog
        .needsOf(content.metadata, extra)
        .filter(
          ({ accepts, requirement }) =>
            accepts.length > 0 && (!this.scope || this.scope.has(dependencyKey(project.name, extra, requirement.name))),
        ),
    }));
    if (!this.scope)
      requireFollowed(
        release,
        declared.flatMap(({ needs }) => needs),
        this.catalog,
      );
    for (const { needs } of declared) this.prefetcher.follow(needs);
    const facts: PythonFact[] = [];
    for (const { extra, needs } of declared) {
      for (const need of needs) {
        const dependency = await this.meet(need.requirement.name, facts);
        facts.push(...this.needFacts.ofRelease(project, position, extra, need, dependency));
      }
    }
    return [...facts, ...this.needFacts.loosen(this.waivers)];
  }

  objections(view: View): PythonFact[] {
    const binds = (demand: Demand): boolean => this.isInScope(demand.key) && !waiverOf(demand, this.waivers);
    return objectionsTo(view.decisions, this.catalog, binds, this.solves);
  }

  /**
   * Whether a build's trouble with the first release that is tried of a project ends the solve. With a release that it
   * has merely stepped back to, it never does: a clash must not turn into the build log of something ancient.
   */
  private isFatal(error: unknown): boolean {
    if (this.scope) return false;
    return error instanceof BuildRefused ? error.question !== undefined : error !== undefined && this.solves === 1;
  }

  private favourite(project: Project, allowed: VersionSet): number {
    const { phase, contents } = this.catalog;
    const unread =
      phase === "solving" || !project.sources ? 0n : setOf(project.releases, (each) => contents.isUnreadSource(each));
    const candidates = unread && allowed & project.ordinary & ~unread ? allowed & ~unread : allowed;
    const aim = this.steering.get(project)?.aim;
    return aim ? project.nearest(candidates, aim) : project.best(candidates);
  }

  private isInScope(key: CauseKey): boolean {
    return this.scope?.has(key) ?? true;
  }

  private acquaintance(project: Project): Acquaintance {
    return present(this.met.get(project));
  }

  /** Loads a project. The first time, adds to `facts` what limits it whoever wants it. */
  private async meet(name: string, facts: PythonFact[]): Promise<Project> {
    const project = await this.catalog.project(name);
    if (this.met.has(project)) return project;
    const standing = this.catalog.isToUpgrade(name) ? TO_UPGRADE : project.kept ? KEPT : 0;
    this.met.set(project, { priority: standing + this.met.size, told: new Map() });
    const [unreadable, ...others] = this.catalog.unreadableFilesOf(name);
    if (unreadable) {
      const more = others.length ? ` and ${others.length} more like it` : "";
      this.warnings.push(`Skipped ${unreadable}${more}: the name or version does not follow the standards`);
    }

    for (const origin of limitReasons(project, this.catalog)) {
      if (this.isInScope(origin.key)) facts.push({ terms: [[project, project.all & ~allowedBy(origin)]], origin });
    }
    const obstacles = project.releases.flatMap(({ obstacle }) => obstacle ?? []);
    for (const alike of groupBy(obstacles, ({ reason, detail }) => `${reason} ${detail}`).values()) {
      const members = new Set<Obstacle | undefined>(alike);
      const releases = setOf(project.releases, ({ obstacle }) => members.has(obstacle));
      facts.push(unavailable(project, releases, present(alike[0])));
    }
    return project;
  }
}
