// The order in which an upgrade's wishes count: its goals, then the newest of what is named, then few and short moves.
import { present } from "../../../shared/collections";
import { compareVersions } from "../../../shared/packaging";
import {
  between,
  Catalog,
  only,
  type Pace,
  type Pick,
  type Problem,
  type Project,
  type Solution,
  Solving,
  setOf,
} from "../resolve";
import { type Setting, SOFT_KINDS, type UpgradeHold, UpgradeHolds } from "./holds";
import { HoldSearch, meets } from "./search";

export const GOAL_KINDS = SOFT_KINDS.slice(0, SOFT_KINDS.indexOf("keep"));

export class Planner {
  /** The best so far. It is a valid plan whenever the search is stopped. */
  best?: Solution;
  readonly holds: UpgradeHolds;
  readonly catalog: Catalog;
  readonly solving: Solving;
  private readonly search: HoldSearch;

  constructor(problem: Problem, setting: Setting, pace: Pace) {
    const amend: Problem["amend"] = (name, listed) => {
      const standIn = setting.starting.get(name)?.standIn;
      return standIn ? [...listed, standIn] : listed;
    };
    this.holds = new UpgradeHolds(setting, () => this.catalog);
    const preferences = { ...problem.preferences, staysNear: true };
    this.catalog = new Catalog({ ...problem, preferences, amend, holds: this.holds });
    this.solving = new Solving(this.catalog, pace, (project) => this.mayBuild(project));
    this.search = new HoldSearch(this.solving, this.holds);
  }

  /** Leaves `best` undefined if the input has a conflict. `onFirst` is told as soon as there is any plan. */
  async run(onFirst?: () => void): Promise<void> {
    const improve = (solution: Solution): void => {
      if (!this.best) onFirst?.();
      this.best = solution;
    };
    const { named, all } = this.holds.setting.goals;
    const steps = all || named.size > 0 ? await this.raiseNamed(improve) : [];
    if (!(await this.search.cheapest({ kinds: SOFT_KINDS, steps }, this.best, improve))) return;
    await this.shortenMoves(steps);
  }

  /** Whether it is to go to its newest release. One whose range cannot be reached is left alone. */
  isNamed({ project }: Pick): boolean {
    const { named, all } = this.holds.setting.goals;
    const isInRange = this.holds.on(project).every((hold) => hold.kind !== "range" || meets(present(this.best), hold));
    return Boolean(all) || (named.has(project.name) && isInRange);
  }

  /** A search is no reason to run the code of a package that the user gets as a wheel today, unless they name it. */
  private mayBuild({ name, usable, sources }: Project): boolean {
    const { starting, goals } = this.holds.setting;
    const start = starting.get(name);
    if (goals.named.has(name) || (start && (!start.hadWheel || start.obstacle))) return true;
    return (usable & ~sources) === 0n;
  }

  /** Returns the steps that keep each named package as new as the goals and the others allow. */
  private async raiseNamed(improve: (solution: Solution) => void): Promise<UpgradeHold[]> {
    const { catalog, holds, search } = this;
    const { goals, starting } = holds.setting;
    const roots = catalog.user.roots.map(({ requirement }) => requirement.name).filter((name) => starting.has(name));
    const names = [...goals.named.keys(), ...(goals.all ? [...roots, ...starting.keys()] : [])];
    const projects = await Promise.all(names.map((name) => catalog.project(name)));
    const newestOf = (project: Project): number => project.newest(project.all);
    const steering = new Map(projects.flatMap((project) => (project.all ? [[project, only(newestOf(project))]] : [])));
    const terms = { kinds: GOAL_KINDS, steering };
    if (!(await search.cheapest(terms, undefined, improve))) return [];

    const named = (): Pick[] => [...present(this.best).picks.values()].filter((pick) => this.isNamed(pick));
    const from = ({ project, position }: Pick, offset = 0): UpgradeHold =>
      holds.step(project, between(position + offset, project.releases.length));
    const settled = new Set<Project>();
    for (;;) {
      const steps = named().map((pick) => from(pick));
      const pick = named().find(({ project, position }) => !settled.has(project) && position < newestOf(project));
      if (!pick) return steps;
      const raised = await search.asCheapAs(present(this.best), { ...terms, steps: [...steps, from(pick, 1)] });
      // Leaving a package out meets any step, but does not make it newer.
      if (raised?.picks.has(pick.project.name)) improve(raised);
      else settled.add(pick.project);
    }
  }

  /** Takes each move back towards its start for as long as no other has to go further. */
  private async shortenMoves(given: readonly UpgradeHold[]): Promise<void> {
    const { holds, search } = this;
    const noFurther = ({ project, position }: Pick, isStrict: boolean): UpgradeHold => {
      const start = present(holds.startOf(project.name));
      const side = Math.sign(compareVersions(project.release(position).version, start));
      const onItsSide = setOf(project.releases, ({ version }) => side * compareVersions(version, start) >= 0);
      const beyond = side > 0 ? ~between(0, position + 1) : between(0, position);
      return holds.step(project, onItsSide & ~beyond & ~(isStrict ? only(position) : 0n));
    };
    const settled = new Set<Project>();
    for (;;) {
      const best = present(this.best);
      const broken = holds.brokenBy(best);
      const moved = broken
        .filter(({ kind }) => kind === "keep")
        .map(({ project }) => present(best.picks.get(project.name)))
        .filter((pick) => !this.isNamed(pick));
      const pick = moved.find(({ project }) => !settled.has(project));
      if (!pick) return;
      const steps = [...given, ...moved.map((each) => noFurther(each, each === pick))];
      const shorter = await search.attempt({ kinds: SOFT_KINDS, steps }, new Set(broken));
      if (shorter) this.best = shorter;
      else settled.add(pick.project);
    }
  }
}
