import { unique } from "../../../shared/collections";
import type { ListedRelease, PackageFacts } from "../../../shared/model";
import {
  type CoreMetadata,
  declarationsOf,
  formatMarker,
  formatSpecifier,
  isPrerelease,
  lowerBoundsFirst,
  MARKER_VARIABLES,
  type Marker,
  markerHolds,
  normalizeName,
  type Target,
} from "../../../shared/packaging";
import { listOf } from "../../../shared/text";
import { describeObstacle, isSource, isYanked, markerOf, type Release } from "../resolve";
import { plainly } from "./holders";
import { behindNewest, indexCatalog } from "./outdated";
import type { Subject } from "./subject";

export async function packageFacts({ baseline, problem }: Subject, name: string): Promise<PackageFacts> {
  const catalog = indexCatalog(problem);
  const pick = baseline.solution.picks.get(name);
  const { releases } = await catalog.project(name);
  return {
    name,
    releases: releases.map((release) => toListed(release, problem.target)),
    projectStatus: markerOf(catalog.listingOf(name)),
    outdated: pick && (await behindNewest(pick, baseline, catalog)),
    ...declaredFacts(pick?.metadata, pick?.extras ?? [], problem.target),
  };
}

function toListed(release: Release, target: Target): ListedRelease {
  const { obstacle, version } = release;
  const caveat = obstacle
    ? describeObstacle(obstacle, target)
    : isYanked(release)
      ? "was yanked"
      : isPrerelease(version)
        ? "is a pre-release"
        : isSource(release)
          ? "comes only as source"
          : undefined;
  return { version: version.text, caveat, isUnusable: obstacle && true };
}

/** The facts that a release's own metadata gives. */
export function declaredFacts(
  metadata: CoreMetadata | undefined,
  extrasOn: readonly string[],
  target: Target,
): Pick<PackageFacts, "requiresPython" | "extras" | "skipped"> {
  if (!metadata) return { extras: [], skipped: [] };
  const skipped = metadata.requires.flatMap((requirement) => {
    const { marker } = requirement;
    if (!marker || ["", ...extrasOn].some((extra) => markerHolds(marker, target.markers, extra))) return [];
    const extras = [...formatMarker(marker).matchAll(/\bextra == "([^"]*)"/g)].map(([, extra = ""]) => extra);
    const isOfUnusedExtra = extras.length > 0 && !extras.some((extra) => extrasOn.includes(normalizeName(extra)));
    return isOfUnusedExtra ? [] : { requirement: plainly(requirement), reason: whyNot(marker, target) };
  });
  return {
    requiresPython: formatSpecifier(lowerBoundsFirst(metadata.requiresPython)) || undefined,
    extras: metadata.extras.map((name) => ({
      name,
      isOn: extrasOn.includes(name),
      adds: unique(declarationsOf(metadata, name, target).map(plainly)),
    })),
    skipped,
  };
}

function whyNot(marker: Marker, { markers }: Target): string {
  const text = formatMarker(marker);
  const words = text.replace(/"[^"]*"/g, "").split(/\W+/);
  const values = MARKER_VARIABLES.filter((each) => words.includes(each)).map((each) => `${each} is "${markers[each]}"`);
  return `Only where ${text}.${values.length ? ` Here ${listOf(values)}.` : ""}`;
}
