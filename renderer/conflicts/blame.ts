import { groupBy } from "../../shared/collections";
import { tryParse } from "../../shared/errors";
import type { Conflict } from "../../shared/model";
import { boundsOf, compareVersions, parseSpecifier, type Version } from "../../shared/packaging";
import { compareText } from "../../shared/text";

/** One party's word on the package in conflict. For a line or a rule of the user's, `by` is absent. */
interface Claim {
  by?: string;
  /** The newest release of `by` that says so. */
  version?: string;
  specifier: string;
}

export interface BlamedConflict {
  /** Its place among the resolution's conflicts. */
  index: number;
  conflict: Conflict;
  blamed: string;
  /** The claim of the package to blame comes first. */
  claims: Claim[];
}

function capOf({ specifier }: Claim): Version | undefined {
  const caps = tryParse(() =>
    parseSpecifier(specifier, "lenient").flatMap((each) => boundsOf(each).upper?.version ?? []),
  );
  return caps?.sort(compareVersions)[0];
}

/** The package to blame is the one with the lowest cap, since it has fallen behind. That may be one that the user pins. */
function toBlamed(conflict: Conflict, index: number): BlamedConflict {
  const claims = conflict.causes.flatMap((cause): Claim[] => {
    if (cause.package !== conflict.package || cause.kind === "unavailable") return [];
    if (cause.kind !== "dependency") return [{ specifier: cause.specifier }];
    const { versions = [], specifier = "" } = cause.declarations.at(-1) ?? {};
    return [{ by: cause.from, version: versions.at(-1), specifier }];
  });
  claims.sort((a, b) => {
    const [x, y] = [capOf(a), capOf(b)];
    return (x && y ? compareVersions(x, y) : Number(!x) - Number(!y)) || Number(!a.by) - Number(!b.by);
  });
  return { index, conflict, blamed: claims[0]?.by ?? conflict.package, claims };
}

/** The packages with the most conflicts come first. */
export function groupedByBlame(conflicts: readonly Conflict[]): [string, BlamedConflict[]][] {
  return [...groupBy(conflicts.map(toBlamed), ({ blamed }) => blamed)].sort(
    ([a, ofA], [b, ofB]) => ofB.length - ofA.length || compareText(a, b),
  );
}
