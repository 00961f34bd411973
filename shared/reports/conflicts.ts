import { unique } from "../collections";
import { describeChange } from "../model/changes";
import { type Conflict, describeOrigin, type Edit, type Fix, type Resolution } from "../model/resolution";
import { describeRule } from "../model/rule";
import { count, indent, listOf } from "../text";

const MAX_LISTED_MOVES = 8;
/** A longer fix is told under its conflicts, one part each, and not listed a second time. */
const MAX_REPEATED_RULES = 8;

function describeEdit({ from, to, origins, useLocal }: Edit): string {
  const places = origins.filter(({ line }) => line !== undefined).map(describeOrigin);
  return `${to === null ? `remove ${from}` : `change ${from} to ${to}`}${places.length ? ` (${places.join("; ")})` : ""}${useLocal ? ", to use your local copy" : ""}`;
}

export function fixSteps({ edits, rules, python }: Fix): string[] {
  return [...edits.map(describeEdit), ...rules.map(describeRule), ...(python ? [`use Python ${python}`] : [])];
}

/** What a fix does, and what it costs. */
export function fixHeading({ edits, rules, python }: Fix): string {
  if (python) return "Use another Python";
  if (rules.length === 0 && edits.every(({ useLocal }) => useLocal))
    return `Use your local ${listOf(unique(edits.map((edit) => edit.package)))}`;
  const removed = edits.filter(({ to }) => to === null).length;
  const ignored = rules.filter(({ kind }) => kind === "ignore").length;
  const parts = [
    edits.length > removed && `change ${edits.length - removed} of your lines`,
    removed > 0 && `remove ${removed} of your lines`,
    rules.length > ignored && `relax ${count(rules.length - ignored, "declaration")}`,
    ignored > 0 && `ignore ${count(ignored, "dependency", "dependencies")}`,
  ].filter((part) => part !== false);
  return listOf(parts).replace(/^./, (first) => first.toUpperCase());
}

function fixRisk({ edits, rules }: Fix): string {
  if (rules.length === 0) return "Keeps every declaration true.";
  if (rules.some(({ kind }) => kind === "ignore")) return "Whatever uses an ignored dependency will fail.";
  return `${edits.length ? "" : "Keeps your versions. "}The packages' authors have not tested this.`;
}

function describeMoves({ moves }: Fix): string | undefined {
  if (moves.length === 0) return undefined;
  const more = moves.length - MAX_LISTED_MOVES;
  return `It ${listOf([...moves.slice(0, MAX_LISTED_MOVES).map(describeChange), ...(more > 0 ? [`moves ${more} more`] : [])])}.`;
}

function conflictSection(conflict: Conflict, number?: number): string {
  const sentences = conflict.causes.flatMap(({ text, upshot }) => (upshot ? [text, `=> ${upshot}`] : [text]));
  // A clash's advice is general, and its fixes say it better.
  const advice = conflict.kind === "clash" && conflict.fixes.length ? [] : [conflict.advice];
  const own =
    number === undefined
      ? []
      : conflict.fixes.map((fix, i) => `${i ? "Or" : "For this one alone"}: ${listOf(fixSteps(fix))}`);
  return `${number === undefined ? "" : `${number}. `}${conflict.title}\n${indent([...sentences, ...advice, ...own])}`;
}

export function fixSections(fixes: readonly Fix[], conflicts: readonly Conflict[]): string[] {
  const told = new Set(conflicts.flatMap((conflict) => conflict.fixes.flatMap(fixSteps)));
  return fixes.map((fix, i) => {
    const steps = fixSteps(fix);
    const isRepeat = steps.length > MAX_REPEATED_RULES && conflicts.length > 1 && steps.every((step) => told.has(step));
    const notes = [
      fixRisk(fix),
      fix.smallest ? "No such fix is smaller." : "A smaller one may exist.",
      describeMoves(fix) ?? [],
    ];
    return `Fix ${i + 1}: ${fixHeading(fix)}\n${indent([...(isRepeat ? ["those given above, one for each conflict"] : steps), notes.flat().join(" ")])}`;
  });
}

export const UNFINISHED_SEARCH: Partial<Record<NonNullable<Resolution["fixSearch"]>, string>> = {
  "out-of-time": "The search for fixes ran out of time, so there may be better ones.",
  cancelled: "The search for fixes was stopped, so there may be better ones.",
};

export function conflictSections(conflicts: readonly Conflict[]): string[] {
  return conflicts.map((conflict, i) => conflictSection(conflict, conflicts.length > 1 ? i + 1 : undefined));
}

export function conflictReport({ conflicts, fixes, fixSearch, target }: Resolution): string {
  return [
    `${count(conflicts.length, "conflict")} for ${target.label}:`,
    ...conflictSections(conflicts),
    ...fixSections(fixes, conflicts),
    (fixSearch && UNFINISHED_SEARCH[fixSearch]) ?? [],
  ]
    .flat()
    .join("\n\n");
}
