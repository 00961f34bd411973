// The versions that a record affects, as OSV's schema evaluates them, in a form that is quick to join and to search.
import { firstWhere } from "../../../shared/collections";
import { compareIgnoringLocal, compareVersions, parseVersion, type Version } from "../../../shared/packaging";

/** From a version, or from the start, up to a version, or without end. With `true`, the last one is affected too. */
export type Span = [from: string | null, to: string | null, isInclusive?: true];

export interface RangeEvent {
  kind: "introduced" | "fixed" | "last_affected" | "limit";
  /** Null is before every version. */
  at: string | null;
}

/** A place between versions: just before one, just after it, or at either end. */
type Cut = { version: Version; isAfter?: boolean } | number;

const before = (text: string | null): Cut => (text === null ? -1 : { version: parseVersion(text) });
const endOf = ([, to, isAfter]: Span): Cut => (to === null ? 1 : { version: parseVersion(to), isAfter });

function compareCuts(a: Cut, b: Cut): number {
  if (typeof a === "number" || typeof b === "number")
    return (typeof a === "number" ? a : 0) - (typeof b === "number" ? b : 0);
  // 2.1.0+cpu is a build of 2.1.0, so "after 2.1.0" is after that too.
  const isPastBuilds = ({ version, isAfter }: typeof a): number => Number(Boolean(isAfter && !version.local));
  return (
    compareIgnoringLocal(a.version, b.version) ||
    isPastBuilds(a) - isPastBuilds(b) ||
    compareVersions(a.version, b.version) ||
    Number(Boolean(a.isAfter)) - Number(Boolean(b.isAfter))
  );
}

/** In order, and with none that overlap or touch. */
export function unionOf(spans: readonly Span[]): Span[] {
  const joined: Span[] = [];
  for (const span of [...spans].sort(([a], [b]) => compareCuts(before(a), before(b)))) {
    const last = joined.at(-1);
    if (compareCuts(before(span[0]), endOf(span)) >= 0) continue;
    if (!last || compareCuts(before(span[0]), endOf(last)) > 0) joined.push(span);
    else if (compareCuts(endOf(span), endOf(last)) > 0)
      joined[joined.length - 1] = span[2] ? [last[0], span[1], true] : [last[0], span[1]];
  }
  return joined;
}

/** The events of one range may come in any order. */
export function spansOfRange(events: readonly RangeEvent[]): Span[] {
  const byVersion = (a: RangeEvent, b: RangeEvent): number => compareCuts(before(a.at), before(b.at));
  const sorted = [...events].sort(byVersion);
  const spans: Span[] = [];
  let open: RangeEvent | undefined;
  let latest: RangeEvent | undefined;
  for (const event of sorted) {
    const { kind, at } = event;
    if (kind === "introduced") [open, latest] = [open ?? event, event];
    else if (open && kind !== "limit") {
      if (at !== null) spans.push(kind === "fixed" ? [open.at, at] : [open.at, at, true]);
      // One stretch may start at the very version where another ends, whichever is written first.
      open = latest && byVersion(latest, event) === 0 && byVersion(open, event) < 0 ? latest : undefined;
    }
  }
  if (open) spans.push([open.at, null]);
  const limit = sorted.filter(({ kind }) => kind === "limit").at(-1)?.at;
  if (limit === null) return [];
  return spans.map((span) => (limit && compareCuts(endOf(span), before(limit)) > 0 ? [span[0], limit] : span));
}

/** The position of the span that holds a version, in a union. */
function positionOf(union: readonly Span[], version: Version): number | undefined {
  const position = firstWhere(union.length, (i) => compareCuts(before(union[i]?.[0] ?? null), { version }) > 0) - 1;
  const span = union[position];
  return span && compareCuts({ version }, endOf(span)) < 0 ? position : undefined;
}

export function holds(union: readonly Span[], version: Version): boolean {
  return positionOf(union, version) !== undefined;
}

/** The first later version that is named as outside a union. Failing that, the last one inside, if there is a last. */
export function wayOut(union: readonly Span[], version: Version): { fixedIn?: string; lastAffected?: string } {
  const later = union.slice(positionOf(union, version) ?? union.length);
  const [, fixedIn] = later.find(([, , isInclusive]) => !isInclusive) ?? [];
  const [, lastAffected] = later.at(-1) ?? [];
  return fixedIn ? { fixedIn } : lastAffected ? { lastAffected } : {};
}
