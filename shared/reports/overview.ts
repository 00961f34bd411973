// An overview's headline facts, in the words that the window and the report share.
import type { Cap, LicenceKind, Overview, ReleaseAge, Releases, Sizes } from "../model";
import { count, formatBytes } from "../text";
import { DAY_MS } from "../time";

export const TOPICS = {
  size: "Size",
  licences: "Licences",
  age: "Age",
  caps: "Caps",
  advisories: "Advisories",
  breaks: "Breaks",
};
export type Topic = keyof typeof TOPICS;

export interface Headline {
  figure: string;
  detail?: string;
}

const MEASURES: Record<Sizes["measure"], string> = { wheels: "of wheels", files: "to download", disk: "on disk" };

const joined = (...parts: (string | false | 0 | null | undefined)[]): string | undefined =>
  parts.filter(Boolean).join(" · ") || undefined;

export function describeDays(days: number): string {
  if (days < 60) return count(Math.max(0, Math.round(days)), "day");
  return days < 730 ? count(Math.round(days / 30.44), "month") : `${(days / 365.25).toFixed(1)} years`;
}

export function daysOld({ released }: ReleaseAge, { asOf }: Releases): number | undefined {
  return released === undefined ? undefined : (Date.parse(asOf) - Date.parse(released)) / DAY_MS;
}

export function nameOfCap({ kind, by }: Cap, own = "Your"): string {
  return by ?? `${own} ${kind}s`;
}

function ofSize({ size: { bytes, measure, groups, unknown }, packages }: Overview): Headline {
  if (unknown.length === packages) return { figure: "Not known", detail: "No package's size is given" };
  const [largest] = groups;
  const share = largest?.requirement && groups.length > 1 && bytes && Math.round((100 * largest.bytes) / bytes);
  return {
    figure: `${unknown.length ? "At least " : ""}${formatBytes(bytes)} ${MEASURES[measure]}`,
    detail: joined(
      share && `${share}% for ${largest.requirement}`,
      unknown.length && `${unknown.length} of unknown size`,
    ),
  };
}

function ofLicences({ licences, packages }: Overview): Headline {
  const tally = (kind: LicenceKind): number =>
    licences.reduce((sum, each) => sum + (each.kind === kind ? each.packages.length : 0), 0);
  const [strong, weak, other, unknown] = [tally("copyleft"), tally("weak-copyleft"), tally("other"), tally("unknown")];
  if (unknown === packages) return { figure: "Not known", detail: "No package's licence is given" };
  const permissive = tally("permissive");
  if (permissive === packages) return { figure: "All permissive", detail: count(licences.length, "licence") };
  const [figure = "", ...rest] = [
    strong && `${strong} copyleft`,
    weak && `${weak} weak copyleft`,
    unknown && `${unknown} unknown`,
    other && `${other} other`,
    permissive && `${permissive} permissive`,
  ].flatMap((each) => each || []);
  return { figure, detail: joined(...rest) };
}

const NOT_LISTED = { figure: "Not known", detail: "No index lists these packages" };

function ofAge(releases: Releases): Headline {
  const { packages, unlisted } = releases;
  if (packages.length === 0) return NOT_LISTED;
  const behind = packages.filter((each) => each.behind).length;
  const ages = packages.flatMap((each) => daysOld(each, releases) ?? []).sort((a, b) => a - b);
  const median = ages[ages.length >> 1];
  const ofSome = ages.length < packages.length ? `, of ${ages.length} with a date` : "";
  return {
    figure: behind ? `${behind} of ${packages.length} outdated` : `All ${packages.length} at their newest`,
    detail: joined(
      median === undefined ? "The index gives no dates" : `Median age ${describeDays(median)}${ofSome}`,
      unlisted.length && `${unlisted.length} not on an index`,
    ),
  };
}

function ofCaps({ caps, packages }: Releases): Headline {
  if (packages.length === 0) return NOT_LISTED;
  const held = new Set(caps.flatMap(({ holds }) => holds.map(({ name }) => name)));
  const [first] = caps;
  if (!first) return { figure: "None holds a package back" };
  return {
    figure: `${count(held.size, "package")} held back`,
    detail: `${first.holds.length} by ${nameOfCap(first, "your")}`,
  };
}

function ofAdvisories({ advisories }: Overview): Headline {
  if (!advisories) return { figure: "Not checked" };
  const { packages, checked, unchecked, data } = advisories;
  const open = packages.map((each) => each.advisories.filter(({ isAccepted }) => !isAccepted).length).filter(Boolean);
  const total = open.reduce((sum, each) => sum + each, 0);
  const none = packages.length ? "All accepted" : checked ? "None known" : "Not checked";
  return {
    figure: total ? `${count(total, "advisory", "advisories")} in ${count(open.length, "package")}` : none,
    detail: joined(`Data of ${data.newest.slice(0, 10)}`, unchecked.length && `${unchecked.length} not checked`),
  };
}

function ofBreaks({ breaks }: Overview): Headline {
  if (!breaks) return { figure: "Not verified" };
  const { broken, read, suspect, unread } = breaks;
  return {
    figure: broken.length ? count(broken.length, "break") : read ? "None found" : "Not read",
    detail: joined(
      `${read} read`,
      suspect.length && `${suspect.length} suspect`,
      unread.length && `${unread.length} unread`,
    ),
  };
}

/** `noReleases` says why the index's part is absent. */
export function headlinesOf(overview: Overview, noReleases = "Not looked up"): Record<Topic, Headline> {
  const { releases } = overview;
  return {
    size: ofSize(overview),
    licences: ofLicences(overview),
    age: releases ? ofAge(releases) : { figure: noReleases },
    caps: releases ? ofCaps(releases) : { figure: noReleases },
    advisories: ofAdvisories(overview),
    breaks: ofBreaks(overview),
  };
}
