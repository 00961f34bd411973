import { groupBy, present, unique } from "../../../../shared/collections";
import type { Project } from "../catalog/project";
import type { VersionSet } from "../pubgrub/term";
import { allowedBy, type Reason } from "../solving/reason";

/** The reasons that a user sees as one cause. All are of one kind and restrict one project. */
export type CauseGroup = [Reason, ...Reason[]];

/** The causes that lead to one project and have not been told before. */
export interface Chapter {
  end: Project;
  causes: CauseGroup[];
  /** The releases that this chapter rules out, of projects that later chapters come back to. */
  ruledOut: Map<Project, VersionSet>;
}

export function allowedByGroup(group: readonly Reason[]): VersionSet {
  return group.reduce((set, reason) => set | allowedBy(reason), 0n);
}

function isUnavailability([{ kind }]: CauseGroup): boolean {
  return kind === "unavailable";
}

function declarerOf([reason]: CauseGroup): Project | undefined {
  return reason.kind === "dependency" ? reason.from : undefined;
}

/**
 * A minimal core, arranged for telling. Its chains run from the user's lines down to one or more projects. Each of
 * those gets a chapter, in which the early ones rule out releases and the last is the clash that remains.
 */
export class Clash {
  readonly causes: CauseGroup[];
  readonly chapters: Chapter[] = [];
  readonly focus: Project;

  constructor(reasons: readonly Reason[], preferredFocus: Project) {
    const position = ([reason]: CauseGroup): number => ("input" in reason ? (reason.input.origin.line ?? 0) : 0);
    this.causes = ([...groupBy(unique(reasons), ({ key }) => key).values()] as CauseGroup[]).sort(
      (a, b) => position(a) - position(b),
    );
    const declarers = new Set(this.causes.map(declarerOf));
    const projects = unique(this.causes.filter((group) => !isUnavailability(group)).map(([{ project }]) => project));
    const leaves = projects.filter((project) => !declarers.has(project));
    const byAskers = (a: Project, b: Project): number => this.askersOf(b).length - this.askersOf(a).length;
    this.focus = leaves.includes(preferredFocus)
      ? preferredFocus
      : present([...(leaves.length ? leaves : projects)].sort(byAskers)[0]);

    const told = new Set<CauseGroup>();
    const narrowing = new Narrowing();
    for (const end of [...leaves.filter((leaf) => leaf !== this.focus), this.focus]) {
      const before = told.size;
      this.tellChainsTo(end, told, new Set());
      if (end === this.focus) for (const group of this.causes) told.add(group);
      const stillToCome = new Set(this.causes.filter((group) => !told.has(group)).map(declarerOf));
      const lost = narrowing.apply([...told].flat());
      this.chapters.push({
        end,
        causes: [...told].slice(before),
        ruledOut: new Map([...lost].filter(([project]) => stillToCome.has(project))),
      });
    }
  }

  causesOn(project: Project): CauseGroup[] {
    return this.causes.filter(([reason]) => reason.project === project);
  }

  /** The releases of a project that the chapters before this cause's have ruled out. */
  ruledOutBefore(reason: Reason, project: Project): VersionSet {
    const at = this.chapters.findIndex(({ causes }) => causes.some((group) => group.includes(reason)));
    return this.chapters.slice(0, at).reduce((set, { ruledOut }) => set | (ruledOut.get(project) ?? 0n), 0n);
  }

  /** The lines, rules and declarations that restrict a project. */
  askersOf(project: Project): CauseGroup[] {
    return this.causesOn(project).filter((group) => !isUnavailability(group));
  }

  /** Each chain in one piece, from the user's line down. The user's own word on a project comes after the packages'. */
  private tellChainsTo(project: Project, told: Set<CauseGroup>, visiting: Set<Project>): void {
    if (visiting.has(project)) return;
    visiting.add(project);
    const order = (group: CauseGroup): number => (isUnavailability(group) ? 2 : declarerOf(group) ? 0 : 1);
    for (const group of this.causesOn(project).sort((a, b) => order(a) - order(b))) {
      const declarer = declarerOf(group);
      if (declarer) this.tellChainsTo(declarer, told, visiting);
      told.add(group);
    }
  }
}

/** What a reader can conclude from the causes so far, without trying cases. */
class Narrowing {
  private readonly open = new Map<Project, VersionSet>();
  private readonly needed = new Set<string>();

  /** Returns the releases that are newly ruled out by what they depend on. */
  apply(reasons: readonly Reason[]): Map<Project, VersionSet> {
    const lost = new Map<Project, VersionSet>();
    const groups = [...groupBy(reasons, ({ key }) => key).values()];
    for (let changed = true; changed; ) {
      const before = `${[...this.open.values()]} ${this.needed.size}`;
      for (const group of groups) this.narrowDown(group);
      for (const reason of reasons) {
        if (reason.kind !== "dependency" || !this.isInPlay(reason) || allowedBy(reason) & this.openOf(reason.project))
          continue;
        const gone = this.openOf(reason.from) & reason.releases;
        if (gone) lost.set(reason.from, (lost.get(reason.from) ?? 0n) | gone);
        this.limit(reason.from, ~gone);
      }
      changed = before !== `${[...this.open.values()]} ${this.needed.size}`;
    }
    return lost;
  }

  private narrowDown(group: readonly Reason[]): void {
    const first = present(group[0]);
    if (first.kind === "unavailable") {
      for (const reason of group) this.limit(reason.project, allowedBy(reason));
      return;
    }
    let binding = group;
    if (first.kind === "dependency") {
      const open = this.openOf(first.from);
      const live = group.filter((reason) => reason.kind === "dependency").filter(({ releases }) => releases & open);
      const silent = live.reduce((set, { releases }) => set & ~releases, open);
      if (silent || live.length === 0 || !this.needed.has(first.from.name) || !this.isInPlay(first)) return;
      binding = live;
    }
    this.limit(first.project, allowedByGroup(binding));
    if (!("need" in first)) return;
    this.needed.add(first.project.name);
    for (const extra of first.need.requirement.extras) this.needed.add(`${first.project.name}[${extra}]`);
  }

  private isInPlay({ from, extra }: Extract<Reason, { kind: "dependency" }>): boolean {
    return !extra || this.needed.has(`${from.name}[${extra}]`);
  }

  private openOf(project: Project): VersionSet {
    return this.open.get(project) ?? project.all;
  }

  private limit(project: Project, allowed: VersionSet): void {
    this.open.set(project, this.openOf(project) & allowed);
  }
}
