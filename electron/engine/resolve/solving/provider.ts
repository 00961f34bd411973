import { getOrCreate, present } from "../../../../shared/collections";
import { BuildRefused } from "../../../../shared/errors";
import { toWarning, type Warning } from "../../../../shared/model";
import type { CoreMetadata } from "../../../../shared/packaging";
import type { Catalog } from "../catalog/catalog";
import { requireFollowed } from "../catalog/direct-urls";
import { skippedLinkWarnings } from "../catalog/listing-notes";
import type { Need } from "../catalog/needs";
import { isToUpgrade } from "../catalog/preferences";
import { ASKED_FOR, Extra, type Project, type SolverPackage } from "../catalog/project";
import type { ReleaseContent } from "../catalog/release-metadata";
import { NOT_LOOKED_AT, type Release } from "../catalog/releases";
import type { SolverView } from "../pubgrub/partial-solution";
import type { Provider } from "../pubgrub/solver";
import { has, highest, isPositive, isSingle, only, setOf, type VersionSet } from "../pubgrub/term";
import { objectionsTo } from "./last-resorts";
import { NeedFacts } from "./need-facts";
import { Prefetcher } from "./prefetcher";
import {
  allowedBy,
  type CauseKey,
  dependencyKey,
  fileReasons,
  held,
  limitReasons,
  type PythonFact,
  type Reason,
  unavailable,
  type Waivers,
  waiverOf,
} from "./reason";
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

/**
 * Which source distributions a solve may fetch and build to learn their metadata. With "none" it also follows no new
 * URL: that is for trying out fixes and better solutions, which the user has not asked for. A function says which
 * projects are as with "any", and no other is built.
 */
export type SourcePolicy = "any" | "if-no-wheel" | "none" | ((project: Project) => boolean);

/** What the solver has been told of a project so far. */
interface PackageState {
  /** Lower goes first. Among equals it is the order of discovery, which starts with the user's requirements. */
  priority: number;
  promoted: boolean;
  /** For each release that was tried, the extras whose facts were told; "" is the release itself. */
  told: Map<number, Set<string>>;
  /** How many of its holds were told. */
  holds: number;
  /** Those that something has asked for. */
  extras: Extra[];
  project: Project;
  /** The releases that were open to it when it was last pending, if the prefetcher has yet to hear of them. */
  unexplored: VersionSet | undefined;
}

/** Tells one solver what Python's packages need, and in which order to choose. */
export class PythonProvider implements Provider<SolverPackage, Reason> {
  /** About the releases that the solver looked at and had to skip. */
  readonly warnings: Warning[] = [];
  private readonly states = new Map<string, PackageState>();
  private latest?: PackageState;
  private readonly narrowed: PackageState[] = [];
  private readonly needFacts = new NeedFacts();
  private readonly prefetcher: Prefetcher;
  private waivers: Waivers = new Map();
  private steering = new Map<Project, { order: number; aim?: VersionSet }>();
  private sources: SourcePolicy = "any";
  private solves = 0;
  /** Counts changes to the waivers. A rejection from an earlier count no longer applies. */
  private waiverCount = 0;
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
  prepare(waivers: Waivers, steering: Steering, sources: SourcePolicy): void {
    if (waivers.size + this.waivers.size > 0) this.waiverCount++;
    this.waivers = waivers;
    this.sources = sources;
    this.steering = new Map([...steering].map(([project, aim], order) => [project, { order, aim }]));
    this.solves++;
  }

  async start(): Promise<PythonFact[]> {
    const facts: PythonFact[] = [];
    const roots = this.started ? [] : this.catalog.user.roots.filter((root) => this.isInScope(root));
    this.started = true;
    if (this.catalog.problem.holds) for (const state of this.states.values()) this.tellHolds(state, facts);
    this.prefetcher.follow(roots);
    await this.prefetcher.open(roots);
    for (const root of roots) {
      const { name } = root.requirement;
      const known = this.registerAtOnce(name, facts) ?? (await this.registerLater(name, facts));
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
    if (reason.kind === "hold" && !this.catalog.problem.holds?.isInForce(reason.hold)) return false;
    if (reason.kind === "unavailable") return (reason.waiverCount ?? this.waiverCount) === this.waiverCount;
    return waiverOf(reason, this.waivers) === (reason.anyVersion ? "loosened" : undefined);
  }

  priority(pkg: SolverPackage, allowed: VersionSet): number {
    if (pkg instanceof Extra) return 2 * FORCED;
    const state = this.stateOf(pkg);
    if (state.unexplored === undefined) this.narrowed.push(state);
    state.unexplored = allowed;
    const steered = this.steering.get(pkg);
    // A project with one release left offers no choice, and what it needs guides the others.
    return (steered ? STEERED + steered.order : state.priority) + (isSingle(allowed) ? FORCED : 0);
  }

  choose(pkg: SolverPackage, allowed: VersionSet): number | "restart" {
    if (pkg instanceof Extra) return highest(ASKED_FOR);
    const version = this.bestCandidate(pkg, allowed);
    const state = this.stateOf(pkg);
    const { told, promoted } = state;
    if (told.size < PROMOTE_AFTER || told.has(version) || promoted || this.steering.has(pkg)) return version;
    // An earlier choice is pushing this project ever further back. Let that one give way instead.
    state.promoted = true;
    state.priority = Math.min(state.priority, PROMOTED + this.promotions++);
    return "restart";
  }

  consequences(pkg: SolverPackage, version: number, view: View): Promise<PythonFact[]> | undefined {
    const project = pkg instanceof Extra ? pkg.project : pkg;
    const position = pkg instanceof Extra ? view.versionOf(project) : version;
    // An extra of an undecided project is dealt with when the project is.
    if (position === undefined) return undefined;
    const state = this.stateOf(project);
    const told = state.told.get(position);
    if (told?.has("") && told.size > state.extras.length) return undefined;
    const asked = state.extras.filter((extra) => isPositive(view.known(extra)));
    const untold = ["", ...asked.map(({ name }) => name)].filter((extra) => !told?.has(extra));
    return untold.length ? this.dependencyFacts(state, position, untold, view) : undefined;
  }

  objections(view: View): PythonFact[] {
    const binds = (demand: Demand): boolean => this.isInScope(demand.key) && !waiverOf(demand, this.waivers);
    return objectionsTo(view.decisions(), this.catalog, binds, this.waiverCount);
  }

  /** Reads a release's metadata, and gives the facts for what it and its `untold` extras need. */
  private async dependencyFacts(
    state: PackageState,
    position: number,
    untold: string[],
    view: View,
  ): Promise<PythonFact[]> {
    const { project } = state;
    const told = getOrCreate(state.told, position, () => new Set());
    const release = project.release(position);
    if (this.catalog.contents.isUnreadSource(release) && (this.scope || this.sourcesOf(project) === "none")) {
      // A core holds whatever such a release needs. A fix or a solution has to be sure.
      return this.scope ? [] : [unavailable(project, only(position), NOT_LOOKED_AT)];
    }
    const tries = state.told.size;
    const content = this.catalog.contents.atHand(project, release) ?? (await this.fetch(project, release, tries, view));
    for (const extra of untold) told.add(extra);
    if (content.obstacle) {
      if (tries === 1 && this.isFatal(content.error)) throw content.error;
      const { reason, detail } = content.obstacle;
      if (reason === "bad-metadata" || content.error)
        this.warnings.push(
          toWarning("skipped-release", `Skipped ${project.name} ${release.version.text}: ${detail}`, {
            package: project.name,
          }),
        );
      return [unavailable(project, only(position), content.obstacle)];
    }

    const facts: PythonFact[] = [];
    const declared = untold.map((extra) => ({ extra, needs: this.needsOf(project, content.metadata, extra) }));
    if (!this.scope && this.sources !== "none")
      requireFollowed(
        release,
        declared.flatMap(({ needs }) => needs),
        this.catalog,
      );
    for (const { needs } of declared) this.prefetcher.follow(needs);
    for (const { extra, needs } of declared) {
      for (const need of needs) {
        const { name } = need.requirement;
        const known = this.registerAtOnce(name, facts) ?? (await this.registerLater(name, facts));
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

  /** Fetches a release's metadata. The solver has to wait, so this also asks for whatever it may want next. */
  private fetch(project: Project, release: Release, tries: number, view: View): Promise<ReleaseContent> {
    const arriving = this.catalog.contents.of(project, release);
    if (tries > 1)
      this.prefetcher.fetchBatch(project, view.known(project), Math.min(2 * tries, MAX_BATCH), (left) =>
        this.bestCandidate(project, left),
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

  /** The release to try first among those allowed. */
  private bestCandidate(project: Project, allowed: VersionSet): number {
    const { contents } = this.catalog;
    const aim = this.steering.get(project)?.aim;
    if (!aim) {
      const best = project.best(allowed);
      if (this.sourcesOf(project) === "any" || !project.sources || !has(project.sources, best)) return best;
    }
    const unread =
      this.sourcesOf(project) === "any" || !project.sources
        ? 0n
        : setOf(project.releases, (each) => contents.isUnreadSource(each));
    const candidates = unread && allowed & project.ordinary & ~unread ? allowed & ~unread : allowed;
    return aim ? project.nearest(candidates, aim) : project.best(candidates);
  }

  private sourcesOf(project: Project): SourcePolicy {
    if (typeof this.sources === "string") return this.sources;
    return this.sources(project) ? "any" : "none";
  }

  private tellHolds(state: PackageState, facts: PythonFact[]): void {
    const holds = this.catalog.problem.holds?.on(state.project) ?? [];
    for (const hold of holds.slice(state.holds)) if (this.isInScope(hold)) facts.push(held(hold));
    state.holds = holds.length;
  }

  private isInScope(key: CauseKey): boolean {
    return this.scope?.has(key) ?? true;
  }

  private stateOf(project: Project): PackageState {
    // The solver asks several things of one project in a row.
    if (this.latest?.project !== project) this.latest = present(this.states.get(project.name));
    return this.latest;
  }

  private registerAtOnce(name: string, facts: PythonFact[]): PackageState | undefined {
    const project = this.states.has(name) ? undefined : this.catalog.atHand(name);
    return project ? this.register(project, facts) : this.states.get(name);
  }

  private async registerLater(name: string, facts: PythonFact[]): Promise<PackageState> {
    return this.register(await this.prefetcher.during(this.catalog.project(name)), facts);
  }

  /** Starts a project's state, and adds to `facts` what limits it whoever wants it. */
  private register(project: Project, facts: PythonFact[]): PackageState {
    const { name } = project;
    const urgency = isToUpgrade(name, this.catalog) ? TO_UPGRADE : project.kept ? KEPT : 0;
    const priority = urgency + this.states.size;
    const state = { project, priority, promoted: false, told: new Map(), holds: 0, extras: [], unexplored: undefined };
    this.states.set(name, state);
    const listing = this.catalog.listingOf(name);
    if (listing.skipped.length > 0) this.warnings.push(...skippedLinkWarnings(name, listing));

    for (const origin of limitReasons(project, this.catalog)) {
      if (this.isInScope(origin.key)) facts.push({ terms: [[project, project.all & ~allowedBy(origin)]], origin });
    }
    for (const { obstacle, releases } of project.obstructed) facts.push(unavailable(project, releases, obstacle));
    this.tellHolds(state, facts);
    return state;
  }
}

function withExtras({ project, extras }: PackageState, { requirement }: Need): Project {
  for (const name of requirement.extras) if (!extras.includes(project.extra(name))) extras.push(project.extra(name));
  return project;
}
