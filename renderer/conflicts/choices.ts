// One fix for each of many conflicts, and what they come to together.
import { type Edit, type Fix, fixIdentity, isLastResort, rankFixes, type Verdict } from "../../shared/model";

/** The sort of fix that every row takes, where it has one. */
export type Preference = "best" | "edits" | "rules";

/** What the user has decided. The maps go by a conflict's index, and a pick is a fix's identity. */
export interface Decisions {
  preference: Preference;
  picks: ReadonlyMap<number, string>;
  ticks: ReadonlyMap<number, boolean>;
  /** Fixes that work alone, but left their conflict in place beside the others. A row takes one only if it must. */
  avoided: readonly string[];
}

export const NO_DECISIONS: Decisions = { preference: "best", picks: new Map(), ticks: new Map(), avoided: [] };

export interface Choice {
  /** Best first. */
  options: Fix[];
  fix?: Fix;
  isTicked: boolean;
  /** Another row's different edit of a line that this fix edits. Such a row is left out. */
  rival?: Edit;
}

/** The user's picks stand. Other rows take the best fix that edits no line differently from a fix already taken. */
export function choose(
  offered: readonly (readonly Fix[])[],
  { preference, picks, ticks, avoided }: Decisions,
  verdictOn: (fix: Fix) => Verdict | undefined,
): Choice[] {
  const choices = offered.map((fixes): Choice => ({ options: rankFixes(fixes, verdictOn), isTicked: false }));
  const taken = new Map<string, Edit>();
  const rivalOf = ({ edits }: Fix): Edit | undefined =>
    edits.flatMap(({ from, to }) => (taken.get(from)?.to === to ? [] : (taken.get(from) ?? [])))[0];
  const isDrastic = (fix: Fix): boolean => isLastResort(fix) || verdictOn(fix) === "breaks";
  function take(index: number, fix: Fix, isPicked: boolean): void {
    const choice = choices[index];
    if (!choice || choice.fix) return;
    const rival = rivalOf(fix);
    const isTicked = !rival && (ticks.get(index) ?? (isPicked || !isDrastic(fix)));
    Object.assign(choice, { fix, rival, isTicked });
    if (isTicked) for (const edit of fix.edits) taken.set(edit.from, edit);
  }

  const offers = new Map<string, { index: number; fix: Fix }[]>();
  for (const [index, { options }] of choices.entries()) {
    for (const fix of options) offers.set(fixIdentity(fix), [...(offers.get(fixIdentity(fix)) ?? []), { index, fix }]);
  }
  // The latest pick has the last word on a line.
  for (const [row, identity] of [...picks].reverse())
    for (const { index, fix } of offers.get(identity) ?? []) if (index === row) take(index, fix, true);
  const ranked = rankFixes(offered.flat(), verdictOn).filter((fix) => !avoided.includes(fixIdentity(fix)));
  const isPreferred = (fix: Fix): boolean => preference !== "best" && fix[preference].length > 0 && !isDrastic(fix);
  for (const each of [...ranked.filter(isPreferred), ...ranked])
    if (!rivalOf(each)) for (const { index, fix } of offers.get(fixIdentity(each)) ?? []) take(index, fix, false);
  for (const [index, { options }] of choices.entries()) if (options[0]) take(index, options[0], false);
  return choices;
}

/** The chosen fixes of the rows that are still in conflict, where a row has another to try. */
export function failing(choices: readonly Choice[], isLeft: (index: number) => boolean): string[] {
  return choices.flatMap(({ fix, options, isTicked }, index) =>
    fix && isTicked && isLeft(index) && options.some((each) => each !== fix && !isLastResort(each))
      ? fixIdentity(fix)
      : [],
  );
}

/** The changes of the ticked rows, each once. */
export function combined(choices: readonly Choice[]): Pick<Fix, "edits" | "rules" | "python"> {
  const fixes = choices.flatMap(({ fix, isTicked }) => (isTicked && fix) || []);
  const once = <T>(items: T[]): T[] => [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
  return {
    edits: once(fixes.flatMap(({ edits }) => edits)),
    rules: once(fixes.flatMap(({ rules }) => rules)),
    python: fixes.find(({ python }) => python)?.python,
  };
}
