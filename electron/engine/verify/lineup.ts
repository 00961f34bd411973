// The releases that are to be read side by side.
import { unique } from "../../../shared/collections";
import type { Resolution } from "../../../shared/model";
import { type CoreMetadata, declarationsOf, type Target } from "../../../shared/packaging";
import type { InstalledPackage } from "../environments";
import type { IndexFile } from "../index";
import type { Release, Solution } from "../resolve";

export interface Chosen {
  name: string;
  version: string;
  /** What it declares for the target, whatever the rules make of that. */
  needs: string[];
  /** With neither this nor `installed`, only its metadata is known. */
  file?: IndexFile;
  installed?: InstalledPackage;
}

/** By name. */
export type Lineup = ReadonlyMap<string, Chosen>;

export function needsOf(metadata: CoreMetadata | undefined, extras: readonly string[], target: Target): string[] {
  const declared = ["", ...extras].flatMap((extra) => (metadata ? declarationsOf(metadata, extra, target) : []));
  return unique(declared.map(({ name }) => name)).filter((name) => name !== metadata?.name);
}

export function toChosen(
  name: string,
  { version, distribution }: Release,
  needs: string[],
  installed?: ReadonlyMap<string, InstalledPackage>,
): Chosen {
  const { file } = distribution;
  return { name, version: version.text, needs, file, installed: file ? undefined : installed?.get(name) };
}

/** `installed` has the picks that come with no file. */
export function solvedLineup(
  { picks }: Solution,
  target: Target,
  installed?: ReadonlyMap<string, InstalledPackage>,
): Map<string, Chosen> {
  return new Map(
    [...picks].map(([name, { release, metadata, extras }]) => [
      name,
      toChosen(name, release, needsOf(metadata, extras, target), installed),
    ]),
  );
}

/** `resolution` says which extras are in use. */
export function installedLineup(
  installed: Iterable<InstalledPackage>,
  { packages }: Resolution,
  target: Target,
): Lineup {
  const extras = new Map(packages.map((each) => [each.name, each.extras]));
  return new Map(
    [...installed].map((each) => {
      const { name, version, metadata } = each;
      return [name, { name, version, needs: needsOf(metadata, extras.get(name) ?? [], target), installed: each }];
    }),
  );
}
