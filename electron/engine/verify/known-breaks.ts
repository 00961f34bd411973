// What a review says will break. It has to be quick, so it reads only where a break is likely or reading is cheap.
import { type Resolution, toWarning, type Warning } from "../../../shared/model";
import { concealAll, withScope } from "../system";
import type { Lineup } from "./lineup";
import { edgesAround, overruledIn, worthReading } from "./pairs";
import { CodeReader, type ReaderOptions } from "./reader";

interface Reviewed {
  lineup: Lineup;
  /** The names of those that come or move. */
  changed: Iterable<string>;
  resolution: Resolution;
  /** Whether someone will look at the review before anything is done. */
  isAwaited: boolean;
}

/** Reads what the rules overrule, and what has broken before. An awaited review of a small change reads more. */
export function knownBreaks(
  { lineup, changed, resolution, isAwaited }: Reviewed,
  options: ReaderOptions,
): Promise<Warning[]> {
  return withScope(options.signal, async (signal) => {
    const reader = new CodeReader({ ...options, signal });
    const reach = isAwaited ? "and-cheap" : "risky";
    const pairs = await worthReading(edgesAround(changed, lineup), overruledIn(resolution), { lineup, reader, reach });
    const { packages } = await reader.read(lineup, { pairs }).finally(() => options.client.disk.flush());
    const warnings = packages.flatMap(({ name, version, findings }) => {
      const [first, ...others] = findings.filter(({ verdict }) => verdict === "breaks");
      const more = others.length > 0 ? `, and ${others.length} more` : "";
      return first ? toWarning("breaks", `${name} ${version} will break: ${first.text}${more}`, { package: name }) : [];
    });
    return concealAll(warnings);
  });
}
