import { distance } from "fastest-levenshtein";
import { normalizeName } from "./packaging/name";
import { listOf } from "./text";

export const MAX_SUGGESTIONS = 3;

/** The name with each pair of neighbouring letters swapped in turn. */
export function swaps(name: string): string[] {
  return Array.from(
    { length: name.length - 1 },
    (_, i) => name.slice(0, i) + name[i + 1] + name[i] + name.slice(i + 2),
  );
}

/** The candidates that a slip of the finger could have made into `name`, nearest first. */
export function closest(name: string, candidates: Iterable<string>, limit = name.length < 6 ? 1 : 2): string[] {
  const swapped = new Set(swaps(name));
  const scored = [...candidates]
    .filter((each) => each !== name && Math.abs(each.length - name.length) <= limit)
    .map((each) => ({ each, score: swapped.has(each) ? 1 : distance(name, each) }))
    .filter(({ score }) => score <= limit);
  return scored
    .sort((a, b) => a.score - b.score)
    .map(({ each }) => each)
    .slice(0, MAX_SUGGESTIONS);
}

/** A text that is shorter than this is near to too much. */
const SHORTEST_FORGIVEN = 4;

/** Whether `typed` is a slip of the finger for the start of one of the text's words, or of several in a row. */
export function nearlyIn(typed: string, text: string): boolean {
  if (typed.length < SHORTEST_FORGIVEN) return false;
  const parts = [...text.matchAll(/[^\s-]+/g)].flatMap(({ index }) =>
    [-1, 0, 1].map((more) => text.slice(index, index + typed.length + more)),
  );
  // A part of a name is near to more than a whole name is, so it takes a longer one to be forgiven two slips.
  return closest(typed, parts, typed.length < 9 ? 1 : 2).length > 0;
}

/** A filter for these names. It keeps those that hold the text or, if none does, those that it may be a typo for. */
export function nameFilter(text: string, names: readonly string[]): (name: string) => boolean {
  const typed = normalizeName(text.trim());
  const holds = (name: string): boolean => name.includes(typed);
  return names.some(holds) ? holds : (name) => nearlyIn(typed, name);
}

/** "Did you mean a or b?" after `before`, or nothing if there are no suggestions. After a semicolon it is in lower case. */
export function didYouMean(suggestions: readonly string[] = [], before = " "): string {
  return suggestions.length
    ? `${before}${before.includes(";") ? "did" : "Did"} you mean ${listOf(suggestions, "or")}?`
    : "";
}
