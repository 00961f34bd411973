// A fan is the many packages whose only edge joins them to one hub. In a layer they would make a tower, so they are set
// in columns, and their edges share a line along each column.
import { groupBy, present } from "../../shared/collections";
import { addTo, FORMS, LABEL_HEIGHT, type Layout, mapped, type ShapeEdge, type Size, shifted } from "./geometry";
import type { Block } from "./layers";
import { columnsOf } from "./pack";

export interface Fan {
  /** Stands in for the packages in the layers, as `edge` does for their edges. */
  block: Block;
  edge: ShapeEdge;
  inside: Layout;
}

const { height: HEIGHT, gap: GAP } = FORMS.row;
/** Between a column's line and its packages, apart from any labels. */
const STUB = 26;
const TRUNK = 12;
/** More labels than this are easier to match with their packages in a fan, where each is beside its own. */
const FEW_LABELS = 5;

const hasVitalLabel = ({ labelWidth, need }: ShapeEdge): boolean => labelWidth > 0 && need !== "optional";

/** The fans of more than `rows` packages. Each is at most `width` wide, if one column allows that. */
export function fansOf(edges: ShapeEdge[], widths: ReadonlyMap<string, number>, rows: number, width: number): Fan[] {
  const ends = groupBy(
    edges.flatMap(({ from, to }) => [from, to]),
    (name) => name,
  );
  return (["from", "to"] as const).flatMap((leaf) => {
    const hub = leaf === "from" ? "to" : "from";
    const spokes = edges.filter((edge) => ends.get(edge[leaf])?.length === 1);
    return [...groupBy(spokes, (edge) => edge[hub])]
      .filter(([, group]) => group.length > (group.every(hasVitalLabel) ? Math.min(rows, FEW_LABELS) : rows))
      .map(([name, group]) => {
        const id = `${leaf} ${name}`;
        const { inside, size } = arranged(group, leaf, widths, rows, width);
        const block = { name: id, ...size, port: { x: leaf === "to" ? 0 : size.width, y: 0 } };
        return { block, edge: { id, from: name, to: name, [leaf]: id, labelWidth: 0 }, inside };
      });
  });
}

function arranged(
  spokes: ShapeEdge[],
  leaf: "from" | "to",
  widths: ReadonlyMap<string, number>,
  rows: number,
  room: number,
): { inside: Layout; size: Size } {
  const widest = (column: ShapeEdge[]): number => Math.max(...column.map((edge) => present(widths.get(edge[leaf]))));
  const lead = (column: ShapeEdge[]): number => STUB + Math.max(...column.map(({ labelWidth }) => labelWidth));
  const columns = columnsOf(
    spokes,
    (column) => lead(column) + widest(column) + 2 * GAP,
    room,
    Math.ceil(spokes.length / rows),
  );
  // Dependents are set from right to left, and are still to be read from left to right.
  if (leaf === "from") columns.reverse();
  const inside: Layout = { direction: "RIGHT", form: "row", boxes: new Map(), routes: new Map() };
  let line = GAP;
  for (const column of columns) {
    const [x, width] = [line + lead(column), widest(column)];
    for (const [i, edge] of column.entries()) {
      const y = TRUNK + i * (HEIGHT + GAP);
      const middle = y + HEIGHT / 2;
      const points = [
        { x: line, y: 0, isCorner: true },
        { x: line, y: middle, isCorner: true },
        { x, y: middle },
      ];
      const label = {
        x: x - edge.labelWidth - STUB / 2,
        y: middle - LABEL_HEIGHT / 2,
        width: edge.labelWidth,
        height: LABEL_HEIGHT,
      };
      inside.boxes.set(edge[leaf], { x, y, width, height: HEIGHT });
      inside.routes.set(edge.id, {
        points: leaf === "to" ? points : points.reverse(),
        label: edge.labelWidth ? label : undefined,
      });
    }
    line = x + width + 2 * GAP;
  }
  const size = {
    width: line - 2 * GAP,
    height: TRUNK + Math.max(...columns.map(({ length }) => length)) * (HEIGHT + GAP) - GAP,
  };
  return { inside: leaf === "to" ? inside : mapped(inside, ({ x, y }) => ({ x: size.width - x, y })), size };
}

/** Puts a fan's packages in the place of its block, if that is in `layout`. */
export function spread(layout: Layout, { block, edge, inside }: Fan): void {
  const [box, trunk] = [layout.boxes.get(block.name), layout.routes.get(edge.id)];
  if (!box || !trunk) return;
  layout.boxes.delete(block.name);
  layout.routes.delete(edge.id);
  const placed = shifted(inside, box);
  for (const route of placed.routes.values())
    route.points = edge.to === block.name ? [...trunk.points, ...route.points] : [...route.points, ...trunk.points];
  addTo(layout, placed);
}
