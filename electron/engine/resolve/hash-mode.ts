// pip's hash-checking mode: once one line has a hash, nothing is installed without one.
import { groupBy } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { parseLocation } from "../../../shared/packaging/location";
import { isPin } from "../../../shared/packaging/specifier";
import { hasNoHash } from "../../../shared/reports/exports";
import { compareText, someOf } from "../../../shared/text";
import type { Catalog } from "./catalog";
import type { Pick, Solution } from "./solution";

function gapOf({ project: { name }, release }: Pick, catalog: Catalog): string | undefined {
  const { file } = release.distribution;
  if (!file) return undefined;
  if (hasNoHash(file)) return "a folder or a repository has no hash";
  const isVouchedFor = Object.keys(parseLocation(file.link ?? "").hashes).some((algorithm) =>
    /^sha(?:256|384|512)$/.test(algorithm),
  );
  if (isVouchedFor || catalog.isLocked(name)) return undefined;
  if (catalog.termsFor(name).hashes.length === 0) return "no hash is listed";
  return file.direct || catalog.limitsOn(name).some(({ specifier }) => isPin(specifier))
    ? undefined
    : "the version is not pinned with ==";
}

/** What stands in the way of an install, if the mode is on. */
export function hashGaps({ picks }: Solution, catalog: Catalog): string[] {
  const isOn =
    catalog.inputs.requireHashes ?? [...picks.keys()].some((name) => catalog.termsFor(name).hashes.length > 0);
  const gaps = isOn ? groupBy(picks.values(), (pick) => gapOf(pick, catalog)) : [];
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
