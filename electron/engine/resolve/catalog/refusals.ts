// A bucket, as PyTorch's index is, answers 403 for a project that it lacks. So does a private index that wants a login,
// and taking that for "not here" would let a stranger's namesake win. The two differ in whether they serve anything.
import { groupBy, present, unique } from "../../../../shared/collections";
import { isCancellation, UnreachableError } from "../../../../shared/errors";
import { displayUrl, toWarning, type Warning } from "../../../../shared/model";
import type { Requirement } from "../../../../shared/packaging";
import { compareText, someOf } from "../../../../shared/text";
import type { Refusal } from "../../index";
import { namesInInputs } from "../../projects";
import type { Catalog } from "./catalog";
import type { Need } from "./needs";

/** How many pages are asked for before the answers are looked at. */
const BATCH = 32;

/**
 * Throws unless each index that refused one of `names` serves some page. Returns a note for each. No page counts that was
 * only fetched ahead, so the order of the answers cannot matter. Before a build, `names` is not yet the whole solution.
 */
export async function acceptRefusals(
  names: readonly string[],
  catalog: Catalog,
  { isBeforeBuild = false } = {},
): Promise<Warning[]> {
  const { open } = catalog.inputs.indexes;
  for (const name of names) for (const index of catalog.listingOf(name).indexes ?? []) open.add(index);
  const refusals = names.flatMap(
    (name) => catalog.listingOf(name).refusals?.map((refusal) => ({ name, refusal })) ?? [],
  );
  refusals.sort((a, b) => compareText(a.name, b.name));
  const warnings: Warning[] = [];
  for (const [index, refused] of groupBy(refusals, ({ refusal }) => refusal.index)) {
    await requireOpen(present(refused[0]).refusal, catalog, isBeforeBuild ? () => reachedByWheels(catalog) : undefined);
    const lacking = someOf(
      refused.map(({ name }) => name),
      3,
    );
    const text = `${displayUrl(index)} answers 403 for ${lacking}. It serves other pages with no login, so that is taken to mean "not here".`;
    warnings.push(toWarning("index-refusal", text));
  }
  return warnings;
}

/** Looks for the front page, and then for that of a project which is named, locked, installed or among `further`. */
export async function requireOpen(
  refusal: Refusal,
  { problem, user }: Pick<Catalog, "problem" | "user">,
  further?: () => Promise<string[]>,
): Promise<void> {
  const { inputs, installed, signal = new AbortController().signal } = problem;
  const showsOneOf = async (names: string[]): Promise<boolean> => {
    // No other index may be asked for a name that is tied.
    const untried = unique(names).filter((name) => !user.isTied(name));
    while (untried.length > 0) {
      const answers = await Promise.all(untried.splice(0, BATCH).map((name) => refusal.shows(name, signal)));
      if (answers.includes(true)) return true;
    }
    return false;
  };
  const isOpen =
    inputs.indexes.open.has(refusal.index) ||
    (await refusal.shows(undefined, signal)) ||
    (await showsOneOf([...namesInInputs(inputs), ...(installed?.keys() ?? [])])) ||
    (await showsOneOf((await further?.()) ?? []));
  if (!isOpen) throw new UnreachableError(refusal.message);
  inputs.indexes.open.add(refusal.index);
}

/** What the user's requirements lead to by the best wheel of each project. Finding that runs no code. */
async function reachedByWheels(catalog: Catalog): Promise<string[]> {
  const reached = new Set<string>();
  const seen = new Set<string>();
  async function visit({ name, extras }: Requirement): Promise<void> {
    const key = `${name} ${extras}`;
    if (seen.has(key) || catalog.namesWithUrls.has(name)) return;
    seen.add(key);
    reached.add(name);
    const project = await catalog.project(name);
    const best = project.best(catalog.withinLimits(project) & project.usable & ~project.sources);
    const content = best < 0 ? undefined : await catalog.contents.of(project, project.release(best));
    if (content && !content.obstacle)
      await visitAll(["", ...extras].flatMap((extra) => catalog.needsOf(content.metadata, extra)));
  }
  // What cannot be read shows nothing, and the solve may never need it.
  const skip = (error: unknown): unknown => isCancellation(error) && Promise.reject(error);
  const visitAll = (needs: readonly Need[]): Promise<unknown> =>
    Promise.all(needs.map(({ requirement, accepts }) => accepts.length > 0 && visit(requirement).catch(skip)));
  await visitAll(catalog.user.roots);
  return [...reached].sort(compareText);
}
