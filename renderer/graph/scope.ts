// Which links of a graph are drawn.
import { groupBy, unique } from "../../shared/collections";
import { type Conflict, type Dependency, type Graph, isDropped } from "../../shared/model";
import type { Change } from "../preview/change";

export type Scope =
  | { kind: "all" | "requested" | "conflict" | "changes" }
  | { kind: "paths"; name: string }
  /** `through` ends with `name`. */
  | { kind: "cycle"; name: string; through: string[] }
  | { kind: "dependencies" | "dependents"; name: string; depth: number };

/** With `from` null, it only says that `to` is drawn. */
export type Link = Pick<Dependency, "from" | "to">;

export interface Framing {
  graph: Graph;
  scope: Scope;
  conflict?: Conflict;
  change?: Change;
  isPreview?: boolean;
  /** From each package whose import is known to fail, to the one that lacks what it needs. */
  broken?: readonly Link[];
  /** Whether the user asked for every edge between the packages that are drawn. */
  hasAllEdges?: boolean;
}

/** Beyond this a whole graph is a hairball, so it opens folded or around the conflict. */
export const OPENS_WHOLE_UP_TO = 40;
/** With more layers than this, a conflict may not fit into the window along with the rest. */
const FITS_LAYERS = 3;
/** What lies behind a package's direct dependents is drawn while the picture stays this small. */
const PATHS_UP_TO = 12;
const BYSTANDERS_SHOWN = 2;
const FEW_CONFLICTS = 3;
const CHANGES_HUNG_UP_TO = 20;
/** How many of the heaviest requirements open, and how many dependencies of each package on each level below. */
const BACKBONE = { roots: 4, branches: [2, 1] };

export function defaultScope(graph: Graph, change?: Change): Scope {
  const isAboutConflict = graph.resolution.conflicts.length > 0 || change?.viewed !== undefined;
  const isShallow = (): boolean =>
    [...graph.packages.keys()].every((name) => shortestPath(graph, name).length <= FITS_LAYERS);
  if (graph.packages.size <= OPENS_WHOLE_UP_TO && (!isAboutConflict || isShallow())) return { kind: "all" };
  if (graph.resolution.conflicts.length) return { kind: "conflict" };
  // The place where the last conflict was stays on show.
  return { kind: change?.viewed ? "changes" : "requested" };
}

export function isPossible({ graph, scope, conflict, change }: Framing): boolean {
  if ("name" in scope) return graph.has(scope.name);
  return { all: true, requested: true, conflict: conflict !== undefined, changes: change !== undefined }[scope.kind];
}

export function edgeId({ from, to }: Link): string {
  return `${from ?? ""}→${to}`;
}

export function namesIn(links: readonly Link[]): Set<string> {
  return new Set(links.flatMap(({ from, to }) => (from === null ? [to] : [from, to])));
}

export function causeLinks({ causes }: Conflict): Link[] {
  return causes.map((cause) => ({ from: cause.kind === "dependency" ? cause.from : null, to: cause.package }));
}

/** Every step on the way to a package, and the dependencies on it that a rule dropped. */
export function stepsTo(graph: Graph, name: string): Link[] {
  return [{ from: null, to: name }, ...graph.why(name, 0).steps, ...graph.dependentsOf(name).filter(isDropped)];
}

/** Every direct dependent. Behind them all paths if they are few, or else the shortest ones while there is room. */
export function pathLinks(graph: Graph, name: string): Link[] {
  const links: Link[] = [{ from: null, to: name }, ...graph.dependentsOf(name)];
  const all = [...links, ...stepsTo(graph, name)];
  if (namesIn(all).size <= PATHS_UP_TO) return all;
  if (namesIn(links).size >= PATHS_UP_TO) return links;
  for (const dependent of graph.neededBy(name)) {
    const path = shortestPath(graph, dependent);
    if (links.length === graph.dependentsOf(name).length + 1 || namesIn([...links, ...path]).size <= PATHS_UP_TO)
      links.push(...path);
  }
  return links;
}

const shortestPath = (graph: Graph, name: string): Link[] => graph.why(name, 1).paths[0] ?? [];

/** Its causes, how they come to be there, and a few others that have a say in the same package. */
function conflictLinks(graph: Graph, conflict: Conflict): Link[] {
  const causes = causeLinks(conflict);
  const reached = new Set(causes.map(({ to }) => to));
  const ways = [...namesIn(causes)].filter((name) => !reached.has(name)).flatMap((name) => shortestPath(graph, name));
  const drawn = namesIn([...causes, ...ways]);
  const bystanders = graph
    .dependentsOf(conflict.package)
    .filter(({ from, specifier }) => from !== null && specifier && !drawn.has(from));
  return [...causes, ...ways, ...bystanders.slice(0, BYSTANDERS_SHOWN)];
}

/** The heaviest requirements, and the dependencies that their weight comes from. */
function backbone(graph: Graph): Link[] {
  const heaviest = (names: string[], limit: number): string[] =>
    names.sort((a, b) => graph.brings(b).size - graph.brings(a).size).slice(0, limit);
  const requested = unique(graph.dependenciesOf(null).map(({ to }) => to));
  let level: string[] = [];
  for (const name of heaviest(requested, Infinity)) {
    if (level.length < BACKBONE.roots && !level.some((root) => graph.brings(root).has(name))) level.push(name);
  }
  const seen = new Set(level);
  const links: Link[] = [];
  for (const branches of BACKBONE.branches) {
    const next = level.flatMap((from) =>
      heaviest(
        graph.needs(from).filter((to) => !seen.has(to)),
        branches,
      ).map((to) => ({ from, to })),
    );
    links.push(...next);
    level = unique(next.map(({ to }) => to));
    for (const name of level) seen.add(name);
  }
  return links;
}

function focusLinks(graph: Graph, { kind, name, depth }: Extract<Scope, { depth: number }>): Link[] {
  const depths = new Map([[name, 0]]);
  const links: Link[] = [{ from: null, to: name }];
  for (const [at, steps] of depths) {
    if (steps >= depth) break;
    for (const link of kind === "dependencies" ? graph.dependenciesOf(at) : graph.dependentsOf(at)) {
      const next = kind === "dependencies" ? link.to : link.from;
      links.push(link);
      if (next !== null && !depths.has(next)) depths.set(next, steps + 1);
    }
  }
  return links;
}

/** The declarations that a rule has come to overrule, or no longer does. */
function overruledAnew({ before, after }: Change): Link[] {
  const overruled = ({ resolution }: Graph): Link[] =>
    resolution.dependencies.filter((each) => each.state === "overruled" || isDropped(each));
  const [was, is] = [overruled(before), overruled(after)];
  const [wasIds, isIds] = [new Set(was.map(edgeId)), new Set(is.map(edgeId))];
  return [
    ...is.filter((link) => !wasIds.has(edgeId(link))),
    ...was.filter((link) => !isIds.has(edgeId(link)) && after.between(link.from, link.to).length > 0),
  ];
}

/** One conflict keeps its whole picture. Of several, each package that was in conflict is enough. */
function conflictsChanged({ before, cleared, caused, viewed }: Change): Link[] {
  const one = cleared.length > 1 ? undefined : (cleared[0] ?? viewed);
  const named = (conflict: Conflict): Link => ({ from: null, to: conflict.package });
  return [
    ...(one ? conflictLinks(before, one) : cleared.map(named)),
    ...caused.flatMap((conflict) => (caused.length > FEW_CONFLICTS ? named(conflict) : causeLinks(conflict))),
  ];
}

/** All that changed. Each package that moved hangs from its dependents that are drawn anyway, or else from the nearest. */
function changeLinks(change: Change): Link[] {
  const { before, after, moves } = change;
  const base = [...conflictsChanged(change), ...overruledAnew(change)];
  const drawn = new Set([...namesIn(base), ...moves.keys()]);
  // With their edges so many would not fit, and as a list they do.
  if (drawn.size > CHANGES_HUNG_UP_TO) return [...base, ...[...moves.keys()].map((to) => ({ from: null, to }))];
  const hung = [...moves.values()].flatMap(({ name, change }): Link[] => {
    const graph = change === "remove" ? before : after;
    const near = graph.dependentsOf(name).filter(({ from }) => from === null || drawn.has(from));
    return [
      { from: null, to: name },
      ...(near.length ? near.slice(0, BYSTANDERS_SHOWN) : shortestPath(graph, name).slice(-1)),
    ];
  });
  return [...base, ...hung];
}

export function linksIn(framing: Framing): Link[] {
  const { graph, scope, broken = [] } = framing;
  const links = scopeLinks(framing);
  // An overview leaves no break out. A closer look has those of the packages that it draws.
  if (scope.kind === "requested")
    return [...links, ...broken.flatMap((link) => [...shortestPath(graph, link.from ?? ""), link])];
  const drawn = namesIn(links);
  return [
    ...links,
    ...broken.filter(({ from, to }) => drawn.has(from ?? "") || (scope.kind === "changes" && drawn.has(to))),
  ];
}

function scopeLinks({ graph, scope, conflict, change }: Framing): Link[] {
  switch (scope.kind) {
    case "all": {
      const gone = change?.before.resolution.dependencies.filter(({ to }) => change.moves.get(to)?.change === "remove");
      // A conflict may run through releases that the best effort did not pick.
      return [...graph.resolution.dependencies, ...graph.resolution.conflicts.flatMap(causeLinks), ...(gone ?? [])];
    }
    case "requested":
      return [...graph.dependenciesOf(null), ...backbone(graph)];
    case "conflict":
      return conflict ? conflictLinks(graph, conflict) : [];
    case "changes":
      return change ? changeLinks(change) : [];
    case "paths":
      return pathLinks(graph, scope.name);
    case "cycle":
      return [
        ...shortestPath(graph, scope.name),
        ...scope.through.map((to, i) => ({ from: scope.through[i - 1] ?? scope.name, to })),
      ];
    default:
      return focusLinks(graph, scope);
  }
}

/** In the paths to a package, unfolding goes the other way: it shows what needs a package. */
export function withDependents(
  links: Link[],
  steps: Link[],
  name: string,
  folds: ReadonlyMap<string, boolean>,
): Link[] {
  const [given, all] = [groupBy(links, ({ to }) => to), groupBy(steps, ({ to }) => to)];
  const found = new Set([name]);
  // A break may lead away from the paths.
  const onPaths = namesIn(steps);
  const shown = links.filter(({ to }) => !onPaths.has(to));
  for (const to of found) {
    const arriving =
      folds.get(to) === false ? [] : [...(given.get(to) ?? []), ...((folds.get(to) && all.get(to)) || [])];
    shown.push({ from: null, to }, ...arriving);
    for (const { from } of arriving) if (from !== null) found.add(from);
  }
  return shown;
}

/** An unfolded package shows all its dependencies. A folded one shows none, nor what only they led to. */
export function withFolds(links: Link[], graph: Graph, folds: ReadonlyMap<string, boolean>): Link[] {
  if (folds.size === 0) return links;
  const leaving = groupBy(links, ({ from }) => from);
  const follow = (starts: Iterable<string>, next: (name: string) => Link[]): Set<string> => {
    const found = new Set(starts);
    for (const name of found) for (const { to } of next(name)) found.add(to);
    return found;
  };
  const given = (name: string): Link[] => leaving.get(name) ?? [];
  const names = [...namesIn(links)];
  const targets = new Set(links.map(({ to }) => to));
  const starts = [...(leaving.get(null) ?? []).map(({ to }) => to), ...names.filter((name) => !targets.has(name))];
  const reached = follow(starts, given);
  // Nothing leads into a cycle that stands at the top.
  starts.push(...names.filter((name) => !reached.has(name)));

  const shown = (name: string): Link[] =>
    folds.get(name) === false ? [] : [...given(name), ...(folds.get(name) ? graph.dependenciesOf(name) : [])];
  return [...follow(starts, shown)].flatMap((name) => [{ from: null, to: name }, ...shown(name)]);
}
