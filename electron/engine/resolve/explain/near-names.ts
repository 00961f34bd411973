import { unique } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import { closest, MAX_SUGGESTIONS, swaps } from "../../../../shared/near-names";
import { isValidName, normalizeName } from "../../../../shared/packaging";
import type { Catalog } from "../catalog/catalog";
import type { Clash } from "./clash";

const MAX_PROBES = 60;

/** Modules that are imported under a name quite unlike their project's. */
const PROJECT_OF_MODULE = new Map([
  ["bs4", "beautifulsoup4"],
  ["cv2", "opencv-python"],
  ["pil", "pillow"],
  ["skimage", "scikit-image"],
  ["sklearn", "scikit-learn"],
]);

/** Projects that exist and that the user may have meant by a name that does not. */
export async function nearNames({ focus, causes }: Clash, catalog: Catalog): Promise<string[]> {
  const { name } = focus;
  const wasTyped = causes.some(([{ kind, project }]) => kind === "requirement" && project === focus);
  if (focus.releases.length > 0 || !wasTyped) return [];
  const { source, user, problem } = catalog;
  const seen = [...user.roots.map(({ requirement }) => requirement.name), ...(problem.installed?.keys() ?? [])];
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
      [...closest(name, unique(seen)), ...related, ...guesses].filter(isValidName).map(normalizeName),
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
