// What a project's pages say beside their usable files: links that are skipped, and PEP 792's status.
import { groupBy, present } from "../../../../shared/collections";
import { describeMarker, displayUrl, type StatusMarker, toWarning, type Warning } from "../../../../shared/model";
import { listOf, someOf } from "../../../../shared/text";
import type { Listing } from "../../index";

/** A quarantine on any index outranks the rest: a mirror may still serve what its source has withdrawn. */
export function markerOf({ markers = [] }: Listing): StatusMarker | undefined {
  return markers.find(({ status }) => status === "quarantined") ?? markers[0];
}

/** Old projects have many files that no installer takes. Those are told only where a namesake elsewhere is used. */
export function skippedLinkWarnings(name: string, { skipped, distributions, emptyOn = [] }: Listing): Warning[] {
  const causeOf = ({ filename, link, index = "" }: Listing["skipped"][number]): string => {
    if (link) return `${displayUrl(index)} may not point there. If you trust it, ask for "${name} @ ${link}"`;
    if (filename.endsWith(".whl")) return "the name or version does not follow the standards";
    return distributions.length > 0 && emptyOn.includes(index)
      ? `${displayUrl(index)} has no wheel or source of ${name}, so the project of that name elsewhere is used`
      : "";
  };
  const byIndex = groupBy(skipped, (each) => `${each.link ? `link ${each.index}` : causeOf(each)}`);
  byIndex.delete("");
  return [...byIndex.values()].map((alike) => {
    const first = present(alike[0]);
    const others = new Set(alike.map(({ filename }) => filename)).size - 1;
    const more = others > 0 ? ` and ${others} more like it` : "";
    return toWarning("skipped-release", `Skipped ${first.filename}${more}: ${causeOf(first)}`, { package: name });
  });
}

/** Why a project that an index knows has no release. Undefined if none knows it. */
export function whyNoFiles(
  name: string,
  listing: Listing,
): { reason: "quarantined" | "no-files"; text: string } | undefined {
  const marker = markerOf(listing);
  if (marker?.status === "quarantined") return { reason: "quarantined", text: describeMarker(name, marker) };
  const { emptyOn = [], skipped } = listing;
  if (emptyOn.length === 0) return undefined;
  const listed = skipped.length
    ? `only what cannot be used: ${someOf(
        skipped.map(({ filename }) => filename),
        3,
      )}`
    : "no files";
  const known = `${listOf(emptyOn.map(displayUrl))} ${emptyOn.length > 1 ? "know" : "knows"} the name ${name}`;
  const text = `${known}, and ${emptyOn.length > 1 ? "list" : "lists"} ${listed}.`;
  return { reason: "no-files", text: marker ? `${text} ${describeMarker(name, marker)}` : text };
}
