import type { Viewport } from "@xyflow/react";
import { unique } from "../../shared/collections";
import {
  type Box,
  boundsOf,
  enclosing,
  fitOf,
  MARGIN,
  READABLE_ZOOM,
  type Size,
  SMALLEST_WHOLE_ZOOM,
} from "./geometry";
import { isChange, type Picture } from "./picture";
import type { Placed } from "./use-layout";

/** What has to be in view. */
export interface Subject {
  names: string[];
  /** The one that matters most, if not all of them can be. */
  anchor?: string;
}

/** What was asked about, or else what changed, or else what the user requires. */
export function subjectOf({ nodes, edges }: Picture, asked: ReadonlySet<string> | undefined, anchor?: string): Subject {
  const marked = new Set(edges.flatMap(({ from, to, tone }) => (tone === "plain" ? [] : [from, to])));
  const candidates = [
    nodes.filter(({ name }) => asked?.has(name)),
    nodes.filter((node) => isChange(node)),
    nodes.filter(({ name, tone }) => tone !== "plain" || marked.has(name)),
    nodes.filter(({ requested }) => requested),
  ];
  const names = (candidates.find(({ length }) => length > 0) ?? []).map(({ name }) => name);
  return nodes.some(({ name }) => name === anchor) && anchor
    ? { names: unique([anchor, ...names]), anchor }
    : { names };
}

export function boxOf({ layout }: Placed, names: readonly string[]): Box {
  return enclosing(names.flatMap((name) => layout.boxes.get(name) ?? []));
}

/** The box around all that is drawn. A layout may also hold the places of what has gone. */
export function wholeOf({ layout, picture }: Placed): Box {
  return boundsOf(
    picture.nodes.flatMap(({ name }) => layout.boxes.get(name) ?? []),
    picture.edges.flatMap(({ id }) => layout.routes.get(id) ?? []),
  );
}

/** Shows all of a picture if its text stays readable. Otherwise shows the subject, and as much else as it can. */
export function frame(placed: Placed, canvas: Size, { names, anchor }: Subject): Viewport {
  const { nodes, edges } = placed.picture;
  const room = { width: canvas.width - 2 * MARGIN, height: canvas.height - 2 * MARGIN };
  const whole = wholeOf(placed);
  // Failing the whole, its width or the subject are worth a smaller text too.
  const wishes = [fitOf(boxOf(placed, names), canvas), room.width / whole.width].filter(
    (each) => each >= SMALLEST_WHOLE_ZOOM,
  );
  const zoom =
    fitOf(whole, canvas) >= SMALLEST_WHOLE_ZOOM
      ? fitOf(whole, canvas)
      : Math.min(wishes.length > 1 ? 1 : READABLE_ZOOM, ...wishes);

  const linked = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const subject = new Set(names);
  let wanted = nodes.map(({ name }) => ({
    ...boxOf(placed, [name]),
    weight: name === anchor ? 1e9 : (subject.has(name) ? 1e4 : 1) * (linked.has(name) ? 5 : 1),
  }));
  const offset = (at: "x" | "y", extent: "width" | "height"): number => {
    const span = room[extent] / zoom;
    if (whole[extent] <= span + 1) return MARGIN - (whole[at] - (span - whole[extent]) / 2) * zoom;
    const within = (start: number): typeof wanted =>
      wanted.filter((box) => box[at] >= start && box[at] + box[extent] <= start + span + 1);
    const starts = unique(wanted.map((box) => box[at])).sort((a, b) => a - b);
    const weights = starts.map((start) => within(start).reduce((sum, { weight }) => sum + weight, 0));
    const core = boxOf(placed, names);
    // A list that is longer than the canvas is read from its top.
    const isList = at === "y" && !anchor && core.height > span && whole.width <= room.width / zoom + 1;
    wanted = within(isList ? core.y : (starts[weights.indexOf(Math.max(...weights))] ?? 0));
    const seen = enclosing(wanted);
    const centred = seen[at] - (span - seen[extent]) / 2;
    return MARGIN - Math.max(whole[at], Math.min(centred, whole[at] + whole[extent] - span)) * zoom;
  };
  return { x: offset("x", "width"), y: offset("y", "height"), zoom };
}

/** The smallest pan that brings a box into view. One that is too large is left alone once it fills the canvas. */
export function panTo(box: Box, { x, y, zoom }: Viewport, canvas: Size): Viewport {
  const offset = (now: number, start: number, extent: number, room: number): number => {
    const limits = [MARGIN / 2 - start * zoom, room - MARGIN / 2 - (start + extent) * zoom];
    return Math.max(Math.min(...limits), Math.min(Math.max(...limits), now));
  };
  return { x: offset(x, box.x, box.width, canvas.width), y: offset(y, box.y, box.height, canvas.height), zoom };
}

export function isInView(box: Box, { x, y, zoom }: Viewport, { width, height }: Size): boolean {
  const [left, top] = [box.x * zoom + x, box.y * zoom + y];
  return left >= 0 && top >= 0 && left + box.width * zoom <= width && top + box.height * zoom <= height;
}
