// Whether a tool's pins are a valid answer. It goes by the index itself, and uses nothing of the resolver.
import { tryParse } from "../../shared/errors";
import { expandTags } from "../../shared/packaging/filename";
import { markerHolds } from "../../shared/packaging/marker";
import { parseRequiresPython } from "../../shared/packaging/metadata";
import { parseRequirement } from "../../shared/packaging/requirement";
import { contains } from "../../shared/packaging/specifier";
import { describedTarget, parsePlatform, pythonOf } from "../../shared/packaging/target";
import { compareVersions, parseVersion } from "../../shared/packaging/version";
import type { Release, Workload } from "./workloads";

/** By normalised name. */
export type Pins = ReadonlyMap<string, string>;

/** The first thing that is wrong, if any. */
export function faultIn(pins: Pins, { index, requirements, python }: Omit<Workload, "name">): string | undefined {
  const target = describedTarget(python, parsePlatform("linux"));
  const releaseOf = (name: string, pin: string): Release | undefined =>
    Object.entries(index[name] ?? {}).find(([text]) => {
      const version = tryParse(() => parseVersion(text));
      return version && compareVersions(version, parseVersion(pin)) === 0;
    })?.[1];

  const visited = new Set<string>();
  const wanted = requirements.map((text) => ({ text, by: "the input", extra: "" }));
  for (const { text, by, extra } of wanted) {
    const { name, specifier, extras, marker } = parseRequirement(text, "lenient");
    if (!markerHolds(marker, target.markers, extra)) continue;
    const pin = pins.get(name);
    if (pin === undefined || !contains(specifier, parseVersion(pin)))
      return `${by} needs ${text}, and has ${pin ?? "none"}`;
    const release = releaseOf(name, pin);
    if (!release) return `there is no ${name} ${pin}`;
    const fits =
      contains(parseRequiresPython(release.python ?? undefined), pythonOf(target)) &&
      (release.tags?.flatMap(expandTags).some((tag) => target.tags.includes(tag)) ?? true);
    if (!fits) return `${name} ${pin} is not for ${target.label}`;
    for (const each of ["", ...extras]) {
      if (!visited.has(`${name}[${each}]`))
        wanted.push(...release.requires.map((line) => ({ text: line, by: name, extra: each })));
      visited.add(`${name}[${each}]`);
    }
  }
  const spare = [...pins.keys()].find((name) => !visited.has(`${name}[]`));
  return spare && `nothing needs ${spare}`;
}
