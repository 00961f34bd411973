import { present, unique } from "../../../shared/collections";
import { has, type Project, type Solution, type Solving, smallestHittingSet, type VersionSet } from "../resolve";
import type { SoftKind, UpgradeHold, UpgradeHolds } from "./holds";

export interface Terms {
  /** The kinds of hold that count, the dearest first. */
  kinds: readonly SoftKind[];
  /** Steps that must hold. */
  steps?: readonly UpgradeHold[];
  steering?: ReadonlyMap<Project, VersionSet>;
}

/**
 * Looks for the solution that gives up the cheapest holds. Each failed solve yields a core, of which every solution gives
 * up one hold. So the lightest hitting set of the cores is a lower bound, and a solution that costs no more is the best.
 */
export class HoldSearch {
  /** A core is true whatever the terms, so all searches share them. */
  private readonly cores: UpgradeHold[][] = [];

  constructor(
    private readonly solving: Solving,
    private readonly holds: UpgradeHolds,
  ) {}

  /** Improves on `known`, if that is given, and tells `onImproved` each time. Undefined if nothing solves. */
  async cheapest(
    terms: Terms,
    known: Solution | undefined,
    onImproved: (best: Solution) => void,
  ): Promise<Solution | undefined> {
    let best = known;
    for (let bound = this.lowerBound(terms); bound; bound = this.lowerBound(terms)) {
      if (best && compareCosts(this.holds.brokenBy(best), bound, terms) <= 0) break;
      const solution = await this.solveGreedily(terms, bound);
      if (!solution) break;
      if (best && compareCosts(this.holds.brokenBy(solution), this.holds.brokenBy(best), terms) >= 0) continue;
      best = solution;
      onImproved(best);
    }
    return best;
  }

  /** A solution that costs no more than `rival`, which was found under other steps. */
  async asCheapAs(rival: Solution, terms: Terms): Promise<Solution | undefined> {
    const limit = this.holds.brokenBy(rival);
    for (let bound = this.lowerBound(terms); bound; bound = this.lowerBound(terms)) {
      if (compareCosts(bound, limit, terms) > 0) break;
      const solution = await this.attempt(terms, new Set(bound));
      if (solution) return solution;
    }
    return undefined;
  }

  /** One solve, with every hold of these terms but those that are given up. */
  async attempt(terms: Terms, givenUp: ReadonlySet<UpgradeHold>): Promise<Solution | undefined> {
    const counts = countsUnder(terms);
    this.holds.isInForce = (hold) => counts(hold) && !givenUp.has(hold);
    const { solution, core } = await this.solving.attempt(new Map(), terms.steering);
    if (core)
      this.cores.push(unique(core.flatMap((reason) => (reason.kind === "hold" ? (reason.hold as UpgradeHold) : []))));
    return solution;
  }

  /** Gives up the cheapest hold of each new core until it solves, which finds many cores for one hitting set. */
  private async solveGreedily(terms: Terms, bound: readonly UpgradeHold[]): Promise<Solution | undefined> {
    const givenUp = new Set(bound);
    const dearness = ({ kind }: UpgradeHold): number => -terms.kinds.indexOf(kind as SoftKind);
    for (;;) {
      const solution = await this.attempt(terms, givenUp);
      if (solution) return solution;
      const [next] = present(this.cores.at(-1))
        .filter((hold) => isSoft(hold, terms))
        .sort((a, b) => dearness(a) - dearness(b) || this.rank(a) - this.rank(b));
      if (!next) return undefined;
      givenUp.add(next);
    }
  }

  /** The cheapest holds to give up, as far as the cores show. Undefined if they show that nothing solves. */
  private lowerBound(terms: Terms): UpgradeHold[] | undefined {
    const counts = countsUnder(terms);
    const sets = this.cores
      .filter((core) => core.every(counts))
      .map((core) => core.filter((hold) => isSoft(hold, terms)));
    if (sets.some(({ length }) => length === 0)) return undefined;
    const all = unique(sets.flat());
    const weights = new Map<UpgradeHold["kind"], number>();
    let below = 0;
    for (const kind of [...terms.kinds].reverse()) {
      weights.set(kind, below + 1);
      below += (below + 1) * all.filter((hold) => hold.kind === kind).length;
    }
    const check = (): void => this.solving.pace.check();
    return smallestHittingSet(
      sets,
      (hold) => this.rank(hold),
      check,
      ({ kind }) => present(weights.get(kind)),
    );
  }

  /** Where either would do, it is more natural to move a package that a goal is about than one that brings it in. */
  private rank({ project }: UpgradeHold): number {
    const missesGoal = ({ kind, allowed }: UpgradeHold): boolean => kind !== "step" && (allowed & project.kept) === 0n;
    return Number(!this.holds.on(project).some(missesGoal));
  }
}

export function meets({ picks }: Solution, { project, allowed }: UpgradeHold): boolean {
  const pick = picks.get(project.name);
  return !pick || has(allowed, pick.position);
}

function isSoft({ kind }: UpgradeHold, { kinds }: Terms): boolean {
  return kinds.includes(kind as SoftKind);
}

function countsUnder(terms: Terms): (hold: UpgradeHold) => boolean {
  const steps = new Set(terms.steps);
  return (hold) => hold.kind === "limit" || isSoft(hold, terms) || steps.has(hold);
}

function compareCosts(a: readonly UpgradeHold[], b: readonly UpgradeHold[], { kinds }: Terms): number {
  const amount = (holds: readonly UpgradeHold[], kind: SoftKind): number =>
    holds.filter((each) => each.kind === kind).length;
  return kinds.map((kind) => amount(a, kind) - amount(b, kind)).find(Boolean) ?? 0;
}
