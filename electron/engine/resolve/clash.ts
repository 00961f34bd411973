import { groupBy, present, unique } from "../../../shared/collections";
import type { Project } from "./project";
import type { Reason } from "./reason";

/** The reasons that a user sees as one cause. All are of one kind and restrict one project. */
export type CauseGroup = [Reason, ...Reason[]];

/** A minimal core, arranged for telling. */
export class Clash {
  /** Each of the user's requirements, followed by the chain of declarations that it leads to; then the rest. */
  readonly causes: CauseGroup[];
  /** The projects where the chains end. */
  readonly ends: Project[];
  readonly focus: Project;

  constructor(reasons: readonly Reason[]) {
    const groups = [...groupBy(unique(reasons), ({ key }) => key).values()] as CauseGroup[];
    const declaredBy = groupBy(groups, ([reason]) => (reason.kind === "dependency" ? reason.from : undefined));
    const ordered = new Set<CauseGroup>();
    const visit = (group: CauseGroup): void => {
      if (ordered.has(group)) return;
      ordered.add(group);
      for (const next of declaredBy.get(group[0].project) ?? []) visit(next);
    };
    const position = ([reason]: CauseGroup): number => ("input" in reason ? (reason.input.origin.line ?? 0) : 0);
    const roots = groups.filter(([{ kind }]) => kind === "requirement").sort((a, b) => position(a) - position(b));
    // A line that leads somewhere goes first, so that the telling ends at the clash.
    for (const group of [...roots.filter(([{ project }]) => declaredBy.has(project)), ...roots]) visit(group);
    const isUnavailability = ([{ kind }]: CauseGroup): number => Number(kind === "unavailable");
    this.causes = unique([...ordered, ...groups]).sort((a, b) => isUnavailability(a) - isUnavailability(b));

    const projects = unique(this.causes.filter((group) => !isUnavailability(group)).map(([{ project }]) => project));
    const ends = projects.filter((project) => !declaredBy.has(project));
    const weight = (project: Project): number => this.causesOn(project).flat().length;
    this.focus = present((ends.length ? [...ends] : projects).sort((a, b) => weight(b) - weight(a))[0]);
    this.ends = ends.length ? ends : [this.focus];
  }

  causesOn(project: Project): CauseGroup[] {
    return this.causes.filter(([reason]) => reason.project === project);
  }
}
