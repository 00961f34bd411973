import { groupBy, unique } from "../../shared/collections";
import { type Graph, isDropped } from "../../shared/model/graph";
import type { Cause, Conflict, Dependency } from "../../shared/model/resolution";
import type { Scope } from "../store/view";

export type Tone = "plain" | "conflict" | "overruled";

export interface PictureNode {
  name: string;
  /** The version, or why there is none. */
  caption: string;
  tone: Tone;
  requested: boolean;
  /** What the user's own lines say of it, where they clash here. */
  demand?: string;
  /** How many of its dependencies are not drawn. */
  folded: number;
}

export interface PictureEdge {
  id: string;
  from: string;
  to: string;
  tone: Tone;
  label: string;
}

/** The part of a graph that is drawn, before it has a layout. */
export interface Picture {
  nodes: PictureNode[];
  edges: PictureEdge[];
}

/** Beyond this a whole graph is a hairball, so it opens folded or around the conflict. */
const OPENS_WHOLE_UP_TO = 40;
export const DRAWS_WHOLE_UP_TO = 250;
export const PATHS_SHOWN = 10;

export function defaultScope(graph: Graph): Scope {
  if (graph.packages.size <= OPENS_WHOLE_UP_TO) return { kind: "all" };
  return { kind: graph.resolution.conflicts.length ? "conflict" : "requested" };
}

export function edgeId(from: string | null, to: string): string {
  return `${from ?? ""}→${to}`;
}

type Link = Pick<Dependency, "from" | "to">;
type DependencyCause = Extract<Cause, { kind: "dependency" }>;

export function linksOf({ causes }: Conflict): Link[] {
  return causes.map((cause) => ({ from: cause.kind === "dependency" ? cause.from : null, to: cause.package }));
}

export function linksAround(graph: Graph, name: string): Link[] {
  const dropped = graph.dependentsOf(name).filter(isDropped);
  return [...graph.why(name, PATHS_SHOWN).paths.flat(), ...dropped, ...graph.dependenciesOf(name)];
}

function linksIn(scope: Scope, graph: Graph, conflict: Conflict | undefined): Link[] {
  switch (scope.kind) {
    case "all":
      // A conflict may run through releases that the best effort did not pick.
      return [...graph.resolution.dependencies, ...graph.resolution.conflicts.flatMap(linksOf)];
    case "requested":
      return graph.dependenciesOf(null);
    case "conflict":
      return conflict ? linksOf(conflict) : [];
    case "package":
      return linksAround(graph, scope.name);
  }
}

export function toPicture(graph: Graph, scope: Scope, conflict: Conflict | undefined): Picture {
  const links = linksIn(scope, graph, conflict);
  const conflicts = scope.kind === "conflict" && conflict ? [conflict] : graph.resolution.conflicts;
  const clashing = new Map(
    conflicts.flatMap(({ causes }) =>
      causes.flatMap((cause) =>
        cause.kind === "dependency" ? [[edgeId(cause.from, cause.package), cause] as const] : [],
      ),
    ),
  );
  const conflictsAt = groupBy(conflicts, (each) => each.package);

  const edges = new Map<string, PictureEdge>();
  for (const { from, to } of links) {
    const id = edgeId(from, to);
    if (from !== null && from !== to)
      edges.set(id, {
        id,
        from,
        to,
        ...edgeLook(
          graph.dependenciesOf(from).filter((each) => each.to === to),
          clashing.get(id),
        ),
      });
  }
  // A fixed order gives the same layout from one solve to the next.
  const names = unique(links.flatMap(({ from, to }) => (from === null ? [to] : [from, to]))).sort();
  const nodes = names.map((name): PictureNode => {
    const chosen = graph.packages.get(name);
    const dependents = graph.dependentsOf(name);
    const causes = conflictsAt.get(name)?.flatMap((each) => each.causes);
    const demands = causes?.flatMap(
      (cause) => (cause.package === name && "specifier" in cause && cause.specifier) || [],
    );
    const isLeftOut = !chosen && dependents.length > 0 && dependents.every(isDropped);
    return {
      name,
      caption: causes ? "✕ no version fits" : (chosen?.version ?? (isLeftOut ? "dropped by a rule" : "not chosen")),
      tone: causes ? "conflict" : isLeftOut ? "overruled" : "plain",
      requested: dependents.some(({ from }) => from === null),
      demand: demands?.length ? unique(demands).join(" and ") : undefined,
      folded: unique(graph.dependenciesOf(name).map(({ to }) => to)).filter((to) => !edges.has(edgeId(name, to)))
        .length,
    };
  });
  return { nodes, edges: [...edges.keys()].sort().flatMap((id) => edges.get(id) ?? []) };
}

function edgeLook(declared: Dependency[], cause: DependencyCause | undefined): Pick<PictureEdge, "tone" | "label"> {
  const label = unique(declared.map(({ specifier }) => specifier).filter(Boolean)).join(",");
  if (cause) return { tone: "conflict", label: label || cause.declarations.at(-1)?.specifier || "any" };
  if (declared.some(({ state }) => state === "unmet")) return { tone: "conflict", label: label || "any" };
  if (declared.some(isDropped)) return { tone: "overruled", label: "dropped" };
  return { tone: declared.some(({ state }) => state === "overruled") ? "overruled" : "plain", label };
}
