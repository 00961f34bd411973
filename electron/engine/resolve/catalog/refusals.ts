// A bucket, as PyTorch's index is, answers 403 for a project that it lacks. So does a private index that wants a login,
// and taking that for "not here" would let a stranger's namesake win. The two differ in whether they serve anything.
import { groupBy } from "../../../../shared/collections";
import { displayUrl, toWarning, type Warning } from "../../../../shared/model";
import { compareText, someOf } from "../../../../shared/text";
import type { Catalog } from "./catalog";

/**
 * Throws unless each index that refused one of `names` shows its front page, or a page of one of `witnesses`. Returns a
 * note for each. No page counts that was only fetched ahead, so the order of the answers cannot matter.
 */
export async function acceptRefusals(
  names: readonly string[],
  catalog: Catalog,
  witnesses = names,
): Promise<Warning[]> {
  const { open } = catalog.inputs.indexes;
  for (const name of witnesses) for (const index of catalog.listingOf(name).indexes ?? []) open.add(index);
  const refusals = names.flatMap(
    (name) => catalog.listingOf(name).refusals?.map((refusal) => ({ name, refusal })) ?? [],
  );
  refusals.sort((a, b) => compareText(a.name, b.name));
  const warnings: Warning[] = [];
  for (const [index, refused] of groupBy(refusals, ({ refusal }) => refusal.index)) {
    if (!open.has(index)) await refused[0]?.refusal.requireOpen(catalog.problem.signal);
    open.add(index);
    const lacking = someOf(
      refused.map(({ name }) => name),
      3,
    );
    const text = `${displayUrl(index)} answers 403 for ${lacking}. It serves other pages with no login, so that is taken to mean "not here".`;
    warnings.push(toWarning("index-refusal", text));
  }
  return warnings;
}
