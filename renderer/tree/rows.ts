// The rows of the tree. Only open branches are walked, so its size follows what the user has opened.
import { getOrCreate } from "../../shared/collections";
import { type Branch, branchesOf, type Graph, rootsOf, toBranch } from "../../shared/model";
import { matchingNames } from "../inputs/completion";

export interface TreeRow extends Branch {
  /** The names from its root down to it, with spaces between. */
  key: string;
  above: string[];
  children: number;
  isOpen: boolean;
  /** It is its own ancestor, so it cannot be opened. */
  isCycle: boolean;
  position: number;
  siblings: number;
}

export class Outline {
  private readonly roots: Branch[];
  private readonly branches = new Map<string, Branch[]>();

  /** With a filter, the packages that match it are the roots. */
  constructor(
    private readonly graph: Graph,
    private readonly reverse: boolean,
    filter: string,
  ) {
    this.roots = filter.trim()
      ? matchingNames(filter, graph.names()).map((name) => toBranch(name, []))
      : rootsOf(graph, reverse);
  }

  rows(open: ReadonlySet<string>): TreeRow[] {
    const visit = (branches: Branch[], above: string[]): TreeRow[] =>
      branches.flatMap((branch, i) => {
        const chain = [...above, branch.name];
        const key = chain.join(" ");
        const isCycle = above.includes(branch.name);
        const below = isCycle ? [] : this.below(branch);
        const isOpen = below.length > 0 && open.has(key);
        const row = {
          ...branch,
          key,
          above,
          children: below.length,
          isOpen,
          isCycle,
          position: i + 1,
          siblings: branches.length,
        };
        return [row, ...(isOpen ? visit(below, chain) : [])];
      });
    return visit(this.roots, []);
  }

  /** For each package, the key of its row that is nearest to a root. Opening these shows every link once. */
  nearestKeys(): Map<string, string> {
    const keys = new Map(this.roots.map(({ name }) => [name, name]));
    for (const [parent, key] of keys) {
      for (const { name, state } of this.below(toBranch(parent, [])))
        if (!keys.has(name) && state !== "dropped") keys.set(name, `${key} ${name}`);
    }
    return keys;
  }

  private below({ name, state }: Branch): Branch[] {
    return state === "dropped"
      ? []
      : getOrCreate(this.branches, name, () => branchesOf(this.graph, name, this.reverse));
  }
}
