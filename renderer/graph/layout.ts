import Elk, { type ELK, type ElkNode } from "elkjs/lib/elk-api";

export const NODE_WIDTH = 168;
export const NODE_HEIGHT = 46;
const GAP = 16;

export interface Point {
  x: number;
  y: number;
}

export interface Shape {
  nodes: string[];
  edges: { id: string; from: string; to: string }[];
}

export interface Layout {
  /** The top left corner of each node. */
  positions: Map<string, Point>;
  /** For each edge, the points that it passes between its two nodes, and where its label goes. */
  routes: Map<string, { points: Point[]; label: Point }>;
}

// Every edge gets room for a label, so that nothing moves when one gains or loses it.
const LABEL = { text: " ", width: 100, height: 14, layoutOptions: { "edgeLabels.inline": "true" } };
const LAYERED = {
  algorithm: "layered",
  "elk.direction": "RIGHT",
  "elk.edgeRouting": "POLYLINE",
  "elk.padding": "[top=0,left=0,bottom=0,right=0]",
  separateConnectedComponents: "false",
  "spacing.nodeNode": String(GAP + 4),
  "spacing.edgeEdge": "6",
  "spacing.edgeNode": "8",
  "spacing.nodeNodeBetweenLayers": "30",
  "layered.nodePlacement.bk.fixedAlignment": "BALANCED",
  "layered.edgeLabels.centerLabelPlacementStrategy": "HEAD_LAYER",
};

/** A worker that is not at work. Starting one takes longer than most layouts do. */
let idle: ELK | undefined;

/** Lays out in layers, in a web worker. After an abort it never settles. */
export async function layOut(shape: Shape, signal: AbortSignal): Promise<Layout> {
  if (shape.edges.length === 0) return grid(shape);
  const elk = idle ?? new Elk({ workerUrl: "layout-worker.js", algorithms: ["layered"] });
  idle = undefined;
  const stop = (): void => elk.terminateWorker();
  signal.addEventListener("abort", stop);
  const graph: ElkNode = {
    id: " ",
    layoutOptions: LAYERED,
    children: shape.nodes.map((id) => ({ id, width: NODE_WIDTH, height: NODE_HEIGHT })),
    edges: shape.edges.map(({ id, from, to }) => ({ id, sources: [from], targets: [to], labels: [{ ...LABEL }] })),
  };
  const { children = [], edges = [] }: ElkNode = await elk.layout(graph);
  signal.removeEventListener("abort", stop);
  idle = elk;
  return {
    positions: new Map(children.map(({ id, x = 0, y = 0 }) => [id, { x, y }])),
    routes: new Map(
      edges.map(({ id, sections, labels }) => {
        const { x = 0, y = 0 } = labels?.[0] ?? {};
        return [
          id,
          { points: sections?.[0]?.bendPoints ?? [], label: { x: x + LABEL.width / 2, y: y + LABEL.height / 2 } },
        ];
      }),
    ),
  };
}

/** With no edges there are no layers, and a grid reads better than one long column. */
function grid({ nodes }: Shape): Layout {
  const columns = Math.min(4, Math.ceil(nodes.length / 6));
  const place = (i: number): Point => ({
    x: (i % columns) * (NODE_WIDTH + GAP),
    y: Math.floor(i / columns) * (NODE_HEIGHT + GAP),
  });
  return { positions: new Map(nodes.map((name, i) => [name, place(i)])), routes: new Map() };
}
