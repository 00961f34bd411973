export const NODE_WIDTH = 172;
export const NODE_HEIGHT = 46;
export const NODE_GAP = 18;
export const LABEL_HEIGHT = 18;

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
  /** From the edge of one node to the edge of the other. */
  points: Point[];
  /** Absent if there is no room for one. */
  label?: Box;
}

export interface Layout {
  direction: Direction;
  /** The top left corner of each node. */
  positions: Map<string, Point>;
  routes: Map<string, Route>;
}

export interface Shape {
  nodes: string[];
  /** With `isUrgent`, the label is placed even where it covers something. */
  edges: { id: string; from: string; to: string; labelWidth: number; isUrgent?: boolean }[];
}

export function boxAt(corner: Point): Box {
  return { ...corner, width: NODE_WIDTH, height: NODE_HEIGHT };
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

/** Leaves and reaches each point in the direction of the layers. */
export function curveOf({ points: [start = { x: 0, y: 0 }, ...rest] }: Route, direction: Direction): string {
  let last = start;
  const curves = rest.map((next) => {
    const [x, y] = [(last.x + next.x) / 2, (last.y + next.y) / 2];
    const controls = direction === "RIGHT" ? `${x},${last.y} ${x},${next.y}` : `${last.x},${y} ${next.x},${y}`;
    last = next;
    return `C${controls} ${next.x},${next.y}`;
  });
  return `M${start.x},${start.y} ${curves.join(" ")}`;
}

export function arrowOf({ points }: Route, direction: Direction): string {
  const [before = { x: 0, y: 0 }, { x, y } = before] = points.slice(-2);
  const back = (direction === "RIGHT" ? x >= before.x : y >= before.y) ? -9 : 9;
  return `M${x},${y} ${direction === "RIGHT" ? `l${back},-4.5 v9` : `l-4.5,${back} h9`} z`;
}

/** Moves a whole layout. */
export function shifted({ direction, positions, routes }: Layout, by: Point): Layout {
  const move = <T extends Point>(point: T): T => ({ ...point, x: point.x + by.x, y: point.y + by.y });
  return {
    direction,
    positions: new Map([...positions].map(([name, corner]) => [name, move(corner)])),
    routes: new Map(
      [...routes].map(([id, { points, label }]) => [id, { points: points.map(move), label: label && move(label) }]),
    ),
  };
}
