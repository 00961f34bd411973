// Fits a few new nodes and edges into a layout without moving anything that is there.
import { present } from "../../shared/collections";
import {
  type Box,
  boxAt,
  enclosing,
  LABEL_HEIGHT,
  type Layout,
  NODE_GAP,
  NODE_HEIGHT,
  NODE_WIDTH,
  overlap,
  type Point,
  type Route,
  type Shape,
} from "./geometry";

const MAX_NEW_NODES = 40;

/** Undefined if so much is new that a fresh layout would read better. What has gone keeps its place, for an undo. */
export function extendLayout(old: Layout, { nodes, edges }: Shape): Layout | undefined {
  const waiting = nodes.filter((name) => !old.positions.has(name));
  if (waiting.length > Math.min(MAX_NEW_NODES, nodes.length - waiting.length)) return undefined;
  const isAcross = old.direction === "RIGHT";
  const [along, aside] = isAcross ? (["x", "y"] as const) : (["y", "x"] as const);
  const layerStep = isAcross ? NODE_WIDTH + 140 : NODE_HEIGHT + 70;
  const sideStep = (isAcross ? NODE_HEIGHT : NODE_WIDTH) + NODE_GAP;
  const positions = new Map(old.positions);
  const routes = new Map(old.routes);
  const taken: Box[] = [
    ...[...positions.values()].map(boxAt),
    ...[...routes.values()].flatMap(({ label }) => label ?? []),
  ];

  const placedAt = (name: string, end: "from" | "to"): Point[] =>
    edges.flatMap((edge) => (edge[end === "from" ? "to" : "from"] === name && positions.get(edge[end])) || []);

  function wishOf(name: string): Point {
    const [parent] = placedAt(name, "from").sort((a, b) => b[along] - a[along]);
    const [child] = placedAt(name, "to").sort((a, b) => a[along] - b[along]);
    const near = parent ?? child;
    if (!near) {
      const { x, y, height } = enclosing(nodes.flatMap((each) => positions.get(each) ?? []).map(boxAt));
      return { x, y: y + height + NODE_GAP };
    }
    const ideal = near[along] + (parent ? layerStep : -layerStep);
    const layer = [...positions.values()].find((corner) => Math.abs(corner[along] - ideal) < layerStep / 3);
    return { ...near, [along]: layer?.[along] ?? ideal };
  }

  while (waiting.length) {
    const ready = (end: "from" | "to"): number => waiting.findIndex((name) => placedAt(name, end).length > 0);
    const name = present(waiting.splice([ready("from"), ready("to"), 0].find((i) => i >= 0) ?? 0, 1)[0]);
    const wish = wishOf(name);
    for (let i = 0; !positions.has(name); i++) {
      const spot = { ...wish, [aside]: wish[aside] + (Math.ceil(i / 2) * (i % 2 ? sideStep : -sideStep)) / 2 };
      if (taken.some((box) => overlap(box, boxAt(spot), NODE_GAP / 2))) continue;
      positions.set(name, spot);
      taken.push(boxAt(spot));
    }
  }

  for (const { id, from, to, labelWidth, isUrgent } of edges) {
    const route = routes.get(id) ?? straight(present(positions.get(from)), present(positions.get(to)), isAcross);
    const label = labelWidth > (route.label?.width ?? 0) ? roomOn(route, labelWidth, taken, isUrgent) : undefined;
    if (label) taken.push(label);
    routes.set(id, label ? { ...route, label } : route);
  }
  return { direction: old.direction, positions, routes };
}

function straight(from: Point, to: Point, isAcross: boolean): Route {
  const side = ({ x, y }: Point, far: boolean): Point =>
    isAcross
      ? { x: x + (far ? NODE_WIDTH : 0), y: y + NODE_HEIGHT / 2 }
      : { x: x + NODE_WIDTH / 2, y: y + (far ? NODE_HEIGHT : 0) };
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
