import { getOrCreate } from "../../../shared/collections";
import { type CoreMetadata, declarationsOf, type Target } from "../../../shared/packaging";

export interface InstalledGraph {
  /** Those that nothing else needs, and one of each cycle that nothing leads into. */
  topLevel: string[];
  /** For each project, "" and the extras that something asks of it. */
  extras: Map<string, Set<string>>;
}

export function walkInstalled(
  installed: ReadonlyMap<string, CoreMetadata | undefined>,
  target: Target,
): InstalledGraph {
  const needed = new Set<string>();
  const visit = (name: string, extra: string, reached: InstalledGraph["extras"], into: Set<string>): void => {
    const seen = getOrCreate(reached, name, () => new Set());
    const metadata = installed.get(name);
    if (seen.has(extra)) return;
    seen.add(extra);
    for (const requirement of metadata ? declarationsOf(metadata, extra, target) : []) {
      if (requirement.name !== name) into.add(requirement.name);
      for (const next of ["", ...requirement.extras]) visit(requirement.name, next, reached, into);
    }
  };
  const extras: InstalledGraph["extras"] = new Map();
  for (const name of installed.keys()) visit(name, "", extras, needed);

  const topLevel = new Set<string>();
  const reached: InstalledGraph["extras"] = new Map();
  for (const name of [...installed.keys()].sort((a, b) => Number(needed.has(a)) - Number(needed.has(b)))) {
    if (reached.has(name)) continue;
    // What hangs below a cycle may come before it in the alphabet.
    const below = new Set<string>();
    visit(name, "", reached, new Set());
    if (needed.has(name)) visit(name, "", new Map(), below);
    for (const each of below) topLevel.delete(each);
    topLevel.add(name);
  }
  return { topLevel: [...topLevel], extras };
}
