import { distance } from "fastest-levenshtein";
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
export function closest(name: string, candidates: Iterable<string>): string[] {
  const swapped = new Set(swaps(name));
  const limit = name.length < 6 ? 1 : 2;
  const scored = [...candidates]
    .filter((each) => each !== name && Math.abs(each.length - name.length) <= limit)
    .map((each) => ({ each, score: swapped.has(each) ? 1 : distance(name, each) }))
    .filter(({ score }) => score <= limit);
  return scored
    .sort((a, b) => a.score - b.score)
    .map(({ each }) => each)
    .slice(0, MAX_SUGGESTIONS);
}

/** "Did you mean a or b?" after `before`, or nothing if there are no suggestions. After a semicolon it is in lower case. */
export function didYouMean(suggestions: readonly string[] = [], before = " "): string {
  return suggestions.length
    ? `${before}${before.includes(";") ? "did" : "Did"} you mean ${listOf(suggestions, "or")}?`
    : "";
}
