import { unique } from "../../../../shared/collections";
import { isCancellation, UnknotError } from "../../../../shared/errors";
import type { Conflict, Resolution } from "../../../../shared/model";
import { closest, didYouMean, MAX_SUGGESTIONS, swaps } from "../../../../shared/near-names";
import { isValidName, normalizeName } from "../../../../shared/packaging";
import { someOf } from "../../../../shared/text";
import { orAfter } from "../../system";
import type { Catalog } from "../catalog/catalog";
import type { SolveOptions } from "../resolve";
import { WELL_KNOWN } from "./well-known";

/** These are for all the missing names together. */
const MAX_PROBES = 60;
const LIST_TIME_MS = 1000;
const TIME_MS = 2500;

/** Modules that are imported under a name quite unlike their project's. */
const PROJECT_OF_MODULE = new Map([
  ["bs4", "beautifulsoup4"],
  ["cv2", "opencv-python"],
  ["pil", "pillow"],
  ["skimage", "scikit-image"],
  ["sklearn", "scikit-learn"],
]);

/** Whether it is about a name that the user has typed, and that leads to nothing. */
function mayBeTypo({ kind, package: name, causes }: Conflict, catalog: Catalog): boolean {
  const isBlank = kind === "no-project" || (kind === "no-files" && catalog.listingOf(name).skipped.length === 0);
  return isBlank && causes.some((cause) => cause.kind === "requirement" && cause.package === name);
}

function relatedTo(name: string): string[] {
  return [PROJECT_OF_MODULE.get(name) ?? [], `py${name}`, `python-${name}`, name.replace(/^py(?:thon-)?/, "")].flat();
}

/** For an index that does not list its projects: letters swapped, one too many, one not doubled, or a hyphen left out. */
function slipsOf(name: string): string[] {
  const at = (edit: (i: number) => string): string[] => Array.from(name, (_, i) => name.slice(0, i) + edit(i));
  return [
    ...swaps(name),
    ...at((i) => name.slice(i + 1)),
    ...at((i) => `-${name.slice(i)}`),
    ...at((i) => name.charAt(i) + name.slice(i)),
  ];
}

/** A suggestion is a courtesy, and not worth failing for. */
function excused(error: unknown): undefined {
  if (!(error instanceof UnknotError || isCancellation(error))) throw error;
}

/** For each name, projects that exist and that the user may have meant. What is not known in time is left out. */
async function nearNames(names: readonly string[], { source, user, problem }: Catalog): Promise<Map<string, string[]>> {
  const deadline = performance.now() + TIME_MS;
  const listed = new Set(await orAfter(LIST_TIME_MS, source.projectNames().catch(excused)));
  const seen = [...user.roots.map(({ requirement }) => requirement.name), ...(problem.installed?.keys() ?? [])];
  const familiar = unique([...seen, ...WELL_KNOWN]).filter((each) => !names.includes(each));
  const found = new Map(names.map((name): [string, string[]] => [name, []]));
  const exists = new Map<string, boolean>();

  async function probe(guessesFor: (name: string) => string[]): Promise<void> {
    const isWorthAsking = (guess: string): boolean => !names.includes(guess) && !exists.has(guess);
    const wanted = [...found].map(([name, near]) => ({
      near,
      guesses: performance.now() < deadline ? unique(guessesFor(name).filter(isValidName).map(normalizeName)) : [],
    }));
    // Each name's best guess comes before any name's second.
    const ranked = wanted.flatMap(({ guesses }) => guesses.map((guess, rank) => ({ guess, rank })));
    const asked = unique(ranked.sort((a, b) => a.rank - b.rank).map(({ guess }) => guess)).filter(isWorthAsking);
    const answers = asked.slice(0, MAX_PROBES - exists.size).map(async (guess) => {
      exists.set(guess, false);
      exists.set(guess, Boolean((await source.list(guess).catch(excused))?.distributions.length));
    });
    await orAfter(deadline - performance.now(), Promise.all(answers));
    for (const { near, guesses } of wanted) near.push(...guesses.filter((guess) => exists.get(guess)));
  }

  await probe((name) => [...closest(name, familiar), ...closest(name, listed)]);
  await probe((name) => (found.get(name)?.length ? [] : [...relatedTo(name), ...(listed.size ? [] : slipsOf(name))]));
  return found;
}

async function withNearNames(conflicts: readonly Conflict[], catalog: Catalog): Promise<Conflict[]> {
  const typed = conflicts.filter((conflict) => mayBeTypo(conflict, catalog));
  const found = await nearNames(unique(typed.map((conflict) => conflict.package)), catalog);
  return conflicts.map((conflict) => {
    const suggestions = typed.includes(conflict) ? found.get(conflict.package)?.slice(0, MAX_SUGGESTIONS) : undefined;
    return suggestions?.length ? { ...conflict, suggestions, advice: didYouMean(suggestions, "") } : conflict;
  });
}

/** A wait that is shorter than this is not worth a message. */
const NOTICEABLE_MS = 200;

/** Names that may be typos are told at once, and the near names follow. */
export async function withSuggestions(
  resolution: Resolution,
  catalog: Catalog,
  options: SolveOptions,
): Promise<Resolution> {
  const missing = resolution.conflicts.filter((conflict) => mayBeTypo(conflict, catalog));
  if (missing.length === 0) return resolution;
  const looking = withNearNames(resolution.conflicts, catalog);
  if (!(await orAfter(NOTICEABLE_MS, looking))) {
    const names = someOf(unique(missing.map((conflict) => conflict.package)), 3);
    options.onProgress?.({ phase: "waiting", current: `Found nothing under ${names}. Looking for near names.` });
    if (options.fixBudgetMs) options.onFixes?.({ ...resolution, fixSearch: "searching" });
  }
  return { ...resolution, conflicts: await looking };
}
