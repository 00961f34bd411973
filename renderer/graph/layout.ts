// A layout from scratch. It tries ever tighter styles, until one lets the picture fit on the canvas.
import { present } from "../../shared/collections";
import { fansOf, spread } from "./fans";
import {
  boundsOf,
  type Direction,
  FORMS,
  fitOf,
  type Layout,
  MARGIN,
  READABLE_ZOOM,
  type Shape,
  type Size,
  SMALLEST_WHOLE_ZOOM,
} from "./geometry";
import { evenOut, layers, type Style } from "./layers";
import { packed, partsOf } from "./pack";

interface Attempt extends Style {
  /** Whether it leaves out the optional labels. */
  isBare?: boolean;
  /** More leaves than this on one package are set as a fan. */
  fanRows?: number;
}

const GOOD_ZOOM = 0.8;
/** A tighter style has to show a picture this much larger to be worth it. */
const WORTH = 1.08;
const PACKING_ZOOMS = [1, 0.9, GOOD_ZOOM, READABLE_ZOOM, 0.66, SMALLEST_WHOLE_ZOOM];
/** About how much of the canvas a node takes at the good zoom, with its share of the gaps and edges. */
const AREA = { linkedCard: 20_000, looseCard: 8000, linkedRow: 6000 };
/** Beside a fan, for its hub. */
const HUB_WIDTH = 170;
const NARROW_FAN = 4;

/** Starting the worker takes longer than most layouts do. */
export function warmUpLayout(): void {
  const blocks = ["a", "b"].map((name) => ({ name, width: 9, height: 9 }));
  const edges = [{ id: "a→b", from: "a", to: "b", labelWidth: 10 }];
  layers(blocks, edges, { direction: "RIGHT", form: "card" }, new AbortController().signal).catch(() => {});
}

function zoomOf({ boxes, routes }: Layout, canvas: Size): number {
  return fitOf(boundsOf(boxes.values(), routes.values()), canvas);
}

function isTooWide({ boxes }: Layout, canvas: Size): boolean {
  const { width, height } = boundsOf(boxes.values(), []);
  return width / canvas.width > height / canvas.height;
}

/** Roomiest first, and only those that stand a chance, since each takes time. */
function attemptsFor({ nodes, edges }: Shape, canvas: Size, direction?: Direction): Attempt[] {
  const linked = new Set(edges.flatMap(({ from, to }) => [from, to])).size;
  const area = canvas.width * canvas.height;
  const rowsAt = (zoom: number): number =>
    Math.max(4, Math.floor((canvas.height - 2 * MARGIN) / zoom / (FORMS.row.height + FORMS.row.gap)));
  const rows: Attempt = { direction: "RIGHT", form: "row", fanRows: rowsAt(GOOD_ZOOM) };
  const bare = { ...rows, isBare: true };
  const tight = { ...bare, isTight: true };
  const tiles: Attempt = { direction: "RIGHT", form: "tile", isBare: true };
  const fitsCards = linked * AREA.linkedCard + (nodes.length - linked) * AREA.looseCard <= area;
  const fitsRows = nodes.length * AREA.linkedRow <= area;
  const directions: Direction[] = direction ? [direction] : ["RIGHT", "DOWN"];
  const hasOptional = edges.some(({ need, labelWidth }) => need === "optional" && labelWidth > 0);
  if (!fitsRows) return [rows];
  return [
    ...(fitsCards ? directions.map((each): Attempt => ({ direction: each, form: "card" })) : []),
    ...(fitsCards || !hasOptional ? [rows] : []),
    ...(hasOptional ? [bare] : []),
    tight,
    tiles,
    ...(linked > rowsAt(1)
      ? [
          { ...tight, layerBound: rowsAt(1) },
          { ...tight, fanRows: NARROW_FAN },
        ]
      : []),
    { ...tiles, isTight: true },
    { ...tiles, direction: "DOWN" },
  ];
}

/** After an abort it may never settle. With `direction`, cards keep to that. */
export async function layOut(shape: Shape, canvas: Size, signal: AbortSignal, direction?: Direction): Promise<Layout> {
  let best: { layout: Layout; zoom: number } | undefined;
  for (const attempt of attemptsFor(shape, canvas, direction)) {
    // Where the width is what does not fit, it is no use to trade more of it for height.
    if (best && (attempt.layerBound || attempt.fanRows === NARROW_FAN) && isTooWide(best.layout, canvas)) continue;
    const layout = await attempted(shape, attempt, canvas, signal);
    const zoom = zoomOf(layout, canvas);
    const makesItFit = best && best.zoom < SMALLEST_WHOLE_ZOOM && zoom >= SMALLEST_WHOLE_ZOOM;
    if (!best || makesItFit || zoom > best.zoom * WORTH) best = { layout, zoom };
    if (signal.aborted || best.zoom >= (attempt.form === "card" ? GOOD_ZOOM : READABLE_ZOOM)) break;
  }
  return present(best).layout;
}

async function attempted(shape: Shape, attempt: Attempt, canvas: Size, signal: AbortSignal): Promise<Layout> {
  const { form, isBare, fanRows } = attempt;
  const roomAt = (zoom: number): number => (canvas.width - 2 * MARGIN) / zoom;
  const widths = new Map(shape.nodes.map(({ name, widths }) => [name, widths[form]]));
  const all = shape.edges.map((edge) => (isBare && edge.need === "optional" ? { ...edge, labelWidth: 0 } : edge));
  const fans = fanRows ? fansOf(all, widths, fanRows, roomAt(0.66) - HUB_WIDTH) : [];
  const fanned = new Set(fans.flatMap(({ inside }) => [...inside.routes.keys()]));
  const edges = [...all.filter(({ id }) => !fanned.has(id)), ...fans.map(({ edge }) => edge)];
  const namesOf = (some: typeof edges): Set<string> => new Set(some.flatMap(({ from, to }) => [from, to]));
  const [layered, linked] = [namesOf(edges), namesOf(all)];
  const blocks = [...widths].flatMap(([name, width]) =>
    layered.has(name) ? { name, width, height: FORMS[form].height } : [],
  );
  const whole = await layers([...blocks, ...fans.map(({ block }) => block)], edges, attempt, signal);

  const parts = partsOf(edges).map((own) => {
    const part: Layout = {
      ...whole,
      boxes: new Map([...namesOf(own)].map((name) => [name, present(whole.boxes.get(name))])),
      routes: new Map(own.map(({ id }) => [id, present(whole.routes.get(id))])),
    };
    evenOut(part, own, (name) => widths.has(name));
    for (const fan of fans) spread(part, fan);
    return part;
  });
  const loose = [...widths].filter(([name]) => !linked.has(name));
  for (const zoom of PACKING_ZOOMS) {
    const layout = packed(whole, parts, loose, roomAt(zoom));
    if (zoomOf(layout, canvas) >= zoom) return layout;
  }
  // It is too much for one look, so it only has to be moved up and down.
  return packed(whole, parts, loose, roomAt(READABLE_ZOOM));
}
