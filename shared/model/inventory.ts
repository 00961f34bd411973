// What a lock, a bundle, an SBOM and an environment have in common: a list of packages.
import type { AdvisoryChanges } from "./advisory";
import { type VersionChange, versionChanges } from "./changes";
import type { InstallOrigin } from "./source";
import { type Warned, type Warning, warned } from "./warning";

export interface Item {
  name: string;
  /** Empty for a folder or a repository whose lock does not give one. */
  version: string;
  summary?: string;
  license?: string;
  /** Whether `license` is an SPDX expression. */
  isSpdx?: boolean;
  /** Where it came from or, for a lock, each place that it may come from. None if that is not known. */
  origins: InstallOrigin[];
  /** The sha256 of every file that it may be, its own first. */
  hashes: string[];
  dependencies: string[];
  requested?: boolean;
  /** Whether it came with a portable bundle's base, and so is in no lock. */
  fromBase?: boolean;
  /** Whether only some extra or group of a lock has it, so that an environment may lack it. */
  isOptional?: boolean;
  /** Whether it is the project that a lock is for. */
  isProject?: boolean;
  /** What else there is to say of it, such as its installer. */
  notes?: Record<string, string | undefined>;
}

export interface Inventory {
  kind: "bundle" | "lock" | "sbom" | "environment";
  /** A bundle's name, or else that of its file or folder. */
  name: string;
  version?: string;
  /** The version of Python, if it is known. */
  python?: string;
  /** Whether just its first two numbers were chosen, as in the target "3.12". */
  isMinorOnly?: true;
  /** By name. */
  packages: Item[];
}

type Side = Omit<Inventory, "packages">;

export interface Diff extends Warned {
  before: Side;
  after: Side;
  changes: (VersionChange & { summary?: string })[];
  /** At the same version, and not from the same file or commit. */
  rebuilt: { name: string; version: string }[];
  unchanged: number;
  /** Absent if there was no copy to check with. */
  advisories?: AdvisoryChanges;
}

export const FINDING_KINDS = ["missing", "extra", "version", "hash", "source", "modified"] as const;

export interface Finding {
  kind: (typeof FINDING_KINDS)[number];
  package: string;
  expected?: string;
  found?: string;
  /** For "modified": those that are changed or gone. */
  files?: string[];
}

export interface Audit extends Warned {
  environment: string;
  against: Side;
  /** How many packages are expected. */
  packages: number;
  /** How many files were read. */
  files: number;
  findings: Finding[];
  /** What could not be compared. */
  unverified: { package: string; reason: "origin" | "record" }[];
}

/** What a new virtual environment has before anything is installed. */
export const SEEDS = ["pip", "setuptools", "wheel"];

/** What is there before anything is installed counts only where the other side has it too, or could have. */
export function withoutSeeds({ kind, packages }: Inventory, other: Inventory): Item[] {
  const isSeed = ({ name, fromBase, isOptional, isProject }: Item): boolean | undefined =>
    (kind === "environment" && other.kind !== "environment" && SEEDS.includes(name)) ||
    (other.kind === "lock" && fromBase) ||
    (other.kind === "lock" ? isProject && !other.packages.some((each) => each.name === name) : isOptional);
  return packages.filter((item) => !isSeed(item) || other.packages.some(({ name }) => name === item.name));
}

export function sideOf({ kind, name, version, python, isMinorOnly }: Inventory): Side {
  return { kind, name, version, python, isMinorOnly };
}

export function commitsOf({ origins }: Item): string[] {
  return origins.flatMap(({ commit }) => commit ?? []);
}

/** Whether both lists say something, and have nothing in common. */
export function disagree(a: readonly string[], b: readonly string[]): boolean {
  return a.length > 0 && b.length > 0 && !a.some((each) => b.includes(each));
}

export function diffInventories(before: Inventory, after: Inventory, warnings: Warning[] = []): Diff {
  const byName = (items: Item[]): Map<string, Item> => new Map(items.map((item) => [item.name, item]));
  const [old, now] = [byName(withoutSeeds(before, after)), byName(withoutSeeds(after, before))];
  const versions = (items: typeof old, others: typeof old): Map<string, string> =>
    new Map([...items].map(([name, { version }]) => [name, version || (others.get(name)?.version ?? "")]));
  const changes = versionChanges(versions(old, now), versions(now, old)).map((change) => ({
    ...change,
    summary: now.get(change.name)?.summary ?? old.get(change.name)?.summary,
  }));
  const changed = new Set(changes.map(({ name }) => name));
  const kept = [...now.values()].filter(({ name }) => !changed.has(name));
  // A bundle knows its very file. The others may know only what that was made from.
  const areBundles = before.kind === "bundle" && after.kind === "bundle";
  const filesOf = ({ hashes }: Item): string[] => (areBundles ? hashes.slice(0, 1) : hashes);
  const rebuilt = kept.flatMap((item) => {
    const { name, version } = item;
    const earlier = old.get(name) ?? item;
    return disagree(filesOf(item), filesOf(earlier)) || disagree(commitsOf(item), commitsOf(earlier))
      ? { name, version }
      : [];
  });
  const unchanged = kept.length - rebuilt.length;
  return { before: sideOf(before), after: sideOf(after), changes, rebuilt, unchanged, ...warned(warnings) };
}
