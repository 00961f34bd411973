// How the links that are drawn look.

import { groupBy, unique } from "../../shared/collections";
import { type Conflict, type Dependency, type Graph, isDropped } from "../../shared/model";
import { readableSpecifier } from "../../shared/packaging";
import type { Tone } from "../../shared/reports";
import { moveCaption } from "../preview/change";
import { type Explained, explainedIn } from "./explained";
import {
  edgeId,
  type Framing,
  type Link,
  linksIn,
  namesIn,
  OPENS_WHOLE_UP_TO,
  stepsTo,
  withDependents,
  withFolds,
} from "./scope";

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
  /** How many of its dependencies are not drawn, and how many are. In the paths to a package, of its dependents. */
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
  /** How many edges between these packages are left out. */
  omitted: number;
  /** The package whose paths this is, if it is that. */
  pathsTo?: string;
}

/** Edges that the scope did not ask for are drawn unasked while they are this few, and make no hairball. */
const FEW_MORE_EDGES = 12;
const EDGES_PER_NODE = 1.5;

export function toPicture(framing: Framing, folds: ReadonlyMap<string, boolean>): Picture {
  const { graph, scope, conflict } = framing;
  const pathsTo = scope.kind === "paths" ? scope.name : undefined;
  const steps = pathsTo ? stepsTo(graph, pathsTo) : [];
  const links = pathsTo
    ? withDependents(linksIn(framing), steps, pathsTo, folds)
    : withFolds(linksIn(framing), graph, folds);
  const conflicts = scope.kind === "conflict" && conflict ? [conflict] : graph.resolution.conflicts;
  const explained = explainedIn(framing, conflicts);
  const names = namesIn(links);
  const pairs = byId(links);

  // What the chosen release needs says nothing of a node that stands for other releases.
  const needsOf = (name: string): Link[] => (explained.others.has(name) ? [] : graph.dependenciesOf(name));
  const rest = [...byId([...names].flatMap(needsOf).filter(({ to }) => names.has(to)))].filter(
    ([id]) => !pairs.has(id),
  );
  const isFew = rest.length <= FEW_MORE_EDGES && pairs.size + rest.length <= names.size * EDGES_PER_NODE;
  const isList = names.size > (pathsTo ? FEW_MORE_EDGES : OPENS_WHOLE_UP_TO);
  const isFolded = ({ from, to }: Link): boolean => folds.get((pathsTo ? to : from) ?? "") === false;
  const added = rest.filter(([, link]) => framing.hasAllEdges || (isFew && !isList && !isFolded(link)));

  // A fixed order gives the same layout from one run to the next.
  const edges = [...pairs, ...added]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([id, link]) => ({ id, from: link.from ?? "", to: link.to, ...edgeLook(link, explained, framing) }));
  // The opening overview does without labels, which would spread it beyond a small window.
  if (scope.kind === "requested" && folds.size === 0)
    for (const edge of edges) if (edge.tone === "plain") edge.label = "";
  for (const edge of edges)
    if (edge.to === pathsTo && edge.tone !== "removed" && edges.length > 1) edge.label ||= "any";
  const drawn = new Set(edges.map(({ id }) => id));
  const conflictsAt = groupBy(conflicts, (each) => each.package);
  const arriving = groupBy(steps, ({ to }) => to);
  const nodes = [...names].sort().map((name): PictureNode => {
    const foldable = [...byId(pathsTo ? (arriving.get(name) ?? []) : needsOf(name)).keys()];
    const unfolded = foldable.filter((id) => drawn.has(id)).length;
    return {
      name,
      ...nodeLook(name, conflictsAt.get(name), explained, framing),
      requested: graph.dependentsOf(name).some(({ from }) => from === null),
      folded: foldable.length - unfolded,
      unfolded: name === pathsTo ? 0 : unfolded,
    };
  });
  return { nodes, edges, omitted: rest.length - added.length, pathsTo };
}

/** Those links that are edges, each once. */
function byId(links: readonly Link[]): Map<string, Link> {
  return new Map(links.filter(({ from, to }) => from !== null && from !== to).map((link) => [edgeId(link), link]));
}

function conflictCaption(graph: Graph, name: string): string {
  const version = graph.packages.get(name)?.version;
  return !graph.isEnvironment ? "✕ no version fits" : version ? `✕ ${version} does not fit` : "✕ missing";
}

function nodeLook(
  name: string,
  conflicts: Conflict[] | undefined,
  { captions }: Explained,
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
  const told = captions.get(name);
  if (told && !(move && isPreview)) return { caption: told, tone: move ? "changed" : "plain" };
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
  { labels, others }: Explained,
  { graph, change, broken }: Framing,
): Pick<PictureEdge, "tone" | "label"> {
  const declared = graph.between(link.from, link.to);
  const label = labelOf(declared);
  const told = labels.get(edgeId(link));
  if (told) return { tone: "conflict", label: told };
  if (others.has(link.from ?? "")) return { tone: "plain", label: "" };
  if (declared.some(({ state }) => state === "unmet")) return { tone: "conflict", label: label || "any" };
  if (broken?.some(({ from, to }) => from === link.from && to === link.to))
    return { tone: "breaks", label: "✕ breaks" };
  if (declared.some(isDropped)) return { tone: "overruled", label: "dropped" };
  if (declared.some(({ state }) => state === "overruled")) return { tone: "overruled", label };
  if (declared.length === 0) return { tone: "removed", label };
  const earlier = change?.before.between(link.from, link.to);
  return { tone: earlier && (earlier.length === 0 || labelOf(earlier) !== label) ? "changed" : "plain", label };
}
