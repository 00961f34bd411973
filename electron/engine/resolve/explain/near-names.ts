import { distance } from "fastest-levenshtein";
import { unique } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import { isValidName, normalizeName } from "../../../../shared/packaging/name";
import type { Catalog } from "../catalog";
import type { Clash } from "./clash";

const MAX_SUGGESTIONS = 3;
const MAX_PROBES = 60;

/** Modules that are imported under a name quite unlike their project's. */
const PROJECT_OF_MODULE = new Map([
  ["bs4", "beautifulsoup4"],
  ["cv2", "opencv-python"],
  ["pil", "pillow"],
  ["skimage", "scikit-image"],
  ["sklearn", "scikit-learn"],
]);

function swaps(name: string): string[] {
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

/** Projects that exist and that the user may have meant by a name that does not. */
export async function nearNames({ focus, causes }: Clash, catalog: Catalog): Promise<string[]> {
  const { name } = focus;
  const wasTyped = causes.some(([{ kind, project }]) => kind === "requirement" && project === focus);
  if (focus.releases.length > 0 || !wasTyped) return [];
  const { source } = catalog;
  const related = [
    PROJECT_OF_MODULE.get(name) ?? [],
    `py${name}`,
    `python-${name}`,
    name.replace(/^py(?:thon-)?/, ""),
  ].flat();
  try {
    const listed = await source.projectNames();
    const cut = [...name].map((_, i) => name.slice(0, i) + name.slice(i + 1));
    const split = [...name].map((_, i) => `${name.slice(0, i)}-${name.slice(i)}`);
    // An index that does not list its projects can only be asked for likely spellings.
    const guesses = listed.length ? closest(name, listed) : [...swaps(name), ...cut, ...split];
    const candidates = unique(
      [...closest(name, catalog.namesSeen()), ...related, ...guesses].filter(isValidName).map(normalizeName),
    ).slice(0, MAX_PROBES);
    const exists = await Promise.all(
      candidates.map(async (each) => (await source.list(each)).distributions.length > 0),
    );
    return candidates.filter((_, i) => exists[i]).slice(0, MAX_SUGGESTIONS);
  } catch (error) {
    // A suggestion is a courtesy, and not worth failing for.
    if (error instanceof UnknotError) return [];
    throw error;
  }
}
