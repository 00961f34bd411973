import { getOrCreate } from "../../../shared/collections";
import { type CoreMetadata, declarationsOf, type Target } from "../../../shared/packaging";

/** By project. The metadata is undefined if it cannot be read. */
type Installed = ReadonlyMap<string, CoreMetadata | undefined>;

/** A walk along the requirements of installed packages, which remembers where it has been. */
export class InstalledWalk {
  /** For each project that was reached, "" and the extras that were asked of it. */
  readonly reached = new Map<string, Set<string>>();
  /** Those that another project requires. */
  readonly required = new Set<string>();

  constructor(
    private readonly installed: Installed,
    private readonly target: Target,
  ) {}

  visit(name: string, extras: readonly string[] = []): this {
    const seen = getOrCreate(this.reached, name, () => new Set());
    const metadata = this.installed.get(name);
    for (const extra of ["", ...extras]) {
      if (seen.has(extra)) continue;
      seen.add(extra);
      for (const requirement of metadata ? declarationsOf(metadata, extra, this.target) : []) {
        if (requirement.name !== name) this.required.add(requirement.name);
        this.visit(requirement.name, requirement.extras);
      }
    }
    return this;
  }
}

export interface InstalledGraph {
  /** Those that nothing else needs, and one of each cycle that nothing leads into. */
  topLevel: string[];
  /** For each project, "" and the extras that something asks of it. */
  extras: Map<string, Set<string>>;
}

export function walkInstalled(installed: Installed, target: Target): InstalledGraph {
  const newWalk = (): InstalledWalk => new InstalledWalk(installed, target);
  const [whole, fromTop] = [newWalk(), newWalk()];
  for (const name of installed.keys()) whole.visit(name);
  const { required, reached: extras } = whole;

  const topLevel = new Set<string>();
  for (const name of [...installed.keys()].sort((a, b) => Number(required.has(a)) - Number(required.has(b)))) {
    if (fromTop.reached.has(name)) continue;
    fromTop.visit(name);
    // What hangs below a cycle may come before it in the alphabet.
    if (required.has(name)) for (const below of newWalk().visit(name).required) topLevel.delete(below);
    topLevel.add(name);
  }
  return { topLevel: [...topLevel], extras };
}
