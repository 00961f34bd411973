// pip's hash-checking mode: once one line has a hash, nothing is installed without one.
import { groupBy } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { hasNoHash } from "../../../shared/model";
import { isPin } from "../../../shared/packaging";
import { compareText, someOf } from "../../../shared/text";
import { isVouchedFor } from "../index";
import type { Inputs } from "../projects";
import type { Catalog } from "./catalog/catalog";
import type { Pick, Solution } from "./solving/solution";

export function isHashMode({ requireHashes, requirements, constraints }: Inputs): boolean {
  return requireHashes ?? [...requirements, ...constraints].some(({ hashes, entry }) => hashes.length > 0 && !entry);
}

function gapOf({ project: { name }, release }: Pick, catalog: Catalog): string | undefined {
  const { file } = release.distribution;
  if (!file || catalog.user.constraintsOn(name).some((line) => line.isPin)) return undefined;
  if (!isVouchedFor(file, catalog.user.termsFor(name)))
    return hasNoHash(file) ? "a folder or a repository has no hash" : "no hash is listed";
  return file.direct || catalog.user.limitsOn(name).some(({ specifier }) => isPin(specifier))
    ? undefined
    : "the version is not pinned with ==";
}

/** What stands in the way of an install, if the mode is on. */
export function hashGaps({ picks }: Solution, catalog: Catalog): string[] {
  const gaps = isHashMode(catalog.inputs) ? groupBy(picks.values(), (pick) => gapOf(pick, catalog)) : [];
  return [...gaps].flatMap(([gap, alike]) =>
    gap
      ? `${gap} (${someOf(alike.map(({ project, release }) => `${project.name} ${release.version.text}`).sort(compareText))})`
      : [],
  );
}

export function requireHashes(solution: Solution, catalog: Catalog): void {
  const gaps = hashGaps(solution, catalog);
  if (gaps.length === 0) return;
  const why = catalog.inputs.requireHashes ? "--require-hashes is on" : "one --hash makes every package need one";
  throw new UnknotError(
    `${why}, and ${gaps.join(", and ")}. "unknot resolve --generate-hashes" lists them all; --no-require-hashes checks only those that are listed`,
  );
}
