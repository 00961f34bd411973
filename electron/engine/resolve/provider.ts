import { getOrCreate, groupBy, present } from "../../../shared/collections";
import { formatRequirement } from "../../../shared/packaging/requirement";
import type { Catalog, Need } from "./catalog";
import { objectionsTo } from "./last-resorts";
import type { Prefetcher } from "./prefetcher";
import { ASKED_FOR, Extra, Project, type SolverPackage } from "./project";
import type { Terms } from "./pubgrub/incompatibility";
import type { SolverView } from "./pubgrub/partial-solution";
import type { Provider } from "./pubgrub/solver";
import { highest, isPositive, isSingle, only, setOf, type VersionSet } from "./pubgrub/term";
import { causeKey, type PythonFact, type Reason, type Waivers } from "./reason";
import type { Obstacle } from "./releases";

type View = SolverView<SolverPackage>;
type NeedReason = Extract<Reason, { need: Need }>;

/** After trying this many releases of a project, the solver starts again with that project first. */
const PROMOTE_AFTER = 5;
const MAX_BATCH = 24;

/** What this solve has learnt of a project. */
interface Acquaintance {
  /** Lower goes first. It starts as the order of discovery, which puts the user's own requirements first. */
  priority: number;
  tried: Set<number>;
  extras: Set<Extra>;
}

/** Tells the solver what Python's packages need. One provider serves one solve. */
export class PythonProvider implements Provider<SolverPackage, Reason> {
  /** About the releases that the solver looked at and had to skip. */
  readonly warnings: string[] = [];
  private readonly met = new Map<Project, Acquaintance>();
  private readonly told = new Set<string>();
  private readonly declarations = new Map<
    string,
    { reason: NeedReason & { kind: "dependency" }; facts: PythonFact[] }
  >();
  private promotions = 0;

  constructor(
    private readonly catalog: Catalog,
    private readonly prefetcher: Prefetcher,
    private readonly waivers: Waivers,
  ) {}

  async start(): Promise<PythonFact[]> {
    const facts: PythonFact[] = [];
    this.prefetcher.follow(this.catalog.roots);
    for (const root of this.catalog.roots) {
      const project = await this.meet(root.requirement.name, facts);
      facts.push(...this.needFacts([], { kind: "requirement", project, input: root, need: root }));
    }
    return facts;
  }

  choose(view: View): { pkg: SolverPackage; version: number } | "restart" {
    let next: Project | undefined;
    let nextPriority = Infinity;
    for (const pkg of view.pending) {
      if (pkg instanceof Extra) {
        if (view.decisions.has(pkg.project)) return { pkg, version: highest(ASKED_FOR) };
        continue;
      }
      // A project with one release left offers no choice, and what it needs guides the others.
      const priority = this.acquaintance(pkg).priority - (isSingle(view.known(pkg)) ? 2 ** 30 : 0);
      if (priority < nextPriority) [next, nextPriority] = [pkg, priority];
    }
    const project = present(next);
    const version = project.best(view.known(project));
    const acquaintance = this.acquaintance(project);
    if (acquaintance.tried.size >= PROMOTE_AFTER && acquaintance.priority >= 0 && !acquaintance.tried.has(version)) {
      // An earlier choice is pushing this project ever further back. Let that one give way instead.
      acquaintance.priority = this.promotions++ - 2 ** 20;
      return "restart";
    }
    acquaintance.tried.add(version);
    return { pkg: project, version };
  }

  async consequences(pkg: SolverPackage, version: number, view: View): Promise<PythonFact[]> {
    const project = pkg instanceof Extra ? pkg.project : pkg;
    const position = pkg instanceof Extra ? present(view.decisions.get(project)) : version;
    const release = project.release(position);
    let content = this.catalog.contentAtHand(release);
    const { tried, extras } = this.acquaintance(project);
    if (pkg === project && tried.size > 2) {
      this.prefetcher.fetchBatch(project, view.known(project), Math.min(tried.size, MAX_BATCH));
    }
    if (!content) {
      const arriving = this.catalog.content(project, release);
      for (const other of view.pending) if (other instanceof Project) this.prefetcher.explore(other, view.known(other));
      content = await arriving;
    }
    const isNews = (extra: string): boolean => {
      const key = `${project.name} ${position} ${extra}`;
      return !this.told.has(key) && this.told.add(key).size > 0;
    };
    if (content.obstacle) {
      const { reason, detail } = content.obstacle;
      if (!isNews("")) return [];
      if (reason === "bad-metadata") this.warnings.push(`Skipped ${project.name} ${release.version.text}: ${detail}`);
      return [unavailable(project, only(position), content.obstacle)];
    }

    const { metadata } = content;
    const asked = [...extras].filter((extra) => isPositive(view.known(extra))).map((extra) => extra.name);
    const declared = ["", ...asked]
      .filter(isNews)
      .map((extra) => ({ extra, needs: this.catalog.needsOf(metadata, extra) }));
    for (const { needs } of declared) this.prefetcher.follow(needs);
    const facts: PythonFact[] = [];
    for (const { extra, needs } of declared) {
      for (const need of needs) {
        if (need.accepts.length === 0) continue;
        const dependency = await this.meet(need.requirement.name, facts);
        facts.push(...this.declare(project, position, extra, dependency, need));
      }
    }
    return facts;
  }

  objections(view: View): PythonFact[] {
    return objectionsTo(view.decisions, this.catalog, this.waivers);
  }

  private acquaintance(project: Project): Acquaintance {
    return present(this.met.get(project));
  }

  /** Loads a project. The first time, adds to `facts` what limits it whoever wants it. */
  private async meet(name: string, facts: PythonFact[]): Promise<Project> {
    const project = await this.catalog.project(name);
    if (this.met.has(project)) return project;
    this.met.set(project, { priority: this.met.size, tried: new Set(), extras: new Set() });
    const [unreadable, ...others] = this.catalog.unreadableFilesOf(name);
    if (unreadable) {
      const more = others.length ? ` and ${others.length} more like it` : "";
      this.warnings.push(`Skipped ${unreadable}${more}: the name or version does not follow the standards`);
    }

    const narrow = (allowed: VersionSet, origin: Reason): void => {
      if (!this.waivers.has(causeKey(origin))) facts.push({ terms: [[project, project.all & ~allowed]], origin });
    };
    for (const input of this.catalog.constraintsOn(name)) {
      narrow(project.matching([input.requirement]), { kind: "constraint", project, input });
    }
    for (const rule of this.catalog.rulebook.about(name, "constrain")) {
      narrow(project.matching([rule.subject]), { kind: "rule", project, rule });
    }
    const obstacles = project.releases.flatMap(({ obstacle }) => obstacle ?? []);
    for (const alike of groupBy(obstacles, ({ reason, detail }) => `${reason} ${detail}`).values()) {
      const members = new Set<Obstacle | undefined>(alike);
      facts.push(
        unavailable(
          project,
          setOf(project.releases, ({ obstacle }) => members.has(obstacle)),
          present(alike[0]),
        ),
      );
    }
    return project;
  }

  /**
   * Releases that declare the same dependency share one fact, which grows as the solver looks at more of them.
   * Releases that were merely prefetched stay out of it, or the order of arrival would steer the solver.
   */
  private declare(from: Project, position: number, extra: string, project: Project, need: Need): PythonFact[] {
    const wording = formatRequirement({ ...need.requirement, marker: undefined });
    const key = `${from.name}[${extra}] ${wording} ${project.matching(need.accepts).toString(32)}`;
    const declaration = getOrCreate(this.declarations, key, () => ({
      reason: { kind: "dependency" as const, from, extra, releases: 0n, project, need },
      facts: [],
    }));
    const { reason, facts: earlier } = declaration;
    reason.releases |= only(position);
    const premise: Terms<SolverPackage> = [
      [from, reason.releases],
      ...(extra ? [[from.extra(extra), ASKED_FOR] as const] : []),
    ];
    declaration.facts = this.needFacts(premise, reason).map((fact, i) => ({ ...fact, supersedes: earlier[i] }));
    return declaration.facts;
  }

  /** "Given the premise, this project is needed", and the same for each of the extras asked for. */
  private needFacts(premise: Terms<SolverPackage>, origin: NeedReason): PythonFact[] {
    const { project, need } = origin;
    const waiver = this.waivers.size ? this.waivers.get(causeKey(origin)) : undefined;
    if (waiver === "dropped") return [];
    const extras = need.requirement.extras.map((name) => project.extra(name));
    for (const extra of extras) this.acquaintance(project).extras.add(extra);
    const needed: Terms<SolverPackage> = [
      [project, waiver ? project.all : project.matching(need.accepts)],
      ...extras.map((extra) => [extra, ASKED_FOR] as const),
    ];
    return needed.map(([pkg, allowed]) => ({ terms: [...premise, [pkg, ~allowed]], origin }));
  }
}

function unavailable(project: Project, releases: VersionSet, obstacle: Obstacle): PythonFact {
  return { terms: [[project, releases]], origin: { kind: "unavailable", project, releases, obstacle } };
}
