// The goals that a plan does not reach: who is in their way, and which edits or rules would reach them.
import { groupBy, present, unique } from "../../../shared/collections";
import { type Blocked, type Fix, isSame, versionChanges } from "../../../shared/model";
import { compareVersions, formatSpecifier } from "../../../shared/packaging";
import { compareText, count, someOf } from "../../../shared/text";
import {
  describeObstacle,
  explainFailure,
  has,
  proposeRepair,
  type Solution,
  setOf,
  versionsOf,
  withProposal,
} from "../resolve";
import type { UpgradeHold } from "./holds";
import { GOAL_KINDS, type Planner } from "./planner";

const GOALS = { range: "named", runs: "python", wheel: "python", clean: "secure" } as const;

type GoalHold = UpgradeHold & { kind: keyof typeof GOALS };

/** Plans afresh with other inputs, exactly as the user's next run would. */
export type Replan = (inputs: Planner["catalog"]["inputs"]) => Promise<Planner>;

export class Blocks {
  /** By package. They gain their explanations and fixes as those are found. */
  readonly blocked: Blocked[];
  private readonly goals = new Map<Blocked, GoalHold>();
  private readonly broken: ReadonlySet<UpgradeHold>;
  /** Those that no edit or relax rule can help. */
  private readonly hopeless = new Set<Blocked>();
  private together?: Fix;

  constructor(
    private readonly planner: Planner,
    private readonly solution: Solution,
  ) {
    this.broken = new Set(planner.holds.brokenBy(solution));
    const missed = [...this.broken].filter((hold): hold is GoalHold => hold.kind in GOALS);
    // What does not run has no wheel either.
    for (const [first] of groupBy(missed, ({ kind, project }) => `${project.name} ${GOALS[kind]}`).values())
      this.goals.set(this.describe(present(first)), present(first));
    this.blocked = [...this.goals.keys()].sort((a, b) => compareText(a.package, b.package));
    for (const each of this.blocked) this.explainDeadEnd(each);
  }

  /** Whether a package of the plan cannot be installed on the target. */
  get stopped(): Blocked[] {
    return this.blocked.filter((each) => this.goals.get(each)?.kind === "runs");
  }

  get fixes(): Fix[] {
    const all = [...(this.together ? [this.together] : []), ...this.blocked.flatMap(({ fixes }) => fixes)];
    return all.filter((fix, i) => all.findIndex((each) => isSame(each, fix)) === i);
  }

  async explain(): Promise<void> {
    const { solving } = this.planner;
    for (const blocked of this.blocked.filter((each) => !this.hopeless.has(each))) {
      const goal = present(this.goals.get(blocked));
      // The other goals are brought in only where they are what is in the way.
      this.insistOn([goal], ["floor"]);
      let conflict = await explainFailure(solving, goal.project);
      this.insistOn([goal]);
      conflict ??= await explainFailure(solving, goal.project);
      if (!conflict) continue;
      const { causes, explanation } = conflict;
      const caps = causes.flatMap((cause) =>
        cause.kind === "dependency" && cause.declarations.some(({ specifier }) => specifier) ? cause : [],
      );
      const direct = caps.filter((cause) => cause.package === conflict.package);
      Object.assign(blocked, {
        causes,
        explanation,
        blockers: unique((direct.length ? direct : caps).map(({ from }) => from)),
      });
      if (goal.kind !== "range") continue;
      this.insistOn([goal], []);
      if ((await solving.attempt()).solution) blocked.explanation += "\nAllowing downgrades would reach it.";
    }
  }

  async findFixes(replan: Replan, onFound: () => void): Promise<void> {
    for (const blocked of this.blocked) {
      const add = async (proposal: Omit<Fix, "moves"> | undefined): Promise<void> => {
        const outcome = proposal && (await this.check(proposal, replan));
        if (!outcome) return;
        // Where two goals compete for what a fix sets free, the next plan may give it to the other.
        for (const each of outcome.reached.includes(blocked) ? [blocked] : outcome.reached)
          if (!each.fixes.some((fix) => isSame(fix, outcome.fix))) each.fixes = [...each.fixes, outcome.fix];
        onFound();
      };
      if (!this.hopeless.has(blocked)) {
        for (const by of ["edits", "rules"] as const) await add(await this.propose([blocked], by));
        if (blocked.fixes.length === 0) await add(await this.propose([blocked], "both"));
      }
      const { obstacle } = this.planner.holds.setting.starting.get(blocked.package) ?? {};
      if (blocked.goal === "python" && obstacle?.reason === "python")
        await add({ edits: [], rules: [{ kind: "ignore-python", package: blocked.package }], smallest: true });
    }
    await this.findTogether(replan);
  }

  private async findTogether(replan: Replan): Promise<void> {
    const fixable = this.blocked.filter(({ fixes }) => fixes.length > 0);
    if (fixable.length < 2) return;
    const isOfPython = ({ fixes }: Blocked): boolean => fixes[0]?.rules[0]?.kind === "ignore-python";
    const repair = await this.propose(
      fixable.filter((each) => !isOfPython(each)),
      "both",
    );
    const rules = [
      ...(repair?.rules ?? []),
      ...fixable.filter(isOfPython).flatMap(({ fixes }) => present(fixes[0]).rules),
    ];
    const proposal = { edits: repair?.edits ?? [], rules, smallest: repair?.smallest ?? true };
    const outcome = await this.check(proposal, replan);
    if (fixable.every((each) => outcome?.reached.includes(each))) this.together = outcome?.fix;
  }

  private propose(some: readonly Blocked[], by: "edits" | "rules" | "both"): ReturnType<typeof proposeRepair> {
    this.insistOn(some.map((each) => present(this.goals.get(each))));
    return proposeRepair(this.planner.solving, by);
  }

  /** Which of the blocked goals the next plan would reach. Undefined unless it misses fewer than this plan. */
  private async check(
    proposal: Omit<Fix, "moves">,
    replan: Replan,
  ): Promise<{ fix: Fix; reached: Blocked[] } | undefined> {
    const { best, holds } = await replan(withProposal(this.planner.catalog.inputs, proposal));
    if (!best) return undefined;
    const missedIn = (broken: readonly UpgradeHold[]): string[] =>
      broken.flatMap(({ kind, project }) =>
        GOAL_KINDS.some((each) => each === kind) ? `${kind} ${project.name}` : [],
      );
    const [before, after] = [missedIn([...this.broken]), missedIn(holds.brokenBy(best))];
    if (after.length >= before.length) return undefined;
    return {
      fix: { ...proposal, moves: versionChanges(versionsOf(this.solution), versionsOf(best)) },
      reached: this.blocked.filter((each) => !after.includes(`${this.goals.get(each)?.kind} ${each.package}`)),
    };
  }

  /** Puts these goals in force, beside the holds of these kinds that the plan meets. */
  private insistOn(goals: readonly UpgradeHold[], kinds: readonly UpgradeHold["kind"][] = GOAL_KINDS): void {
    this.planner.holds.isInForce = (hold) =>
      hold.kind === "limit" || goals.includes(hold) || (kinds.includes(hold.kind) && !this.broken.has(hold));
  }

  private describe({ kind, project: { name } }: GoalHold): Blocked {
    const { holds, catalog } = this.planner;
    const { version } = present(this.solution.picks.get(name)).release;
    const advisories = kind === "clean" ? holds.advisoriesOf(name, version) : undefined;
    const python = `Python ${catalog.target.markers.python_version}`;
    const fault = {
      range: `cannot move to ${formatSpecifier(holds.setting.goals.named.get(name) ?? [])}`,
      runs: `does not run on ${python}`,
      wheel: `has no wheel for ${python}, and would be built from source`,
      clean: `keeps ${someOf(advisories?.map(({ id }) => id) ?? [], 3)}`,
    }[kind];
    return {
      package: name,
      version: version.text,
      goal: GOALS[kind],
      title: `${name} ${version.text} ${fault}`,
      explanation: "The search ended before it found whether anything is in the way.",
      blockers: [],
      causes: [],
      advisories,
      fixes: [],
    };
  }

  /** Where no release would reach the goal, whoever asks for the package is beside the point. */
  private explainDeadEnd(blocked: Blocked): void {
    const { kind, project, allowed } = present(this.goals.get(blocked));
    const { holds, catalog } = this.planner;
    const { name, releases } = project;
    const { release } = present(this.solution.picks.get(name));
    const later = setOf(releases, ({ version }) => compareVersions(version, release.version) > 0);
    const reaching = kind === "range" ? allowed : allowed & later & (kind === "clean" ? project.all : project.usable);
    if (reaching) return;
    this.hopeless.add(blocked);
    const newest = project.release(project.newest(project.all)).version.text;
    if (kind === "range") blocked.explanation = `No release of ${name} is in that range. The newest is ${newest}.`;
    else if (kind === "clean") {
      const advisoriesAt = (position: number): number =>
        holds.advisoriesOf(name, project.release(position).version).length;
      const now = blocked.advisories?.length ?? 0;
      const candidates = [...releases.keys()].filter((position) => has(later & project.ordinary, position));
      const [better] = candidates
        .filter((each) => advisoriesAt(each) < now)
        .sort((a, b) => advisoriesAt(a) - advisoriesAt(b));
      const partly =
        better === undefined
          ? ""
          : ` ${project.release(better).version.text} has only ${count(advisoriesAt(better), "advisory", "advisories")}; to move to it, name ${name} as a goal.`;
      blocked.explanation = `${later ? "Every later release on the index has an advisory too." : "The index has no later release."}${partly}`;
    } else {
      const { obstacle } = holds.setting.starting.get(name) ?? {};
      const own = obstacle ? `It ${describeObstacle(obstacle, catalog.target)}. ` : "";
      const others = later
        ? `No later release ${kind === "runs" ? "runs there" : "has one"} either.`
        : "The index has no later release.";
      blocked.explanation = own + others;
    }
  }
}
