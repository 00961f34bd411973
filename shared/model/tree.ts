// The graph as pipdeptree sees it: one link for each pair of packages, read downwards or upwards.
import { groupBy, rootsAmong, unique } from "../collections";
import { compareText } from "../text";
import { Graph, isDropped } from "./graph";
import { bareEdge, type Dependency } from "./resolution";

export interface Branch {
  name: string;
  /** What the depending side of the link asks for. Empty for any version. */
  required: string;
  state: Dependency["state"] | "dropped";
}

export const byName = (a: Branch, b: Branch): number => compareText(a.name, b.name);

/** Several declarations of one pair, as through extras, all have to hold. */
export function toBranch(name: string, declared: readonly Dependency[]): Branch {
  const comparisons = unique(declared.flatMap(({ specifier }) => (specifier ? specifier.split(",") : [])));
  const worst = (["unmet", "overruled"] as const).find((each) => declared.some(({ state }) => state === each));
  return {
    name,
    required: comparisons.sort().reverse().join(","),
    state: declared.length > 0 && declared.every(isDropped) ? "dropped" : (worst ?? "met"),
  };
}

/** Dependencies come in the order of their declaration, and dependents by name. */
export function branchesOf(graph: Graph, name: string, reverse: boolean): Branch[] {
  const links = reverse ? graph.dependentsOf(name) : graph.dependenciesOf(name);
  return [...groupBy(links, ({ from, to }) => (reverse ? from : to))].flatMap(([other, declared]) =>
    other === null || other === name ? [] : toBranch(other, declared),
  );
}

/** The user's requirements or, reversed, the packages that need nothing and one of each cycle that leads to none. */
export function rootsOf(graph: Graph, reverse: boolean): Branch[] {
  if (!reverse)
    return [
      ...groupBy(
        graph.dependenciesOf(null).filter(({ isNeededToo }) => !isNeededToo),
        ({ to }) => to,
      ),
    ]
      .map((each) => toBranch(...each))
      .sort(byName);
  const isAtTheEnd = (name: string): boolean =>
    [...graph.brings(name)].every((other) => name <= other && graph.brings(other).has(name));
  return graph
    .names()
    .filter(isAtTheEnd)
    .map((name) => toBranch(name, []));
}

/** What only the excluded packages need becomes a root or, with `andTheirOwn`, goes too. */
export function without(graph: Graph, excluded: readonly string[], andTheirOwn = false): Graph {
  const { resolution } = graph;
  const links = resolution.dependencies.filter(
    ({ from, to }) => ![from, to].some((each) => excluded.includes(each ?? "")),
  );
  const rest = new Graph({ ...resolution, dependencies: links });
  const roots = rest
    .dependenciesOf(null)
    .filter(({ isNeededToo }) => !isNeededToo)
    .map(({ to }) => to);
  const names = [...graph.packages.keys()].filter((name) => !excluded.includes(name));
  const isToStay = (name: string): boolean => !andTheirOwn || Boolean(graph.packages.get(name)?.requested);
  const newRoots = rootsAmong(names.filter(isToStay), (name) => [...rest.needs(name)], roots);
  const kept = new Set([...roots, ...newRoots].flatMap((name) => [name, ...rest.brings(name)]));
  return new Graph({
    ...resolution,
    packages: resolution.packages.filter(({ name }) => kept.has(name)),
    dependencies: [
      ...newRoots.map((to) => bareEdge(null, to)),
      ...links.filter(({ from, to }) => kept.has(from ?? to)),
    ],
  });
}
