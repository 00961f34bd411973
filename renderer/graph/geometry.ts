export const LABEL_HEIGHT = 18;
/** What is left free around a picture on the canvas. */
export const MARGIN = 24;
/** At this zoom a package's name is about 10 px high. */
export const READABLE_ZOOM = 0.72;
/** Seeing all of a picture is worth somewhat smaller text. */
export const SMALLEST_WHOLE_ZOOM = 0.6;

/** A card has its caption under its name. A row has both on one line, for many packages. A tile is a small card, for many layers. */
export type Form = "card" | "row" | "tile";

export const FORMS: Record<Form, { height: number; gap: number }> = {
  card: { height: 46, gap: 18 },
  tile: { height: 36, gap: 8 },
  row: { height: 26, gap: 9 },
};

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

export type Box = Point & Size;

/** Which way the dependencies run. */
export type Direction = "RIGHT" | "DOWN";

export interface Route {
  /** From the edge of one node to the edge of the other. At a corner, two straight stretches meet. */
  points: (Point & { isCorner?: boolean })[];
  /** Absent if there is no room for one. */
  label?: Box;
}

export interface Layout {
  direction: Direction;
  form: Form;
  boxes: Map<string, Box>;
  routes: Map<string, Route>;
}

export interface ShapeEdge {
  id: string;
  from: string;
  to: string;
  labelWidth: number;
  /** An optional label is given up to make a picture fit. An urgent one is placed even where it covers something. */
  need?: "optional" | "urgent";
}

/** All that a layout has to know of a picture. */
export interface Shape {
  nodes: { name: string; widths: Record<Form, number> }[];
  edges: ShapeEdge[];
}

/** The zoom, of at most 1, at which something just fits on a canvas. */
export function fitOf({ width, height }: Size, canvas: Size): number {
  return Math.min(1, (canvas.width - 2 * MARGIN) / (width || 1), (canvas.height - 2 * MARGIN) / (height || 1));
}

/** The box around the nodes, the edges and their labels. */
export function boundsOf(boxes: Iterable<Box>, routes: Iterable<Route>): Box {
  const around = ({ points, label }: Route): Box =>
    enclosing([...points.map(({ x, y }) => ({ x, y, width: 0, height: 0 })), ...(label ? [label] : [])]);
  return enclosing([...boxes, ...[...routes].map(around)]);
}

export function enclosing(boxes: readonly Box[]): Box {
  if (boxes.length === 0) return { x: 0, y: 0, width: 0, height: 0 };
  const [x, y] = [Math.min(...boxes.map((box) => box.x)), Math.min(...boxes.map((box) => box.y))];
  const right = Math.max(...boxes.map((box) => box.x + box.width));
  return { x, y, width: right - x, height: Math.max(...boxes.map((box) => box.y + box.height)) - y };
}

export function overlap(a: Box, b: Box, margin = 0): boolean {
  const apart = (start: number, extent: number, other: number): boolean => start + extent + margin <= other;
  return !(
    apart(a.x, a.width, b.x) ||
    apart(b.x, b.width, a.x) ||
    apart(a.y, a.height, b.y) ||
    apart(b.y, b.height, a.y)
  );
}

const CORNER_RADIUS = 7;

/** Leaves and reaches each point in the direction of the layers. */
export function curveOf({ points }: Route, direction: Direction): string {
  let last = points[0] ?? { x: 0, y: 0 };
  const stretches = points.map((next, i) => {
    const from = last;
    last = next;
    if (i === 0) return `M${next.x},${next.y}`;
    if (next.isCorner) {
      const towards = ({ x, y }: Point): Point => {
        const share = Math.min(0.5, CORNER_RADIUS / (Math.hypot(x - next.x, y - next.y) || 1));
        return { x: next.x + (x - next.x) * share, y: next.y + (y - next.y) * share };
      };
      const before = towards(from);
      last = towards(points[i + 1] ?? next);
      return `L${before.x},${before.y} Q${next.x},${next.y} ${last.x},${last.y}`;
    }
    const [x, y] = [(from.x + next.x) / 2, (from.y + next.y) / 2];
    const controls = direction === "RIGHT" ? `${x},${from.y} ${x},${next.y}` : `${from.x},${y} ${next.x},${y}`;
    return `C${controls} ${next.x},${next.y}`;
  });
  return stretches.join(" ");
}

export function arrowOf({ points }: Route, direction: Direction): string {
  const [before = { x: 0, y: 0 }, { x, y } = before] = points.slice(-2);
  const back = (direction === "RIGHT" ? x >= before.x : y >= before.y) ? -9 : 9;
  return `M${x},${y} ${direction === "RIGHT" ? `l${back},-4.5 v9` : `l-4.5,${back} h9`} z`;
}

/** Moves each point, and both corners of each box. */
export function mapped(layout: Layout, move: (point: Point) => Point): Layout {
  const moveBox = ({ x, y, width, height }: Box): Box => {
    const [a, b] = [move({ x, y }), move({ x: x + width, y })];
    return { x: Math.min(a.x, b.x), y: a.y, width: Math.abs(b.x - a.x), height };
  };
  const moveRoute = ({ points, label }: Route): Route => ({
    points: points.map((point) => ({ ...point, ...move(point) })),
    label: label && moveBox(label),
  });
  return {
    ...layout,
    boxes: new Map([...layout.boxes].map(([name, box]) => [name, moveBox(box)])),
    routes: new Map([...layout.routes].map(([id, route]) => [id, moveRoute(route)])),
  };
}

export function shifted(layout: Layout, by: Point): Layout {
  return mapped(layout, ({ x, y }) => ({ x: x + by.x, y: y + by.y }));
}

/** Puts the nodes and edges of `part` into `whole`. */
export function addTo(whole: Layout, part: Layout): void {
  for (const [name, box] of part.boxes) whole.boxes.set(name, box);
  for (const [id, route] of part.routes) whole.routes.set(id, route);
}
