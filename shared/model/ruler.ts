// A project's releases on one axis, with the part that each requirement allows.
import { groupBy, present } from "../collections";
import { tryParse } from "../errors";
import { contains, parseSpecifier, type Specifier } from "../packaging/specifier";
import { compareVersions, parseVersion, type Version } from "../packaging/version";

export interface Claim {
  /** Claims of one party are alternatives, as the releases of one package are. Those of different parties must all hold. */
  party: string;
  /** A release fits if it fits any of them. */
  specifiers: string[];
}

export interface Stop {
  version: Version;
  /** False for a version that stands in for a claim that no release meets. */
  isListed: boolean;
  /** From 0 to 1. */
  start: number;
  end: number;
}

export interface Span {
  start: number;
  end: number;
}

export interface Scale {
  stops: Stop[];
  /** The stops at which some claim starts or ends. */
  edges: Stop[];
  /** What lies between two parties that have no release in common. There are several if their ranges alternate. */
  gaps: (Span & { below: Stop; above: Stop })[];
}

function parsed(specifiers: readonly string[]): Specifier[] {
  return specifiers.flatMap((text) => tryParse(() => [parseSpecifier(text, "lenient")]) ?? []);
}

export function allowedBy(specifiers: readonly string[]): (version: Version) => boolean {
  const all = parsed(specifiers);
  return (version) => all.some((specifier) => contains(specifier, version));
}

/** Some version that a claim would accept: one that it names, one just above that, or else the lowest. */
function witnessFor({ specifiers }: Claim): Version | undefined {
  const named = parsed(specifiers).flatMap((each) => each.flatMap((one) => ("version" in one ? one.version : [])));
  const above = named.map(({ epoch, release }) => parseVersion(`${epoch}!${release.join(".")}.0.1`));
  return [...named, ...above, parseVersion("0")].find(allowedBy(specifiers));
}

/** The places on either side of each gap, for the two parties that lie furthest apart. */
function gapsBetween(parties: readonly boolean[][]): [number, number][] {
  if (parties.length < 2) return [];
  const lastBelow = Math.min(...parties.map((row) => row.lastIndexOf(true)));
  const firstAbove = Math.max(...parties.map((row) => row.indexOf(true)));
  if (lastBelow < firstAbove) return [[lastBelow, firstAbove]];
  for (const one of parties) {
    const other = parties.find((row) => !row.some((allows, i) => allows && one[i]));
    if (!other) continue;
    const places = one.flatMap((allows, i) => (allows || other[i] ? i : []));
    return places.flatMap((high, i): [number, number][] => {
      const low = places[i - 1];
      return low !== undefined && one[low] !== one[high] ? [[low, high]] : [];
    });
  }
  return [];
}

/**
 * Runs that all claims treat alike are squeezed, so that two releases among a thousand can still be seen. Each of
 * `landmarks` is a run of its own.
 */
export function toScale(
  releases: readonly string[],
  claims: readonly Claim[],
  landmarks: readonly string[] = [],
): Scale {
  const listed = releases.flatMap((text) => tryParse(() => parseVersion(text)) ?? []);
  const witnesses = claims.flatMap((claim) =>
    listed.some(allowedBy(claim.specifiers)) ? [] : (witnessFor(claim) ?? []),
  );
  const stops = [...listed, ...witnesses]
    .map((version, i): Stop => ({ version, isListed: i < listed.length, start: 0, end: 0 }))
    .sort((a, b) => compareVersions(a.version, b.version))
    .filter((stop, i, all) => i === 0 || compareVersions(present(all[i - 1]).version, stop.version) !== 0);
  const verdicts = claims.map(({ party, specifiers }) => {
    const allows = allowedBy(specifiers);
    return { party, row: stops.map(({ version }) => allows(version)) };
  });

  const parties = [...groupBy(verdicts, ({ party }) => party).values()]
    .map((own) => stops.map((_, i) => own.some(({ row }) => row[i])))
    .filter((row) => row.includes(true));
  const gaps = gapsBetween(parties).map(([low, high]) => ({ below: present(stops[low]), above: present(stops[high]) }));

  const runs: Stop[][] = [];
  for (const [i, stop] of stops.entries()) {
    const isAtLandmark = [stop, stops[i - 1]].some((each) => each && landmarks.includes(each.version.text));
    if (i === 0 || isAtLandmark || verdicts.some(({ row }) => row[i] !== row[i - 1])) runs.push([]);
    runs.at(-1)?.push(stop);
  }
  let at = 0;
  for (const [i, run] of runs.entries()) {
    // A gap between neighbouring releases needs room of its own.
    if (gaps.some(({ below, above }) => run[0] === above && runs[i - 1]?.at(-1) === below))
      at += Math.max(1, runs.length / 5);
    const each = Math.log2(run.length + 1) / run.length;
    for (const stop of run) [stop.start, stop.end, at] = [at, at + each, at + each];
  }
  for (const stop of stops) [stop.start, stop.end] = [stop.start / at, stop.end / at];
  return {
    stops,
    edges: runs.flatMap((run) => [present(run[0]), present(run.at(-1))]),
    gaps: gaps.map((gap) => ({ ...gap, start: gap.below.end, end: gap.above.start })),
  };
}

/** The release that follows each stretch of `marked` ones. As a landmark, it keeps the stretch's end in sight. */
export function firstAfter(releases: readonly string[], marked: ReadonlySet<string>): string[] {
  return releases.filter((version, i) => !marked.has(version) && marked.has(releases[i - 1] ?? ""));
}

/** A stop for which `isIn` has no answer, as one that is no release has none, does not break a span. */
export function spansOf(stops: readonly Stop[], isIn: (stop: Stop) => boolean | undefined): Span[] {
  const spans: Span[] = [];
  let open: Span | undefined;
  for (const stop of stops) {
    const verdict = isIn(stop);
    if (verdict === undefined) continue;
    if (!verdict) open = undefined;
    else if (open) open.end = stop.end;
    else {
      open = { start: stop.start, end: stop.end };
      spans.push(open);
    }
  }
  return spans;
}

/** The specifier for the releases from one to another. An end of the list stays open. */
export function rangeOf(releases: readonly Version[], first: number, last: number): string {
  const plain = (i: number): string => present(releases[i]).text.replace(/\+.*/, "");
  if (first === last) return `==${present(releases[first]).text}`;
  return [first > 0 && `>=${plain(first)}`, last < releases.length - 1 && `<=${plain(last)}`].filter(Boolean).join(",");
}
