// How the links that are drawn look.
import { groupBy, unique } from "../../shared/collections";
import { type Cause, type Conflict, type Dependency, type Graph, isDropped } from "../../shared/model";
import { readableSpecifier } from "../../shared/packaging";
import { moveCaption } from "../preview/change";
import { edgeId, type Framing, type Link, linksIn, namesIn, withFolds } from "./scope";

export type Tone = "plain" | "conflict" | "breaks" | "overruled" | "changed" | "removed";

export function isChange({ tone }: { tone: Tone }): boolean {
  return tone === "changed" || tone === "removed";
}

export interface PictureNode {
  name: string;
  /** The version, or why there is none. */
  caption: string;
  tone: Tone;
  requested: boolean;
  /** What the user's own lines say of it, where they clash here. */
  demand?: string;
  /** How many of its dependencies are not drawn, and how many are. */
  folded: number;
  unfolded: number;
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

type DependencyCause = Extract<Cause, { kind: "dependency" }>;

export function toPicture(framing: Framing, folds: ReadonlyMap<string, boolean>): Picture {
  const { graph, scope, conflict } = framing;
  const links = withFolds(linksIn(framing), graph, folds);
  const conflicts = scope.kind === "conflict" && conflict ? [conflict] : graph.resolution.conflicts;
  const clashing = new Map(
    conflicts
      .flatMap(({ causes }) => causes)
      .flatMap((cause) =>
        cause.kind === "dependency" ? [[edgeId({ ...cause, to: cause.package }), cause] as const] : [],
      ),
  );
  const pairs = new Map(
    links.filter(({ from, to }) => from !== null && from !== to).map((link) => [edgeId(link), link]),
  );
  // A fixed order gives the same layout from one run to the next.
  const edges = [...pairs]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([id, link]) => ({ id, from: link.from ?? "", to: link.to, ...edgeLook(link, clashing.get(id), framing) }));
  // The opening overview does without labels, which would spread it beyond a small window.
  if (scope.kind === "requested" && folds.size === 0)
    for (const edge of edges) if (edge.tone === "plain") edge.label = "";
  const conflictsAt = groupBy(conflicts, (each) => each.package);
  const nodes = [...namesIn(links)].sort().map((name): PictureNode => {
    const needs = unique(graph.dependenciesOf(name).map(({ to }) => to)).filter((to) => to !== name);
    const unfolded = needs.filter((to) => pairs.has(edgeId({ from: name, to }))).length;
    return {
      name,
      ...nodeLook(name, conflictsAt.get(name), framing),
      requested: graph.dependentsOf(name).some(({ from }) => from === null),
      folded: needs.length - unfolded,
      unfolded,
    };
  });
  return { nodes, edges };
}

function conflictCaption(graph: Graph, name: string): string {
  const version = graph.packages.get(name)?.version;
  return !graph.isEnvironment ? "✕ no version fits" : version ? `✕ ${version} does not fit` : "✕ missing";
}

function nodeLook(
  name: string,
  conflicts: Conflict[] | undefined,
  { graph, change, isPreview, broken }: Framing,
): Pick<PictureNode, "caption" | "tone" | "demand"> {
  const move = change?.moves.get(name);
  if (conflicts) {
    const demands = conflicts
      .flatMap(({ causes }) => causes)
      .flatMap((cause) => (cause.package === name && "specifier" in cause && cause.specifier) || []);
    return {
      caption: isPreview && move ? `✕ ${moveCaption(move)}` : conflictCaption(graph, name),
      tone: "conflict",
      demand: unique(demands).join(" and ") || undefined,
    };
  }
  if (move) return { caption: moveCaption(move), tone: move.change === "remove" ? "removed" : "changed" };
  const version = graph.packages.get(name)?.version;
  if (version && change?.cleared.some((each) => each.package === name))
    return { caption: broken?.some(({ to }) => to === name) ? version : `✓ ${version} fits`, tone: "changed" };
  const source = graph.packages.get(name)?.file?.source;
  const from = source?.editable ? "editable" : source?.kind.replace("archive", "source").replace("directory", "local");
  if (version) return { caption: from ? `${version} · ${from}` : version, tone: "plain" };
  const dependents = graph.dependentsOf(name);
  return dependents.length > 0 && dependents.every(isDropped)
    ? { caption: "dropped by a rule", tone: "overruled" }
    : { caption: "not chosen", tone: "plain" };
}

function labelOf(declared: readonly Dependency[]): string {
  return readableSpecifier(unique(declared.flatMap(({ specifier }) => specifier || [])).join(","));
}

function edgeLook(
  link: Link,
  cause: DependencyCause | undefined,
  { graph, change, broken }: Framing,
): Pick<PictureEdge, "tone" | "label"> {
  const declared = graph.between(link.from, link.to);
  const label = labelOf(declared);
  if (cause)
    return { tone: "conflict", label: label || readableSpecifier(cause.declarations.at(-1)?.specifier ?? "") || "any" };
  if (declared.some(({ state }) => state === "unmet")) return { tone: "conflict", label: label || "any" };
  if (broken?.some(({ from, to }) => from === link.from && to === link.to))
    return { tone: "breaks", label: "✕ breaks" };
  if (declared.some(isDropped)) return { tone: "overruled", label: "dropped" };
  if (declared.some(({ state }) => state === "overruled")) return { tone: "overruled", label };
  if (declared.length === 0) return { tone: "removed", label };
  const earlier = change?.before.between(link.from, link.to);
  return { tone: earlier && (earlier.length === 0 || labelOf(earlier) !== label) ? "changed" : "plain", label };
}
