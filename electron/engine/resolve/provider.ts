import { getOrCreate, present } from "../../../shared/collections";
import { BuildRefused } from "../../../shared/errors";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import type { Catalog, Need } from "./catalog";
import type { ReleaseContent } from "./contents";
import { requireFollowed } from "./direct";
import { objectionsTo } from "./last-resorts";
import { NeedFacts } from "./need-facts";
import { Prefetcher } from "./prefetcher";
import { ASKED_FOR, Extra, type Project, type SolverPackage } from "./project";
import type { SolverView } from "./pubgrub/partial-solution";
import type { Provider } from "./pubgrub/solver";
import { has, highest, isPositive, isSingle, only, setOf, type VersionSet } from "./pubgrub/term";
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
import { NOT_LOOKED_AT, type Release } from "./releases";
import type { Demand } from "./solution";

type View = SolverView<SolverPackage>;

/** After trying this many releases of a project, the solver starts again with that project first. */
const PROMOTE_AFTER = 5;
const MAX_BATCH = 48;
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
  promoted: boolean;
  /** For each release that was tried, the extras whose facts were told; "" is the release itself. */
  told: Map<number, Set<string>>;
  /** Those that something has asked for. */
  extras: Extra[];
  project: Project;
  /** The releases that were open to it when it was last pending, if the prefetcher has yet to hear of them. */
  unexplored: VersionSet | undefined;
}

/** Tells one solver what Python's packages need, and in which order to choose. */
export class PythonProvider implements Provider<SolverPackage, Reason> {
  /** About the releases that the solver looked at and had to skip. */
  readonly warnings: string[] = [];
  private readonly met = new Map<string, Acquaintance>();
  private latest?: Acquaintance;
  private readonly narrowed: Acquaintance[] = [];
  private readonly needFacts = new NeedFacts();
  private readonly prefetcher: Prefetcher;
  private waivers: Waivers = new Map();
  private steering = new Map<Project, { order: number; aim?: VersionSet }>();
  private solves = 0;
  /** What a solution was refused for holds for as long as nothing is waived. */
  private era = 0;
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
    if (waivers.size + this.waivers.size > 0) this.era++;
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
      const { name } = root.requirement;
      const known = this.meetAtOnce(name, facts) ?? (await this.meetLater(name, facts));
      facts.push(...this.needFacts.ofRoot(root, withExtras(known, root)));
    }
    return [...facts, ...this.needFacts.loosen(this.waivers)];
  }

  isInForce(reason: Reason): boolean {
    if (reason.kind === "unavailable" && reason.obstacle.reason === "hash") {
      return fileReasons(reason.project, "hash", this.catalog).some(
        (line) => this.isInScope(line.key) && this.isInForce(line),
      );
    }
    if (reason.kind === "unavailable") return (reason.era ?? this.era) === this.era;
    return waiverOf(reason, this.waivers) === (reason.anyVersion ? "loosened" : undefined);
  }

  priority(pkg: SolverPackage, allowed: VersionSet): number {
    if (pkg instanceof Extra) return 2 * FORCED;
    const acquaintance = this.acquaintance(pkg);
    if (acquaintance.unexplored === undefined) this.narrowed.push(acquaintance);
    acquaintance.unexplored = allowed;
    const steered = this.steering.get(pkg);
    // A project with one release left offers no choice, and what it needs guides the others.
    return (steered ? STEERED + steered.order : acquaintance.priority) + (isSingle(allowed) ? FORCED : 0);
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

  consequences(pkg: SolverPackage, version: number, view: View): Promise<PythonFact[]> | undefined {
    const project = pkg instanceof Extra ? pkg.project : pkg;
    const position = pkg instanceof Extra ? view.versionOf(project) : version;
    // An extra of an undecided project is dealt with when the project is.
    if (position === undefined) return undefined;
    const acquaintance = this.acquaintance(project);
    const told = acquaintance.told.get(position);
    if (told?.has("") && told.size > acquaintance.extras.length) return undefined;
    const asked = acquaintance.extras.filter((extra) => isPositive(view.known(extra)));
    const untold = ["", ...asked.map(({ name }) => name)].filter((extra) => !told?.has(extra));
    return untold.length ? this.tell(acquaintance, position, untold, view) : undefined;
  }

  objections(view: View): PythonFact[] {
    const binds = (demand: Demand): boolean => this.isInScope(demand.key) && !waiverOf(demand, this.waivers);
    return objectionsTo(view.decisions(), this.catalog, binds, this.era);
  }

  private async tell(
    acquaintance: Acquaintance,
    position: number,
    untold: string[],
    view: View,
  ): Promise<PythonFact[]> {
    const { project } = acquaintance;
    const told = getOrCreate(acquaintance.told, position, () => new Set());
    const release = project.release(position);
    if (this.catalog.contents.isUnreadSource(release) && (this.scope || this.catalog.phase === "speculating")) {
      // A core holds whatever such a release needs. A fix or a solution has to be sure.
      return this.scope ? [] : [unavailable(project, only(position), NOT_LOOKED_AT)];
    }
    const tries = acquaintance.told.size;
    const content = this.catalog.contents.atHand(project, release) ?? (await this.fetch(project, release, tries, view));
    for (const extra of untold) told.add(extra);
    if (content.obstacle) {
      if (tries === 1 && this.isFatal(content.error)) throw content.error;
      const { reason, detail } = content.obstacle;
      if (reason === "bad-metadata" || content.error)
        this.warnings.push(`Skipped ${project.name} ${release.version.text}: ${detail}`);
      return [unavailable(project, only(position), content.obstacle)];
    }

    const facts: PythonFact[] = [];
    const declared = untold.map((extra) => ({ extra, needs: this.needsOf(project, content.metadata, extra) }));
    if (!this.scope)
      requireFollowed(
        release,
        declared.flatMap(({ needs }) => needs),
        this.catalog,
      );
    for (const { needs } of declared) this.prefetcher.follow(needs);
    for (const { extra, needs } of declared) {
      for (const need of needs) {
        const { name } = need.requirement;
        const known = this.meetAtOnce(name, facts) ?? (await this.meetLater(name, facts));
        facts.push(...this.needFacts.ofRelease(project, position, extra, need, withExtras(known, need)));
      }
    }
    return facts.concat(this.needFacts.loosen(this.waivers));
  }

  private needsOf({ name }: Project, metadata: CoreMetadata, extra: string): Need[] {
    return this.catalog
      .needsOf(metadata, extra)
      .filter(
        ({ accepts, requirement }) =>
          accepts.length > 0 && (!this.scope || this.scope.has(dependencyKey(name, extra, requirement.name))),
      );
  }

  /** The solver has to wait, which is the time to ask for whatever it may want next. */
  private fetch(project: Project, release: Release, tries: number, view: View): Promise<ReleaseContent> {
    const arriving = this.catalog.contents.of(project, release);
    if (tries > 1)
      this.prefetcher.fetchBatch(project, view.known(project), Math.min(2 * tries, MAX_BATCH), (left) =>
        this.favourite(project, left),
      );
    for (const other of this.narrowed.splice(0)) {
      this.prefetcher.explore(other.project, present(other.unexplored));
      other.unexplored = undefined;
    }
    return this.prefetcher.during(arriving);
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
    const aim = this.steering.get(project)?.aim;
    if (!aim) {
      const best = project.best(allowed);
      if (phase === "solving" || !project.sources || !has(project.sources, best)) return best;
    }
    const unread =
      phase === "solving" || !project.sources ? 0n : setOf(project.releases, (each) => contents.isUnreadSource(each));
    const candidates = unread && allowed & project.ordinary & ~unread ? allowed & ~unread : allowed;
    return aim ? project.nearest(candidates, aim) : project.best(candidates);
  }

  private isInScope(key: CauseKey): boolean {
    return this.scope?.has(key) ?? true;
  }

  private acquaintance(project: Project): Acquaintance {
    // The solver asks several things of one project in a row.
    if (this.latest?.project !== project) this.latest = present(this.met.get(project.name));
    return this.latest;
  }

  private meetAtOnce(name: string, facts: PythonFact[]): Acquaintance | undefined {
    const project = this.met.has(name) ? undefined : this.catalog.atHand(name);
    return project ? this.meet(project, facts) : this.met.get(name);
  }

  private async meetLater(name: string, facts: PythonFact[]): Promise<Acquaintance> {
    return this.meet(await this.prefetcher.during(this.catalog.project(name)), facts);
  }

  /** Adds to `facts` what limits a project whoever wants it. */
  private meet(project: Project, facts: PythonFact[]): Acquaintance {
    const { name } = project;
    const standing = this.catalog.isToUpgrade(name) ? TO_UPGRADE : project.kept ? KEPT : 0;
    const priority = standing + this.met.size;
    const acquaintance = { project, priority, promoted: false, told: new Map(), extras: [], unexplored: undefined };
    this.met.set(name, acquaintance);
    const [unreadable, ...others] = this.catalog.unreadableFilesOf(name);
    if (unreadable) {
      const more = others.length ? ` and ${others.length} more like it` : "";
      this.warnings.push(`Skipped ${unreadable}${more}: the name or version does not follow the standards`);
    }

    for (const origin of limitReasons(project, this.catalog)) {
      if (this.isInScope(origin.key)) facts.push({ terms: [[project, project.all & ~allowedBy(origin)]], origin });
    }
    for (const { obstacle, releases } of project.obstructed) facts.push(unavailable(project, releases, obstacle));
    return acquaintance;
  }
}

function withExtras({ project, extras }: Acquaintance, { requirement }: Need): Project {
  for (const name of requirement.extras) if (!extras.includes(project.extra(name))) extras.push(project.extra(name));
  return project;
}
