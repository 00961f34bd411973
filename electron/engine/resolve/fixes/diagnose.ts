import { groupBy, present } from "../../../../shared/collections";
import type { Conflict } from "../../../../shared/model";
import { compareText } from "../../../../shared/text";
import { Clash } from "../explain/clash";
import { explain } from "../explain/explain";
import type { Reason } from "../solving/reason";
import { minimalCore, type Solving } from "../solving/solving";
import { tighten } from "./fix";
import { EDIT, IGNORE, RELAX, REMOVE, SET_ASIDE } from "./means";
import { type Move, type Repair, toWaivers, WaiverSearch } from "./waiver-search";

export interface Diagnosis {
  /** Each with the move that sets it aside, and that no other conflict's move can stand in for. */
  findings: { conflict: Conflict; move: Move; core: Reason[] }[];
  /** With all those moves made. Its solution is the best-effort graph. */
  repair: Repair;
  /** May be run on, for a smaller repair. */
  search: WaiverSearch;
}

/** A count and not a time, so that the same input always gives the same conflicts. */
const ROUNDS = 3;

/** Finds every independent conflict. Packages are overruled before the user is, so the graph shows what was asked for. */
export async function diagnose(solving: Solving): Promise<Diagnosis> {
  const search = new WaiverSearch(solving, [RELAX, EDIT, SET_ASIDE, IGNORE, REMOVE]);
  await search.run(ROUNDS);
  const repair = await tighten(solving, present(search.best), []);
  const findings: Diagnosis["findings"] = [];
  for (const move of repair.moves) {
    const core = await coreBehind(move, repair.moves, solving);
    if (!core) continue;
    const clash = new Clash(core, move.reason.project);
    findings.push({ conflict: explain(clash, solving.catalog), move, core });
  }
  // Two chains may end in the same clash, and each needs a fix of its own.
  for (const twins of groupBy(findings, ({ conflict }) => conflict.title).values()) {
    for (const { conflict, move } of twins.length > 1 ? twins : []) {
      if (move.reason.kind === "dependency") conflict.title += ` (by way of ${move.lever})`;
    }
  }
  findings.sort(
    (a, b) => compareText(a.conflict.package, b.conflict.package) || compareText(a.move.lever, b.move.lever),
  );
  return { findings, repair, search };
}

/** What fails if all moves but this one are made. It is told without the other conflicts' causes, where it can be. */
async function coreBehind(move: Move, moves: readonly Move[], solving: Solving): Promise<Reason[] | undefined> {
  const others = moves.filter((each) => each !== move);
  const loosened = toWaivers(others);
  const { core } = await solving.attempt(loosened);
  if (!core) return undefined;
  const minimal = await minimalCore(solving, core, loosened);
  if (!minimal.some(({ anyVersion }) => anyVersion)) return minimal;
  const dropped = toWaivers(others.map((each) => ({ ...each, waiver: "dropped" })));
  const apart = (await solving.attempt(dropped)).core;
  if (apart) return minimalCore(solving, apart, dropped);
  const asWritten = await minimalCore(solving, (await solving.within(minimal).attempt()).core ?? minimal, new Map());
  return asWritten.some(({ lever }) => lever === move.lever) ? asWritten : minimal;
}
