// Layers by ELK, in a web worker.
import Elk, { type ELK, type ElkNode } from "elkjs/lib/elk-api";
import { groupBy } from "../../shared/collections";
import {
  type Direction,
  FORMS,
  type Form,
  LABEL_HEIGHT,
  type Layout,
  type Point,
  type Route,
  type ShapeEdge,
  type Size,
} from "./geometry";

export interface Style {
  direction: Direction;
  form: Form;
  /** The most nodes to put in one layer, before the rest go to the next. */
  layerBound?: number;
  /** Whether to give up straight edges for a lower picture. */
  isTight?: boolean;
}

export interface Block extends Size {
  name: string;
  /** Where its one edge has to meet it. */
  port?: Point;
}

const LAYERED = {
  algorithm: "layered",
  "elk.edgeRouting": "POLYLINE",
  "elk.padding": "[top=0,left=0,bottom=0,right=0]",
  "layered.nodePlacement.bk.fixedAlignment": "BALANCED",
  "spacing.edgeLabel": "0",
  // Otherwise an edge cuts the corner beside a thin layer, and passes under a node.
  "layered.edgeRouting.polyline.slopedEdgeZoneWidth": "0",
  "spacing.nodeNodeBetweenLayers": "24",
  "layered.edgeLabels.centerLabelPlacementStrategy": "HEAD_LAYER",
};
const BY_FORM = {
  card: { "spacing.edgeEdge": "6", "spacing.edgeNode": "8" },
  tile: { "spacing.edgeEdge": "3", "spacing.edgeNode": "5" },
  row: { "spacing.edgeEdge": "3", "spacing.edgeNode": "5" },
};
/** With this many edges, labels and a thorough untangling would take minutes. */
export const HASTY_FROM = 400;
const HASTY = {
  "layered.thoroughness": "1",
  "layered.layering.strategy": "LONGEST_PATH_SOURCE",
  "layered.crossingMinimization.greedySwitch.type": "OFF",
  "spacing.edgeEdge": "1",
  "spacing.nodeNodeBetweenLayers": "120",
};

let worker: ELK | undefined;

/** Parts that no edge joins do not overlap. After an abort it may never settle. */
export async function layers(blocks: Block[], edges: ShapeEdge[], style: Style, signal: AbortSignal): Promise<Layout> {
  const { direction, form, layerBound, isTight } = style;
  if (edges.length === 0) return { direction, form, boxes: new Map(), routes: new Map() };
  worker ??= new Elk({ workerUrl: "layout-worker.js", algorithms: ["layered"] });
  const stop = (): void => {
    worker?.terminateWorker();
    worker = undefined;
  };
  // A small layout ends sooner than another worker would start.
  if (edges.length > HASTY_FROM / 4) signal.addEventListener("abort", stop);
  const isHasty = edges.length >= HASTY_FROM;
  // Where most edges have a label, even an empty one takes a layer, which keeps the nodes of one depth in line.
  const hasLabelLayers = form === "card" || edges.filter(({ labelWidth }) => labelWidth).length > edges.length / 3;
  const label = { text: " ", height: LABEL_HEIGHT, layoutOptions: { "edgeLabels.inline": "true" } };
  const ported = new Set(blocks.flatMap(({ name, port }) => (port ? name : [])));
  const end = (name: string): string[] => [ported.has(name) ? `${name} port` : name];
  const graph: ElkNode = {
    id: " ",
    layoutOptions: {
      ...LAYERED,
      ...BY_FORM[form],
      ...(!hasLabelLayers && { "spacing.nodeNodeBetweenLayers": form === "tile" ? "28" : "36" }),
      ...(layerBound && {
        "layered.layering.strategy": "COFFMAN_GRAHAM",
        "layered.layering.coffmanGraham.layerBound": String(layerBound),
      }),
      ...(isTight && { "layered.nodePlacement.strategy": "SIMPLE" }),
      ...(isHasty && HASTY),
      "spacing.nodeNode": String(FORMS[form].gap),
      "elk.direction": direction,
    },
    children: blocks.map(({ name, width, height, port }) => ({
      id: name,
      width,
      height,
      ports: port && [{ id: `${name} port`, ...port, layoutOptions: { "port.side": port.x ? "EAST" : "WEST" } }],
      layoutOptions: {
        ...(direction === "RIGHT" && { alignment: "LEFT" }),
        ...(port && { portConstraints: "FIXED_POS" }),
      },
    })),
    edges: edges.map(({ id, from, to, labelWidth: width }) => ({
      id,
      sources: end(from),
      targets: end(to),
      labels:
        isHasty || !(width || hasLabelLayers)
          ? []
          : [{ ...label, width: width || 1, height: width ? LABEL_HEIGHT : 1 }],
    })),
  };
  const done: ElkNode = await worker.layout(graph).finally(() => signal.removeEventListener("abort", stop));
  const routes = (done.edges ?? []).map(({ id, sections, labels }): [string, Route] => {
    const { startPoint, bendPoints = [], endPoint } = sections?.[0] ?? {};
    const { x = 0, y = 0, width = 0 } = labels?.[0] ?? {};
    const points = [startPoint ?? [], bendPoints, endPoint ?? []].flat();
    return [id, { points, label: width > 1 ? { x, y, width, height: LABEL_HEIGHT } : undefined }];
  });
  const boxes = new Map(
    done.children?.map(({ id, x = 0, y = 0, width = 0, height = 0 }) => [id, { x, y, width, height }]),
  );
  return { direction, form, boxes, routes: new Map(routes) };
}

/** Makes the nodes of each layer as wide as its widest. `part` is connected. */
export function evenOut(part: Layout, edges: readonly ShapeEdge[], isNode: (name: string) => boolean): void {
  if (part.direction !== "RIGHT") return;
  const nodes = [...part.boxes].flatMap(([name, box]) => (isNode(name) ? box : []));
  const widths = new Map(
    [...groupBy(nodes, ({ x }) => Math.round(x))].map(([x, layer]) => [
      x,
      Math.max(...layer.map(({ width }) => width)),
    ]),
  );
  for (const { id, from, to } of edges) {
    const route = part.routes.get(id);
    // An edge of a cycle arrives on the right.
    for (const [name, at] of [
      [from, 0],
      [to, -1],
    ] as const) {
      const [box, point] = [part.boxes.get(name), route?.points.at(at)];
      if (box && point && isNode(name) && point.x > box.x + 1)
        point.x = box.x + (widths.get(Math.round(box.x)) ?? box.width);
    }
  }
  for (const box of nodes) box.width = widths.get(Math.round(box.x)) ?? box.width;
}
