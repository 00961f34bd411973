import { getOrCreate } from "../../../shared/collections";
import { type Marker, markerHolds } from "../../../shared/packaging/marker";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import type { Requirement } from "../../../shared/packaging/requirement";
import type { Target } from "../../../shared/packaging/target";

/** By target, extra and marker. A project with a hundred extras repeats the same markers in every release. */
const verdicts = new WeakMap<Target, Map<string, WeakMap<Marker, boolean>>>();

/** What a release declares for a target: by itself or, given an extra, what that extra adds. */
export function declarationsOf({ requires }: CoreMetadata, extra: string, target: Target): Requirement[] {
  const byExtra = getOrCreate(verdicts, target, () => new Map<string, WeakMap<Marker, boolean>>());
  const known = getOrCreate(byExtra, extra, () => new WeakMap<Marker, boolean>());
  const applies = (marker: Marker): boolean =>
    markerHolds(marker, target.markers, extra) && !(extra && markerHolds(marker, target.markers));
  return requires.filter(({ marker }) => (marker ? getOrCreate(known, marker, () => applies(marker)) : !extra));
}
