import { groupBy, unique } from "../collections";
import { describeChange } from "../model/changes";
import { isRemoval, majorDowngrades } from "../model/fix-ranking";
import { type Conflict, describeOrigin, type Edit, type Fix, type Resolution } from "../model/resolution";
import { describeRule } from "../model/rule";
import { didYouMean } from "../near-names";
import { count, indent, listOf, someOf } from "../text";
import { evidenceLines } from "./evidence";

const MAX_LISTED_MOVES = 8;
/** A longer fix is told under its conflicts, one part each, and not listed a second time. */
const MAX_REPEATED_RULES = 8;
const MAX_MISSING_ROWS = 10;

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
  const names = edits.flatMap(({ replacement }) => replacement ?? []);
  const changed = edits.length - removed - names.length;
  const ignored = rules.filter(({ kind }) => kind === "ignore").length;
  const constrained = rules.filter(({ kind }) => kind === "constrain").length;
  const relaxed = rules.length - ignored - constrained;
  const parts = [
    names.length > 0 &&
      (edits.length + rules.length === 1 ? `replace with ${names[0]}` : `replace ${count(names.length, "name")}`),
    changed > 0 && `change ${changed} of your lines`,
    removed > 0 && `remove ${removed} of your lines`,
    relaxed > 0 && `relax ${count(relaxed, "declaration")}`,
    constrained > 0 && `add ${count(constrained, "constraint")}`,
    ignored > 0 && `ignore ${count(ignored, "dependency", "dependencies")}`,
  ].filter((part) => part !== false);
  return listOf(parts).replace(/^./, (first) => first.toUpperCase());
}

/** What a fix costs the user's own code, whatever it does to the packages' declarations. */
export function fixCautions(fix: Fix): string[] {
  const names = unique(fix.edits.flatMap(({ replacement }) => replacement ?? []));
  const removed = unique(fix.edits.filter(isRemoval).map((edit) => edit.package));
  const older = majorDowngrades(fix).map(({ name }) => name);
  return [
    names.length > 0 && `Anyone can publish under a near name, so make sure that you mean ${someOf(names, 3)}.`,
    removed.length > 0 && `You no longer ask for ${someOf(removed, 3)}.`,
    older.length > 0 && `${someOf(older, 3)} ${older.length > 1 ? "go" : "goes"} back a major version.`,
  ].filter((caution) => caution !== false);
}

function fixRisk({ edits, rules }: Fix): string | undefined {
  if (rules.length === 0)
    return edits.some((edit) => isRemoval(edit) || edit.replacement) ? undefined : "Keeps every declaration true.";
  if (rules.some(({ kind }) => kind === "ignore")) return "Whatever uses an ignored dependency will fail.";
  return `${edits.length ? "" : "Keeps your versions. "}The packages' authors have not tested this.`;
}

export function describeMoves({ moves }: Fix): string | undefined {
  if (moves.length === 0) return undefined;
  const more = moves.length - MAX_LISTED_MOVES;
  return `It ${listOf([...moves.slice(0, MAX_LISTED_MOVES).map(describeChange), ...(more > 0 ? [`moves ${more} more`] : [])])}.`;
}

function leadIn({ clears = [] }: Fix, place: number): string {
  if (clears.length < 2) return place ? "Or" : "For this one alone";
  return `${place ? "Or, for" : "For"} this one and ${clears.length - 1} more`;
}

function conflictSection(conflict: Conflict, number?: number): string {
  const sentences = conflict.causes.flatMap(({ text, upshot }) => (upshot ? [text, `=> ${upshot}`] : [text]));
  // A clash's advice is general, and its fixes say it better.
  const advice = conflict.kind === "clash" && conflict.fixes.length ? [] : [conflict.advice];
  const own =
    number === undefined
      ? []
      : conflict.fixes.flatMap((fix, i) => [
          `${leadIn(fix, i)}: ${listOf(fixSteps(fix))}`,
          ...(fix.evidence ? evidenceLines(fix.evidence) : []).map((line) => `    ${line}`),
        ]);
  return `${number === undefined ? "" : `${number}. `}${conflict.title}\n${indent([...sentences, ...advice, ...own])}`;
}

export function fixSections(fixes: readonly Fix[], conflicts: readonly Conflict[]): string[] {
  const told = new Set(conflicts.flatMap((conflict) => conflict.fixes.flatMap(fixSteps)));
  const missing = new Set(conflicts.filter(isMissingName).map((conflict) => conflict.package));
  return fixes.map((fix, i) => {
    const others = fix.edits.filter((edit) => edit.to !== null || !missing.has(edit.package));
    const removed = fix.edits.length - others.length;
    const steps =
      removed > MAX_REPEATED_RULES
        ? [`remove the ${removed} lines whose projects were not found`, ...fixSteps({ ...fix, edits: others })]
        : fixSteps(fix);
    const isRepeat =
      steps.length > MAX_REPEATED_RULES &&
      missing.size < 2 &&
      steps.length === conflicts.length &&
      steps.every((step) => told.has(step));
    const notes = [
      fixRisk(fix) ?? [],
      fixCautions(fix),
      fix.smallest ? "No such fix is smaller." : "A smaller one may exist.",
      describeMoves(fix) ?? [],
    ];
    return `Fix ${i + 1}: ${fixHeading(fix)}\n${indent([...(isRepeat ? ["those given above, one for each conflict"] : steps), notes.flat().join(" "), ...(fix.evidence ? evidenceLines(fix.evidence) : [])])}`;
  });
}

export const UNFINISHED_SEARCH: Partial<Record<NonNullable<Resolution["fixSearch"]>, string>> = {
  "out-of-time": "The search for fixes ran out of time, so there may be better ones.",
  cancelled: "The search for fixes was stopped, so there may be better ones.",
};

/** A name that no index has, and that one line or one package asks for directly. */
function isMissingName({ kind, package: name, causes }: Conflict): boolean {
  return kind === "no-project" && causes.filter((cause) => cause.package === name).length === 2;
}

/** The sentence that says where it was looked for, reworded for several names. */
function placesOf({ package: name, causes }: Conflict): string | undefined {
  return causes
    .find((cause) => cause.kind === "unavailable" && cause.package === name)
    ?.text.replace(`There is no project named ${name} in`, "None of them is in")
    .replace(`look for ${name}.`, "look for them.");
}

/** A list that is used with the wrong index may miss hundreds of names, and all for one reason. */
function missingNamesSection(missing: readonly Conflict[], number?: number): string {
  const rows = missing.map(({ package: name, causes, suggestions }) => {
    const asker = causes.find((cause) => cause.package === name && cause.kind !== "unavailable");
    const own = asker && "origin" in asker && asker.origin.line !== undefined && ` (${describeOrigin(asker.origin)})`;
    const where = asker?.kind === "dependency" ? ` (needed by ${asker.from})` : own || "";
    return { name, text: name + where + didYouMean(suggestions, "; "), isPlain: !suggestions?.length };
  });
  rows.sort((a, b) => Number(a.isPlain) - Number(b.isPlain));
  const shown = rows.length > MAX_MISSING_ROWS + 1 ? rows.slice(0, MAX_MISSING_ROWS) : rows;
  const rest = rows.length - shown.length;
  const [first] = missing;
  const places = first && placesOf(first);
  const lines = [
    ...shown.map(({ text }) => text),
    ...(rest > 0 ? [`and ${rest} more, which --format json lists`] : []),
    places ?? "",
    missing.find(({ suggestions }) => !suggestions?.length)?.advice ?? [],
  ];
  return `${number === undefined ? "" : `${number}. `}${missing.length} projects were not found\n${indent(lines.flat())}`;
}

export function conflictSections(conflicts: readonly Conflict[]): string[] {
  const lists = [...groupBy(conflicts.filter(isMissingName), placesOf).values()].filter(({ length }) => length > 1);
  const others = conflicts.filter((conflict) => !lists.some((list) => list.includes(conflict)));
  const numberOf = (i: number): number | undefined => (lists.length + others.length > 1 ? i + 1 : undefined);
  return [
    ...lists.map((list, i) => missingNamesSection(list, numberOf(i))),
    ...others.map((conflict, i) => conflictSection(conflict, numberOf(lists.length + i))),
  ];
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
