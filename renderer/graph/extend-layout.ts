// Fits a few new nodes and edges into a layout without moving anything that is there.
import { present } from "../../shared/collections";
import {
  type Box,
  enclosing,
  FORMS,
  LABEL_HEIGHT,
  type Layout,
  mapped,
  overlap,
  type Point,
  type Route,
  type Shape,
} from "./geometry";

const MAX_NEW_NODES = 40;

/** Undefined if so much is new that a fresh layout would read better. What has gone keeps its place, for an undo. */
export function extendLayout(earlier: Layout, { nodes, edges }: Shape): Layout | undefined {
  const { direction, form } = earlier;
  const widths = new Map(nodes.map(({ name, widths }) => [name, widths[form]]));
  const waiting = [...widths.keys()].filter((name) => !earlier.boxes.has(name));
  if (waiting.length > Math.min(MAX_NEW_NODES, nodes.length - waiting.length)) return undefined;
  const old = widened(earlier, widths);
  const { height, gap } = FORMS[form];
  const isAcross = direction === "RIGHT";
  const [along, aside] = isAcross ? (["x", "y"] as const) : (["y", "x"] as const);
  const [length, breadth] = isAcross ? (["width", "height"] as const) : (["height", "width"] as const);
  const layerGap = isAcross && form === "card" ? 140 : 70;
  const boxes = new Map(old.boxes);
  const routes = new Map(old.routes);
  const taken: Box[] = [...boxes.values(), ...[...routes.values()].flatMap(({ label }) => label ?? [])];

  const placedAt = (name: string, end: "from" | "to"): Box[] =>
    edges.flatMap((edge) => (edge[end === "from" ? "to" : "from"] === name && boxes.get(edge[end])) || []);

  function wishOf(name: string): Box {
    const size = { width: present(widths.get(name)), height };
    const [parent] = placedAt(name, "from").sort((a, b) => b[along] - a[along]);
    const [child] = placedAt(name, "to").sort((a, b) => a[along] - b[along]);
    const near = parent ?? child;
    if (!near) {
      const all = enclosing(nodes.flatMap((each) => boxes.get(each.name) ?? []));
      return { x: all.x, y: all.y + all.height + gap, ...size };
    }
    const ideal = near[along] + (parent ? near[length] + layerGap : -size[length] - layerGap);
    const layer = [...boxes.values()].find((box) => Math.abs(box[along] - ideal) < layerGap * 0.7);
    return { ...near, ...size, [along]: layer?.[along] ?? ideal };
  }

  while (waiting.length) {
    const ready = (end: "from" | "to"): number => waiting.findIndex((name) => placedAt(name, end).length > 0);
    const name = present(waiting.splice([ready("from"), ready("to"), 0].find((i) => i >= 0) ?? 0, 1)[0]);
    const wish = wishOf(name);
    const sideStep = wish[breadth] + gap;
    for (let i = 0; !boxes.has(name); i++) {
      const spot = { ...wish, [aside]: wish[aside] + (Math.ceil(i / 2) * (i % 2 ? sideStep : -sideStep)) / 2 };
      if (taken.some((box) => overlap(box, spot, gap / 2))) continue;
      boxes.set(name, spot);
      taken.push(spot);
    }
  }

  for (const { id, from, to, labelWidth, need } of edges) {
    const route = routes.get(id) ?? straight(present(boxes.get(from)), present(boxes.get(to)), isAcross);
    // Among rows that were laid out without them, a few plain labels would only be clutter.
    const wantsRoom = labelWidth > (route.label?.width ?? 0) && (need !== "optional" || form === "card" || route.label);
    const label = wantsRoom ? roomOn(route, labelWidth, taken, need === "urgent") : undefined;
    if (label) taken.push(label);
    routes.set(id, label ? { ...route, label } : route);
  }
  return { direction, form, boxes, routes };
}

/** Where a caption has outgrown its node, all that lies to the right makes way. */
function widened(layout: Layout, widths: ReadonlyMap<string, number>): Layout {
  let wider = layout;
  for (const [name, width] of widths) {
    const box = wider.boxes.get(name);
    if (box && width > box.width + 1)
      wider = mapped(wider, ({ x, y }) => ({ x: x > box.x + box.width - 1 ? x + width - box.width : x, y }));
  }
  return wider;
}

function straight(from: Box, to: Box, isAcross: boolean): Route {
  const side = ({ x, y, width, height }: Box, far: boolean): Point =>
    isAcross ? { x: x + (far ? width : 0), y: y + height / 2 } : { x: x + width / 2, y: y + (far ? height : 0) };
  const isForward = isAcross ? to.x > from.x : to.y > from.y;
  return { points: [side(from, isForward), side(to, !isForward)] };
}

/** A free place for a label, where the old one was or in the middle of a stretch of the edge. */
function roomOn({ points, label }: Route, width: number, taken: readonly Box[], isUrgent?: boolean): Box | undefined {
  const middles = points
    .slice(1)
    .map(({ x, y }, i) => ({ x: (x + present(points[i]).x) / 2, y: (y + present(points[i]).y) / 2 }));
  const places = [...(label ? [{ x: label.x + label.width / 2, y: label.y + LABEL_HEIGHT / 2 }] : []), ...middles].map(
    ({ x, y }) => ({ x: x - width / 2, y: y - LABEL_HEIGHT / 2, width, height: LABEL_HEIGHT }),
  );
  const free = places.find((box) => !taken.some((other) => other !== label && overlap(box, other)));
  return free ?? (isUrgent ? places[label ? 0 : middles.length >> 1] : undefined);
}
