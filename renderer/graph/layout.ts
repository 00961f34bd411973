// A layout from scratch: layers by ELK in a web worker, and below them a grid of whatever has no edge.
import Elk, { type ELK, type ElkNode } from "elkjs/lib/elk-api";
import {
  boxAt,
  type Direction,
  enclosing,
  LABEL_HEIGHT,
  type Layout,
  NODE_GAP,
  NODE_HEIGHT,
  NODE_WIDTH,
  type Route,
  type Shape,
  type Size,
} from "./geometry";

const LAYERED = {
  algorithm: "layered",
  "elk.edgeRouting": "POLYLINE",
  "elk.padding": "[top=0,left=0,bottom=0,right=0]",
  separateConnectedComponents: "false",
  "spacing.nodeNode": String(NODE_GAP + 2),
  "spacing.edgeEdge": "6",
  "spacing.edgeNode": "8",
  "spacing.edgeLabel": "0",
  "spacing.nodeNodeBetweenLayers": "24",
  "layered.nodePlacement.bk.fixedAlignment": "BALANCED",
  "layered.edgeLabels.centerLabelPlacementStrategy": "HEAD_LAYER",
};
/** With this many edges, labels and a thorough untangling would take minutes. */
const HASTY_FROM = 400;
const HASTY = {
  "layered.thoroughness": "1",
  "layered.layering.strategy": "LONGEST_PATH_SOURCE",
  "layered.crossingMinimization.greedySwitch.type": "OFF",
  "spacing.edgeEdge": "1",
  "spacing.nodeNodeBetweenLayers": "120",
};
const TRIES_BOTH_WAYS_UP_TO = 24;

let worker: ELK | undefined;

/** Starting the worker takes longer than most layouts do. */
export function warmUpLayout(): void {
  const edges = [{ id: "a→b", from: "a", to: "b", labelWidth: 10 }];
  layers({ nodes: ["a", "b"], edges }, "RIGHT", new AbortController().signal).catch(() => {});
}

/** After an abort it may never settle. Without a direction, it takes the one that fills the canvas better. */
export async function layOut(shape: Shape, canvas: Size, signal: AbortSignal, direction?: Direction): Promise<Layout> {
  const linked = new Set(shape.edges.flatMap(({ from, to }) => [from, to]));
  const core = { ...shape, nodes: shape.nodes.filter((name) => linked.has(name)) };
  const fit = ({ positions }: Layout): number => {
    const { width, height } = enclosing([...positions.values()].map(boxAt));
    return Math.min(1, canvas.width / (width + 48), canvas.height / (height + 48));
  };
  let layout = await layers(core, direction ?? "RIGHT", signal);
  if (!direction && linked.size <= TRIES_BOTH_WAYS_UP_TO && fit(layout) < 0.9) {
    const down = await layers(core, "DOWN", signal);
    if (fit(down) > fit(layout) * 1.1) layout = down;
  }

  const loose = shape.nodes.filter((name) => !linked.has(name));
  const { width, height } = enclosing([...layout.positions.values()].map(boxAt));
  const across = Math.floor((Math.max(width, canvas.width - 48) + NODE_GAP) / (NODE_WIDTH + NODE_GAP));
  const columns = Math.max(1, across, Math.ceil(Math.sqrt(loose.length / 6)));
  for (const [i, name] of loose.entries()) {
    const y = (height && height + 2 * NODE_GAP) + Math.floor(i / columns) * (NODE_HEIGHT + NODE_GAP);
    layout.positions.set(name, { x: (i % columns) * (NODE_WIDTH + NODE_GAP), y });
  }
  return layout;
}

async function layers({ nodes, edges }: Shape, direction: Direction, signal: AbortSignal): Promise<Layout> {
  if (edges.length === 0) return { direction, positions: new Map(), routes: new Map() };
  worker ??= new Elk({ workerUrl: "layout-worker.js", algorithms: ["layered"] });
  const stop = (): void => {
    worker?.terminateWorker();
    worker = undefined;
  };
  // A small layout ends sooner than another worker would start.
  if (edges.length > HASTY_FROM / 4) signal.addEventListener("abort", stop);
  const isHasty = edges.length >= HASTY_FROM;
  const label = { text: " ", height: LABEL_HEIGHT, layoutOptions: { "edgeLabels.inline": "true" } };
  const graph: ElkNode = {
    id: " ",
    layoutOptions: { ...LAYERED, ...(isHasty && HASTY), "elk.direction": direction },
    children: nodes.map((id) => ({ id, width: NODE_WIDTH, height: NODE_HEIGHT })),
    edges: edges.map(({ id, from, to, labelWidth: width }) => ({
      id,
      sources: [from],
      targets: [to],
      // Even an empty label takes a layer, which keeps the nodes of one depth in line.
      labels: isHasty ? [] : [{ ...label, width: width || 1 }],
    })),
  };
  const done: ElkNode = await worker.layout(graph).finally(() => signal.removeEventListener("abort", stop));
  const routes = (done.edges ?? []).map(({ id, sections, labels }): [string, Route] => {
    const { startPoint, bendPoints = [], endPoint } = sections?.[0] ?? {};
    const { x = 0, y = 0, width = 0 } = labels?.[0] ?? {};
    const points = [startPoint ?? [], bendPoints, endPoint ?? []].flat();
    return [id, { points, label: width > 1 ? { x, y, width, height: LABEL_HEIGHT } : undefined }];
  });
  return {
    direction,
    positions: new Map(done.children?.map(({ id, x = 0, y = 0 }) => [id, { x, y }])),
    routes: new Map(routes),
  };
}
