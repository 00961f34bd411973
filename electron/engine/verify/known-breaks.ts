// What a review says will break. It has to be quick, so it reads only where a break is likely or reading is cheap.
import { type Resolution, toWarning, type Warning } from "../../../shared/model";
import { count } from "../../../shared/text";
import { concealAll, withScope } from "../system";
import { brokenBefore } from "./broken-before";
import { edgesAround, toPairs } from "./evidence";
import type { Lineup } from "./lineup";
import { CodeReader, type ReaderOptions } from "./reader";

/** A change of this size is read in a second or two. */
const SMALL_CHANGE = { packages: 30, bytes: 8 * 2 ** 20 };

interface Reviewed {
  lineup: Lineup;
  /** The names of those that come or move. */
  changed: readonly string[];
  resolution: Resolution;
  /** Whether someone will look at the review before anything is done. */
  isAwaited: boolean;
}

/** Reads what the rules overrule, and what has broken before. An awaited review of a small change reads more. */
export function knownBreaks(
  { lineup, changed, resolution, isAwaited }: Reviewed,
  options: ReaderOptions,
): Promise<Warning[]> {
  const { disk } = options.client;
  return withScope(options.signal, async (signal) => {
    const reader = new CodeReader({ ...options, signal });
    const touched = edgesAround(changed, lineup);
    const overruled = toPairs(
      resolution.dependencies.flatMap(({ from, to, state }) => (from && state !== "met" ? [[from, to] as const] : [])),
    );
    const users = [...toPairs(touched).keys()].flatMap((name) => lineup.get(name) ?? []);
    const before = new Map(users.map((each) => [each.name, brokenBefore(each, disk)]));
    const cheap =
      isAwaited && users.length <= SMALL_CHANGE.packages ? await reader.smallest(users, SMALL_CHANGE.bytes) : [];
    const edges = touched.filter(
      ([user, to]) => cheap.includes(user) || overruled.get(user)?.has(to) || before.get(user)?.includes(to),
    );
    if (edges.length === 0) return [];
    const { packages } = await reader.read(lineup, { pairs: toPairs(edges) }).finally(() => disk.flush());
    const warnings = packages.flatMap(({ name, version, findings }) => {
      const [first, ...others] = findings.filter(({ verdict }) => verdict === "breaks");
      const more = others.length > 0 ? `, and unknot verify shows ${count(others.length, "more break")}` : "";
      return first ? toWarning("breaks", `${name} ${version} will break: ${first.text}${more}`, { package: name }) : [];
    });
    return concealAll(warnings);
  });
}
