import { type Fix, rankFixes } from "../../../../shared/model";
import type { Reason, Waivers } from "../solving/reason";
import type { Solution } from "../solving/solution";
import type { Pace, Solving } from "../solving/solving";
import type { Diagnosis } from "./diagnose";
import { type Proposal, tighten, toFix, toProposal } from "./fix";
import { EDIT, EDIT_OR_RELAX, IGNORE, type Means, RELAX, REMOVE, sparing } from "./means";
import { OwnFixes, ROUNDS_FOR_ONE_CONFLICT } from "./own-fixes";
import { type Repair, WaiverSearch } from "./waiver-search";

export interface FinderOptions {
  budgetMs: number;
  /** Solves the inputs afresh with a proposal made, exactly as the user's next run would, but for any waivers. */
  check(proposal: Proposal, waivers?: Waivers): Promise<Solution | undefined>;
  /** For each of the diagnosis's findings, the names that the user may have meant. */
  nearNames: readonly (readonly string[] | undefined)[];
  /** Python versions to try, nearest first, where nothing else will do. */
  otherPythons: readonly string[];
  /** Causes that no fix may touch. */
  spared?(reason: Reason): boolean;
  onImproved(): void;
}

/** Other fixes of the same size are worth listing only while a fix is small enough to take in at a glance. */
const MAX_SIZE_WITH_ALTERNATIVES = 2;
const MAX_ALTERNATIVES = 3;

/** Finds fixes within a time budget: first any that work, then one for each conflict, then the smallest, then others. */
export class FixFinder {
  readonly own: OwnFixes;
  private readonly offers = new Map<WaiverSearch | string, { fix: Fix; repair?: Repair }>();
  private readonly pace: Pace;

  constructor(
    private readonly solving: Solving,
    private readonly diagnosis: Diagnosis,
    private readonly options: FinderOptions,
  ) {
    this.pace = solving.pace;
    this.own = new OwnFixes(solving, diagnosis, options);
  }

  /** For the whole input, best first. */
  get fixes(): Fix[] {
    return rankFixes([...this.offers.values()].map(({ fix }) => fix));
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

    const replaced = await this.pace.until(at(0.3), () => this.own.findReplacements());
    const foundAny = await this.pace.until(at(0.6), () => this.findAny(searches));
    await this.improve(searches, at(0.3));
    const foundForEach = await this.pace.until(at(0.7), () => this.own.findForEach());
    // The smallest fix matters more, so what is shared gets only a part of the time until that is known.
    const foundShared = await this.pace.until(at(0.8), () => this.own.findShared());
    const complete =
      (await this.improve(searches, at(1))) && (await this.pace.until(at(1), () => this.findAlternatives(searches)));
    return Boolean(replaced && foundAny && foundForEach && foundShared && complete);
  }

  private newSearch(means: Means[]): WaiverSearch {
    return new WaiverSearch(this.solving, this.options.spared ? sparing(means, this.options.spared) : means);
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
    const proposal = toProposal(repair, this.solving.catalog.inputs);
    for (const each of this.withNearNames(proposal))
      await this.offerChecked(JSON.stringify(each), each, search.isProvenSmallest);
    await this.offerChecked(search, proposal, search.isProvenSmallest, repair);
  }

  /** The proposal with mistyped lines replaced, where it removes them. One such line gets each name, several the likeliest. */
  private withNearNames(proposal: Proposal): Proposal[] {
    const choices = proposal.edits.map(({ from, to }) => (to === null && this.own.replacements.get(from)) || []);
    const typos = choices.filter(({ length }) => length > 0);
    return (typos[0] ?? [])
      .slice(0, typos.length > 1 ? 1 : undefined)
      .map((_, rank) => ({ ...proposal, edits: proposal.edits.map((edit, i) => choices[i]?.[rank] ?? edit) }));
  }

  private async offerChecked(
    key: WaiverSearch | string,
    proposal: Proposal,
    smallest: boolean,
    repair?: Repair,
  ): Promise<boolean> {
    const outcome = await this.options.check(proposal);
    if (!outcome) return false;
    const all = [...this.diagnosis.findings.keys()];
    this.offers.set(key, { fix: toFix(proposal, outcome, this.diagnosis.repair.solution, smallest, all), repair });
    this.options.onImproved();
    return true;
  }

  private async findAlternatives(searches: WaiverSearch[]): Promise<true> {
    for (const search of searches) {
      const moves = search.best?.moves ?? [];
      if (moves.length > MAX_SIZE_WITH_ALTERNATIVES) continue;
      for (const { lever } of moves) {
        // Of several single changes, the best may be the last that is found.
        const tried = new Set([lever]);
        do {
          const other = new WaiverSearch(
            this.solving,
            sparing(search.means.slice(0, 1), (reason) => tried.has(reason.lever)),
          );
          await other.run(ROUNDS_FOR_ONE_CONFLICT);
          if (other.best?.moves.length !== moves.length) break;
          const proposal = toProposal(await tighten(this.solving, other.best, []), this.solving.catalog.inputs);
          await this.offerChecked(JSON.stringify(proposal), proposal, search.isProvenSmallest);
          for (const move of other.best.moves) tried.add(move.lever);
        } while (moves.length === 1 && tried.size <= MAX_ALTERNATIVES);
      }
    }
    return true;
  }
}
