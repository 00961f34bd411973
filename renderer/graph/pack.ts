// Arranges the parts of a picture that no edge joins, so that they fill a canvas.
import { getOrCreate, groupBy, present } from "../../shared/collections";
import { addTo, type Box, boundsOf, enclosing, FORMS, type Layout, overlap, type ShapeEdge, shifted } from "./geometry";

/** The edges of each connected part. */
export function partsOf(edges: readonly ShapeEdge[]): ShapeEdge[][] {
  const neighbours = new Map<string, string[]>();
  for (const { from, to } of edges) {
    getOrCreate(neighbours, from, () => []).push(to);
    getOrCreate(neighbours, to, () => []).push(from);
  }
  const partOf = new Map<string, string>();
  for (const start of neighbours.keys()) {
    if (partOf.has(start)) continue;
    const found = new Set([start]);
    for (const name of found) for (const next of neighbours.get(name) ?? []) found.add(next);
    for (const name of found) partOf.set(name, start);
  }
  return [...groupBy(edges, ({ from }) => partOf.get(from)).values()];
}

/** Cuts a list into as many columns as `room` holds, up to `most`. */
export function columnsOf<T>(items: T[], widthOf: (column: T[]) => number, room: number, most: number): T[][] {
  let best = [items];
  for (let count = 2; count <= most; count++) {
    const rows = Math.ceil(items.length / count);
    const columns = Array.from({ length: Math.ceil(items.length / rows) }, (_, i) =>
      items.slice(i * rows, (i + 1) * rows),
    );
    if (columns.reduce((sum, column) => sum + widthOf(column), 0) > room) break;
    best = columns;
  }
  return best;
}

/** Each part goes to the highest free place within `room`. Below them, the loose nodes are set in columns. */
export function packed(
  blank: Layout,
  parts: readonly Layout[],
  loose: [name: string, width: number][],
  room: number,
): Layout {
  const { height, gap } = FORMS[blank.form];
  const layout: Layout = { ...blank, boxes: new Map(), routes: new Map() };
  const taken: Box[] = [];
  const measured = parts.map((part) => ({ part, box: boundsOf(part.boxes.values(), part.routes.values()) }));
  const width = Math.max(room, ...measured.map(({ box }) => box.width));
  for (const { part, box } of measured.sort((a, b) => b.part.boxes.size - a.part.boxes.size)) {
    const lefts = [0, ...taken.map((each) => each.x + each.width + 30)].filter((x) => x + box.width <= width);
    const dropped = (x: number): Box => {
      const above = taken.filter((each) => overlap(each, { ...box, x, y: each.y }, gap));
      return { ...box, x, y: Math.max(0, ...above.map((each) => each.y + each.height + gap + 3)) };
    };
    const spot = present(lefts.map(dropped).sort((a, b) => a.y - b.y || a.x - b.x)[0]);
    taken.push(spot);
    addTo(layout, shifted(part, { x: spot.x - box.x, y: spot.y - box.y }));
  }
  if (loose.length === 0) return layout;

  const top = taken.length ? enclosing(taken).height + 2 * gap : 0;
  const widest = (column: typeof loose): number => Math.max(...column.map(([, each]) => each));
  let x = 0;
  for (const column of columnsOf(loose, (each) => widest(each) + gap, width + gap, loose.length)) {
    const each = widest(column);
    for (const [i, [name]] of column.entries())
      layout.boxes.set(name, { x, y: top + i * (height + gap), width: each, height });
    x += each + gap;
  }
  return layout;
}
