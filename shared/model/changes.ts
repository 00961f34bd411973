import { unique } from "../collections";
import { tryParse } from "../errors";
import { compareVersions, parseVersion } from "../packaging/version";
import { compareText } from "../text";

/** `from` is null for a package that is added, and `to` for one that is removed. */
export interface VersionChange {
  name: string;
  change: "add" | "remove" | "upgrade" | "downgrade";
  from: string | null;
  to: string | null;
}

export function versionsByName<T extends { name: string; version?: string }>(
  packages: Iterable<T>,
): Map<string, T["version"]> {
  return new Map([...packages].map((each) => [each.name, each.version]));
}

export function versionChanges(
  before: ReadonlyMap<string, string>,
  after: ReadonlyMap<string, string>,
): VersionChange[] {
  return unique([...before.keys(), ...after.keys()])
    .sort()
    .flatMap((name): VersionChange[] => {
      const [from = null, to = null] = [before.get(name), after.get(name)];
      if (from === null || to === null) return [{ name, change: from === null ? "add" : "remove", from, to }];
      // What is installed need not follow PEP 440.
      const order = tryParse(() => compareVersions(parseVersion(to), parseVersion(from))) ?? compareText(to, from);
      return order === 0 ? [] : [{ name, change: order > 0 ? "upgrade" : "downgrade", from, to }];
    });
}

export function describeChange({ name, change, from, to }: VersionChange): string {
  if (change === "add" || change === "remove") return `${change}s ${name} ${from ?? to}`;
  return `${change}s ${name} ${from} → ${to}`;
}
