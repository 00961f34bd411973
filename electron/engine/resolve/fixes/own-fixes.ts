// Fixes for some of the conflicts. Each is solved with the others set aside, so it clears its own and makes no new one.
import { groupBy, present } from "../../../../shared/collections";
import { type Edit, type Fix, rankFixes, stepCount } from "../../../../shared/model";
import { isMet, type Solution } from "../solving/solution";
import type { Solving } from "../solving/solving";
import type { Diagnosis } from "./diagnose";
import type { FinderOptions } from "./finder";
import { tighten, toFix, toProposal } from "./fix";
import { EDIT, SET_ASIDE, sparing } from "./means";
import { replacementsFor } from "./replacements";
import { type Move, type Repair, toWaivers, WaiverSearch } from "./waiver-search";

export const ROUNDS_FOR_ONE_CONFLICT = 4;

export class OwnFixes {
  /** By the line that they replace, the likeliest first. */
  readonly replacements = new Map<string, Edit[]>();
  private readonly found: { fix: Fix; owner?: number; isStopgap?: boolean }[] = [];

  constructor(
    private readonly solving: Solving,
    private readonly diagnosis: Diagnosis,
    private readonly options: FinderOptions,
  ) {}

  /** Best first. One that was found for another conflict counts too, unless it takes more changes than it clears. */
  forConflict(index: number): Fix[] {
    const offered = this.found.filter(
      ({ fix, owner }) => owner === index || (fix.clears?.includes(index) && stepCount(fix) <= fix.clears.length),
    );
    const hasEdit = offered.some(({ fix, isStopgap }) => !isStopgap && !fix.edits[0]?.replacement);
    return rankFixes(offered.filter(({ isStopgap }) => !(isStopgap && hasEdit)).map(({ fix }) => fix));
  }

  async findReplacements(): Promise<true> {
    const { findings, repair } = this.diagnosis;
    for (const [owner, { move }] of findings.entries()) {
      if (this.options.spared?.(move.reason)) continue;
      const removal = { moves: [move], solution: repair.solution };
      for (const spellings of replacementsFor(removal, this.options.nearNames[owner] ?? [], this.solving.catalog)) {
        for (const edit of spellings) {
          const proposal = { edits: [edit], rules: [] };
          const outcome = await this.options.check(proposal, toWaivers(this.movesBut([move])));
          if (!outcome) continue;
          this.replacements.set(edit.from, [...(this.replacements.get(edit.from) ?? []), edit]);
          this.found.push({ fix: toFix(proposal, outcome, repair.solution, true, [owner]), owner });
          break;
        }
      }
    }
    return true;
  }

  /** The move that sets each conflict aside, and the fewest edits that would do in its place. */
  async findForEach(): Promise<true> {
    const { findings, repair } = this.diagnosis;
    const { spared, onImproved } = this.options;
    if (findings.length < 2) return true;
    for (const [owner, { move }] of findings.entries()) {
      if (SET_ASIDE.covers(move.reason) || spared?.(move.reason)) continue;
      const fix = this.toFix({ moves: [move], solution: repair.solution }, [move], true);
      if (stepCount(fix)) this.found.push({ fix, owner, isStopgap: move.waiver === "dropped" });
    }
    onImproved();
    for (const [owner, { move }] of findings.entries()) {
      const search = new WaiverSearch(this.solving, spared ? sparing([EDIT], spared) : [EDIT], this.movesBut([move]));
      await search.run(ROUNDS_FOR_ONE_CONFLICT);
      if (search.best) await this.add(search.best, [move], search.isProvenSmallest, owner);
    }
    onImproved();
    return true;
  }

  /** Tries each line that is a cause of several conflicts, to see how many of them one edit of it clears. */
  async findShared(): Promise<true> {
    const causes = this.diagnosis.findings.flatMap(({ core, move }) =>
      core.flatMap((reason) => (EDIT.covers(reason) && !this.options.spared?.(reason) ? { reason, move } : [])),
    );
    for (const [lever, alike] of groupBy(causes, ({ reason }) => reason.lever)) {
      const moves = new Set(alike.map(({ move }) => move));
      if (moves.size < 2) continue;
      const edit: Move = { lever, waiver: "loosened", reason: present(alike[0]).reason, rank: 0 };
      const needless: Move[] = [];
      let best: Solution | undefined;
      for (const move of moves) {
        const { solution } = await this.solving.attempt(toWaivers([edit, ...this.movesBut([...needless, move])]));
        if (!solution) continue;
        needless.push(move);
        best = solution;
      }
      if (best) await this.add({ moves: [edit], solution: best }, needless, true);
    }
    this.options.onImproved();
    return true;
  }

  private movesBut(left: readonly Move[]): Move[] {
    return this.diagnosis.repair.moves.filter((move) => !left.includes(move));
  }

  private async add(repair: Repair, replaced: Move[], smallest: boolean, owner?: number): Promise<void> {
    const fix = this.toFix(await tighten(this.solving, repair, this.movesBut(replaced)), replaced, smallest);
    if (stepCount(fix)) this.found.push({ fix, owner });
  }

  /** It clears the conflicts whose moves it has `replaced`, and any whose overruled declaration its solution meets. */
  private toFix(repair: Repair, replaced: readonly Move[], smallest: boolean): Fix {
    const { solution } = repair;
    const broken = new Set(solution.demands.filter((demand) => !isMet(demand, solution)).map(({ lever }) => lever));
    const isNeedless = (move: Move): boolean =>
      replaced.includes(move) || (move.waiver === "loosened" && "need" in move.reason && !broken.has(move.lever));
    const clears = this.diagnosis.findings.flatMap(({ move }, index) => (isNeedless(move) ? index : []));
    const proposal = toProposal(repair, this.solving.catalog.inputs);
    return toFix(proposal, solution, this.diagnosis.repair.solution, smallest, clears);
  }
}
