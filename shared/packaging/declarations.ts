import { getOrCreate } from "../collections";
import { type Marker, markerHolds } from "./marker";
import type { CoreMetadata } from "./metadata";
import type { Requirement } from "./requirement";
import type { Target } from "./target";

interface Verdicts {
  /** A project with a hundred extras repeats the same markers in every release. */
  markers: WeakMap<Marker, boolean>;
  releases: WeakMap<CoreMetadata, readonly Requirement[]>;
}

/** By target and extra. */
const verdicts = new WeakMap<Target, Map<string, Verdicts>>();

/** What a release declares for a target: by itself or, given an extra, what that extra adds. Asked again, the same list. */
export function declarationsOf(metadata: CoreMetadata, extra: string, target: Target): readonly Requirement[] {
  return verdicts.get(target)?.get(extra)?.releases.get(metadata) ?? judge(metadata, extra, target);
}

function judge(metadata: CoreMetadata, extra: string, target: Target): readonly Requirement[] {
  const byExtra = getOrCreate(verdicts, target, () => new Map<string, Verdicts>());
  const { markers, releases } = getOrCreate(byExtra, extra, () => ({
    markers: new WeakMap(),
    releases: new WeakMap(),
  }));
  const applies = (marker: Marker): boolean => {
    const verdict = markerHolds(marker, target.markers, extra) && !(extra && markerHolds(marker, target.markers));
    markers.set(marker, verdict);
    return verdict;
  };
  const declared = (metadata.requiresWith?.(extra) ?? metadata.requires).filter(({ marker }) =>
    marker ? (markers.get(marker) ?? applies(marker)) : !extra,
  );
  releases.set(metadata, declared);
  return declared;
}
