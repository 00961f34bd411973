import { getOrCreate, groupBy, present } from "../../../../shared/collections";
import { NOT_LOOKED_AT } from "../catalog/releases";
import { highest } from "../pubgrub/term";
import { allowedBy, type Lever, type Reason, type Waiver, type Waivers } from "../solving/reason";
import { isMet, type Solution } from "../solving/solution";
import { minimalCore, type Solving } from "../solving/solving";
import { smallestHittingSet } from "./hitting-set";
import type { Means } from "./means";

/** One lever, pulled one way. */
export interface Move {
  lever: Lever;
  waiver: Waiver;
  /** A fact that it was first seen to set aside. */
  reason: Reason;
  /** Among moves that do equally well, the lowest is the most natural. */
  rank: number;
}

export interface Repair {
  moves: readonly Move[];
  /** A solution with these moves made. */
  solution: Solution;
}

export function toWaivers(moves: readonly Move[]): Map<Lever, Waiver> {
  const dropsLast = [...moves].sort((a, b) => Number(a.waiver === "dropped") - Number(b.waiver === "dropped"));
  return new Map(dropsLast.map(({ lever, waiver }) => [lever, waiver]));
}

/**
 * Looks for the fewest moves that make an input solve. Each failed solve yields a core, of which any repair must
 * make one move. So a smallest hitting set of the cores is a lower bound, and is the answer as soon as it solves.
 */
export class WaiverSearch {
  /** The smallest repair so far. None of its moves can be left out. */
  best?: Repair;
  /** Whether another round would be in vain: `best` is the smallest, or there is no repair by these means. */
  finished = false;
  /** A core proves nothing if it rests on an objection, which depends on what is waived, or on an unbuilt source. */
  private isExact = true;
  private readonly cores: (readonly Move[])[] = [];
  private readonly moves = new Map<string, Move>();

  /** `given` moves are made throughout, and do not count. */
  constructor(
    readonly solving: Solving,
    readonly means: readonly Means[],
    readonly given: readonly Move[] = [],
  ) {}

  /** The same search, as far as it has got, to go on with other solves. */
  resumedWith(solving: Solving): WaiverSearch {
    return Object.assign(new WaiverSearch(solving, this.means), this, { solving });
  }

  get isProvenSmallest(): boolean {
    return this.best?.moves.length === 1 || (this.finished && this.isExact && this.usesOnly(present(this.means[0])));
  }

  usesOnly({ waiver, covers }: Means): boolean {
    return this.best?.moves.every((move) => move.waiver === waiver && covers(move.reason)) ?? false;
  }

  async run(maxRounds = Infinity): Promise<void> {
    for (let round = 0; round < maxRounds && !this.finished; round++) await this.round();
  }

  /** Starts from a smallest hitting set, and adds a move for each new core until it solves. */
  private async round(): Promise<void> {
    const moves = smallestHittingSet(
      this.cores,
      ({ rank }) => rank,
      () => this.solving.pace.check(),
    );
    const lowerBound = moves.length;
    while ((this.best?.moves.length ?? Infinity) > lowerBound) {
      const outcome = await this.attempt(moves);
      if ("solution" in outcome) {
        const repair = await this.shrink({ moves, solution: outcome.solution });
        if (repair.moves.length < (this.best?.moves.length ?? Infinity)) this.best = repair;
        if (repair.moves.length > lowerBound) return;
      } else {
        const popularity = (move: Move): number => this.cores.filter((core) => core.includes(move)).length;
        const [next] = [...outcome].sort((a, b) => popularity(b) - popularity(a) || a.rank - b.rank);
        if (!next) break;
        moves.push(next);
      }
    }
    this.finished = true;
  }

  /** A solution, or else the moves of a new core. If there are none, these means cannot repair the input. */
  private async attempt(moves: readonly Move[]): Promise<{ solution: Solution } | readonly Move[]> {
    const waivers = toWaivers([...this.given, ...moves]);
    const { solution, core } = await this.solving.attempt(waivers);
    if (solution) return { solution };
    if (
      core.some(
        (reason) =>
          reason.kind === "unavailable" && (reason.waiverCount !== undefined || reason.obstacle === NOT_LOOKED_AT),
      )
    )
      this.isExact = false;
    const options = await this.movesAgainst(core, waivers);
    if (options.length) this.cores.push(options);
    return options;
  }

  /** Leaves out the moves that a repair does not need. */
  private async shrink(repair: Repair): Promise<Repair> {
    let { solution } = repair;
    const needed = (moves: readonly Move[]): Move[] => {
      const broken = new Set(solution.demands.filter((demand) => !isMet(demand, solution)).map(({ lever }) => lever));
      return moves.filter(
        ({ lever, waiver, reason }) => waiver === "dropped" || !("need" in reason) || broken.has(lever),
      );
    };
    let moves = needed(repair.moves);
    for (const move of repair.moves) {
      const others = moves.filter((each) => each !== move);
      if (others.length === moves.length || this.cores.some((core) => !core.some((each) => others.includes(each))))
        continue;
      const outcome = await this.attempt(others);
      if (!("solution" in outcome)) continue;
      solution = outcome.solution;
      moves = needed(others);
    }
    return { moves, solution };
  }

  /** The moves that could each undo a core, by the first means that has any. */
  private async movesAgainst(core: Reason[], current: Waivers): Promise<Move[]> {
    const small = this.solving.within(core);
    const waivers = new Map(current);
    for (const { waiver, covers } of this.means) {
      const reasons = waiver === "dropped" ? await minimalCore(this.solving, core, current) : core;
      const candidates = groupBy(
        reasons.filter((reason) => covers(reason) && waivers.get(reason.lever) !== waiver),
        ({ lever }) => lever,
      );
      const useful: Reason[][] = [];
      for (const [lever, alike] of candidates) {
        // Most links of a chain matter only for bringing a project in, and loosening those changes nothing.
        if (waiver === "loosened") {
          waivers.set(lever, waiver);
          const limitsNothing = alike.every((reason) => allowedBy(reason) === reason.project.all);
          if (limitsNothing || (await small.attempt(waivers)).core) continue;
          waivers.delete(lever);
        }
        useful.push(alike);
      }
      if (useful.length) return this.toMoves(useful, waiver, reasons);
    }
    return [];
  }

  /** Ranks an edit before a rule, the end of a chain before its start, and lifting the lowest cap before lowering a floor. */
  private toMoves(groups: Reason[][], waiver: Waiver, core: readonly Reason[]): Move[] {
    const declarers = new Set(core.flatMap((reason) => (reason.kind === "dependency" ? reason.from : [])));
    const cap = (alike: Reason[]): number => Math.max(...alike.map((reason) => highest(allowedBy(reason))));
    return groups.map((alike) => {
      const reason = present(alike[0]);
      const onSameProject = groupBy(
        core.filter(({ project, kind }) => project === reason.project && kind !== "unavailable"),
        ({ lever }) => lever,
      );
      const isFloor = [...onSameProject.values()].some((other) => cap(other) < cap(alike));
      const rank =
        4 * Number(reason.kind === "dependency") + 2 * Number(declarers.has(reason.project)) + Number(isFloor);
      return getOrCreate(this.moves, `${waiver} ${reason.lever}`, () => ({
        lever: reason.lever,
        waiver,
        reason,
        rank,
      }));
    });
  }
}
