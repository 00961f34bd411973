import { groupBy, unique } from "../collections";
import type { AdvisoryChanges } from "./advisory";
import type { VersionChange } from "./changes";
import type { UnmetDeclaration } from "./plan";
import type { Conflict, Fix } from "./resolution";
import type { Warned } from "./warning";

export const BUNDLE_KINDS = ["wheelhouse", "portable"] as const;
export type BundleKind = (typeof BUNDLE_KINDS)[number];

export type WayOut =
  /** A release that has a wheel, and with which everything resolves. `moves` are the other packages that change. */
  | { kind: "pin"; version: string; isOlder: boolean; moves: VersionChange[] }
  | { kind: "find-links" }
  /** "if-pure": this machine is not the target, so it works only for a package with no compiled code. */
  | { kind: "build"; works: "yes" | "if-pure" }
  | { kind: "drop" };

/** A chosen release that has no wheel for the target. */
export interface Gap {
  package: string;
  version: string;
  /** Null stands for the user's own requirements. */
  neededBy: (string | null)[];
  /** The tags of the wheels that it does have. */
  wheels: string[];
  /** Present if only the system's age is in the way: "glibc 2.34" and "glibc 2.28", and a platform that would do. */
  newerSystem?: { needs: string; has: string; platform: string };
  /** False if only a build can tell, so that more gaps may lie behind this one. */
  dependenciesKnown: boolean;
  ways: WayOut[];
}

/** One flavour on one target. */
export interface Cell extends Warned {
  /** The names of both. It is empty for a project that lists neither. */
  id: string;
  /** `name` is absent for a target that the project does not list. */
  target: { name?: string; label: string };
  flavour?: string;
  status: "ready" | "gaps" | "conflict" | "failed";
  /** By name. With a conflict, the best effort. */
  versions: Record<string, string>;
  gaps: Gap[];
  conflicts: Conflict[];
  fixes: Fix[];
  /** Why it failed, or what is wrong with its base. */
  error?: string;
}

export interface Matrix {
  cells: Cell[];
}

export interface BundlePlan extends Warned {
  cell: string;
  kind: BundleKind;
  output: string;
  /** The base Python, in words. */
  base?: string;
  packages: number;
  /** Those of them that come with the base. */
  included: string[];
  /** What is not at hand. `bytes` leaves out the files of unknown size. */
  download: { files: number; bytes: number; unknown: number };
  builds: string[];
  repacks: string[];
  /** What pip check will report. */
  unmet: UnmetDeclaration[];
  /** Against the earlier bundle that it replaces. Absent if there is none. */
  changes?: VersionChange[];
  /** Absent if there was no copy to check with. */
  advisories?: AdvisoryChanges;
}

/** There are plans only if every cell is ready. */
export interface BundleReview extends Matrix {
  plans: BundlePlan[];
}

/** A bundle that has been written. */
export interface Made extends Warned {
  cell: string;
  output: string;
  files: number;
  /** Before any compression. */
  bytes: number;
  /** What to run on the target to use it, and a sentence that leads up to that. */
  usage: { text: string; command: string };
}

export function describeCell({ target, flavour }: Pick<Cell, "target" | "flavour">): string {
  return flavour ? `${flavour}, ${target.label}` : target.label;
}

export function versionIn({ versions }: Cell, name: string): string | undefined {
  return Object.hasOwn(versions, name) ? versions[name] : undefined;
}

/** Those at more than one version, or on only some targets of a flavour. That flavours differ in packages is no news. */
export function differingPackages({ cells }: Matrix): string[] {
  const solved = cells.filter(({ status, versions }) => status !== "failed" || Object.keys(versions).length > 0);
  const flavours = [...groupBy(solved, ({ flavour }) => flavour).values()];
  const versionsOf = (name: string, among: Cell[]): unknown[] => unique(among.map((cell) => versionIn(cell, name)));
  return unique(solved.flatMap(({ versions }) => Object.keys(versions)))
    .filter(
      (name) =>
        versionsOf(name, solved).filter(Boolean).length > 1 ||
        flavours.some((alike) => versionsOf(name, alike).length > 1),
    )
    .sort();
}

/** Each gap once for its target, with the flavours that have it. */
export function distinctGaps({ cells }: Matrix): { gap: Gap; target: Cell["target"]; flavours: string[] }[] {
  const all = cells.flatMap((cell) => cell.gaps.map((gap) => ({ gap, cell })));
  const groups = groupBy(all, ({ gap, cell }) =>
    JSON.stringify([cell.target, gap.package, gap.version, gap.ways.map((way) => way.kind === "pin" && way.version)]),
  );
  return [...groups.values()].flatMap((alike) =>
    alike.slice(0, 1).map(({ gap, cell }) => ({
      gap: { ...gap, neededBy: unique(alike.flatMap((each) => each.gap.neededBy)) },
      target: cell.target,
      flavours: alike.flatMap((each) => each.cell.flavour ?? []),
    })),
  );
}
