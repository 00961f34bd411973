import type { Fix } from "../../../../shared/model";
import type { Reason } from "../solving/reason";
import type { Solution } from "../solving/solution";
import type { Pace, Solving } from "../solving/solving";
import type { Diagnosis } from "./diagnose";
import { compareFixes, type Proposal, sizeOf, tighten, toFix, toProposal } from "./fix";
import { EDIT, EDIT_OR_RELAX, IGNORE, type Means, RELAX, REMOVE, SET_ASIDE, sparing } from "./means";
import { type Move, type Repair, WaiverSearch } from "./waiver-search";

export interface FinderOptions {
  budgetMs: number;
  /** Solves the inputs afresh with a proposal made, exactly as the user's next run would. */
  check(proposal: Proposal): Promise<Solution | undefined>;
  /** Python versions to try, nearest first, where nothing else will do. */
  otherPythons: readonly string[];
  /** Causes that no fix may touch. */
  spared?(reason: Reason): boolean;
  onImproved(): void;
}

/** Other fixes of the same size are worth listing only while a fix is small enough to take in at a glance. */
const MAX_SIZE_WITH_ALTERNATIVES = 2;
const ROUNDS_FOR_ONE_CONFLICT = 4;

/** Finds fixes within a time budget: first any that work, then one for each conflict, then the smallest, then others. */
export class FixFinder {
  /** For each of the diagnosis's findings, in its order. */
  readonly forConflicts: Fix[][];
  private readonly offers = new Map<WaiverSearch | string, { fix: Fix; repair?: Repair }>();
  private readonly pace: Pace;

  constructor(
    private readonly solving: Solving,
    private readonly diagnosis: Diagnosis,
    private readonly options: FinderOptions,
  ) {
    this.pace = solving.pace;
    this.forConflicts = diagnosis.findings.map(() => []);
  }

  /** For the whole input, best first. */
  get fixes(): Fix[] {
    return ranked([...this.offers.values()].map(({ fix }) => fix));
  }

  /** Returns whether it did all that it would, within the budget. */
  async run(): Promise<boolean> {
    const start = performance.now();
    const at = (share: number): number => start + share * this.options.budgetMs;
    const diagnostic = this.diagnosis.search.resumedWith(this.solving);
    const searches = [this.newSearch([EDIT])];
    if (this.options.spared) searches.unshift(this.newSearch([RELAX]));
    else if (diagnostic.usesOnly(RELAX)) {
      // The diagnosis has done most of the work for this one, so it is offered however short the budget.
      await this.offer(diagnostic, this.diagnosis.repair);
      searches.unshift(diagnostic);
    }

    const foundAny = await this.pace.until(at(0.6), () => this.findAny(searches));
    await this.improve(searches, at(0.3));
    const foundForEach = await this.pace.until(at(0.7), () => this.findForEachConflict());
    const complete =
      (await this.improve(searches, at(1))) && (await this.pace.until(at(1), () => this.findAlternatives(searches)));
    return Boolean(foundAny && foundForEach && complete);
  }

  private newSearch(means: Means[], given: readonly Move[] = []): WaiverSearch {
    return new WaiverSearch(this.solving, this.options.spared ? sparing(means, this.options.spared) : means, given);
  }

  private async findAny(searches: WaiverSearch[]): Promise<true> {
    for (const search of searches) if (!search.best) await this.advance(search, 1);
    if (this.offers.size) return true;

    // Neither edits nor relax rules are enough.
    const mixed = this.newSearch([EDIT_OR_RELAX]);
    await this.advance(mixed, 1);
    if (mixed.best) searches.push(mixed);
    if (this.offers.size) return true;
    for (const lastResorts of [[IGNORE, REMOVE], [REMOVE]])
      await this.advance(this.newSearch([EDIT_OR_RELAX, ...lastResorts]), ROUNDS_FOR_ONE_CONFLICT);
    if (!this.diagnosis.findings.some(({ conflict }) => conflict.kind === "python" || conflict.kind === "no-wheel"))
      return true;
    for (const python of this.options.otherPythons)
      if (await this.offerChecked(python, { edits: [], rules: [], python }, true)) break;
    return true;
  }

  /** Takes turns between the searches until all have finished or the deadline passes. */
  private async improve(searches: WaiverSearch[], deadline: number): Promise<boolean> {
    const spent = new Map(searches.map((search) => [search, 0]));
    const unfinished = (): WaiverSearch[] =>
      searches.filter(({ finished }) => !finished).sort((a, b) => (spent.get(a) ?? 0) - (spent.get(b) ?? 0));
    await this.pace.until(deadline, async () => {
      for (let [search] = unfinished(); search; [search] = unfinished()) {
        const start = performance.now();
        await search.run(1);
        spent.set(search, (spent.get(search) ?? 0) + performance.now() - start);
      }
    });
    for (const search of searches) await this.advance(search, 0);
    return unfinished().length === 0;
  }

  /** Runs some rounds, and offers the search's best repair if it is smaller than the one on offer. */
  private async advance(search: WaiverSearch, rounds: number): Promise<void> {
    await search.run(rounds);
    const { best } = search;
    const offered = this.offers.get(search);
    if (!best) return;
    if (offered?.repair?.moves.length === best.moves.length)
      offered.fix = { ...offered.fix, smallest: search.isProvenSmallest };
    else await this.offer(search, await tighten(this.solving, best, []));
  }

  private async offer(search: WaiverSearch, repair: Repair): Promise<void> {
    await this.offerChecked(search, toProposal(repair, this.solving.catalog.inputs), search.isProvenSmallest, repair);
  }

  private async offerChecked(
    key: WaiverSearch | string,
    proposal: Proposal,
    smallest: boolean,
    repair?: Repair,
  ): Promise<boolean> {
    const outcome = await this.options.check(proposal);
    if (!outcome) return false;
    this.offers.set(key, { fix: toFix(proposal, outcome, this.diagnosis.repair.solution, smallest), repair });
    this.options.onImproved();
    return true;
  }

  private async findAlternatives(searches: WaiverSearch[]): Promise<true> {
    for (const search of searches) {
      const moves = search.best?.moves ?? [];
      if (moves.length > MAX_SIZE_WITH_ALTERNATIVES) continue;
      for (const { lever } of moves) {
        const other = new WaiverSearch(
          this.solving,
          sparing(search.means.slice(0, 1), (reason) => reason.lever === lever),
        );
        await other.run(ROUNDS_FOR_ONE_CONFLICT);
        if (other.best?.moves.length !== moves.length) continue;
        const proposal = toProposal(await tighten(this.solving, other.best, []), this.solving.catalog.inputs);
        await this.offerChecked(JSON.stringify(proposal), proposal, search.isProvenSmallest);
      }
    }
    return true;
  }

  /** Each is solved with the other conflicts set aside, so it clears its own and makes no new one. */
  private async findForEachConflict(): Promise<true> {
    const { findings, repair } = this.diagnosis;
    if (findings.length < 2) return true;
    const add = (index: number, own: Repair, smallest: boolean): void => {
      const proposal = toProposal(own, this.solving.catalog.inputs);
      const fixes = this.forConflicts[index] ?? [];
      if (sizeOf(proposal))
        this.forConflicts[index] = ranked([...fixes, toFix(proposal, own.solution, repair.solution, smallest)]);
    };
    for (const [index, { move }] of findings.entries()) {
      if (!SET_ASIDE.covers(move.reason) && !this.options.spared?.(move.reason))
        add(index, { moves: [move], solution: repair.solution }, true);
    }
    this.options.onImproved();
    for (const [index, { move }] of findings.entries()) {
      const search = this.newSearch(
        [EDIT],
        repair.moves.filter((each) => each !== move),
      );
      await search.run(ROUNDS_FOR_ONE_CONFLICT);
      if (!search.best) continue;
      if (move.waiver === "dropped") this.forConflicts[index] = [];
      add(index, await tighten(this.solving, search.best, search.given), search.isProvenSmallest);
    }
    this.options.onImproved();
    return true;
  }
}

function ranked(fixes: Fix[]): Fix[] {
  const distinct = new Map(fixes.map((fix) => [JSON.stringify([fix.edits, fix.rules, fix.python]), fix]));
  return [...distinct.values()].sort(compareFixes);
}
