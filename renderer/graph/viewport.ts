import type { Viewport } from "@xyflow/react";
import { unique } from "../../shared/collections";
import { type Box, boxAt, enclosing, type Size } from "./geometry";
import type { Placed } from "./use-layout";

const MARGIN = 24;
/** At this zoom a package's name is about 10 px high. */
const READABLE_ZOOM = 0.72;
/** Seeing all of a picture is worth somewhat smaller text. */
const SMALLEST_WHOLE_ZOOM = 0.6;

/** The box around some packages, or by default around all that are drawn. */
export function boxOf({ layout, picture }: Placed, names = picture.nodes.map(({ name }) => name)): Box {
  return enclosing(names.flatMap((name) => layout.positions.get(name) ?? []).map(boxAt));
}

/** Shows all of a picture if its text stays readable. Otherwise shows `anchor`, and as much as it can of what matters. */
export function frame(placed: Placed, canvas: Size, anchor?: string): Viewport {
  const { nodes, edges } = placed.picture;
  const room = { width: canvas.width - 2 * MARGIN, height: canvas.height - 2 * MARGIN };
  const fit = ({ width, height }: Size): number => Math.min(1, room.width / width, room.height / height);
  const linked = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const marked = new Set(edges.flatMap(({ from, to, tone }) => (tone === "plain" ? [] : [from, to])));
  const labels = edges.flatMap(({ id }) => placed.layout.routes.get(id)?.label ?? []);
  const whole = enclosing([boxOf(placed), ...labels]);
  const zoom =
    fit(whole) >= SMALLEST_WHOLE_ZOOM
      ? fit(whole)
      : Math.max(READABLE_ZOOM, fit(linked.size ? boxOf(placed, [...linked]) : whole));

  let wanted = nodes.map(({ name, tone }) => ({
    ...boxOf(placed, [name]),
    weight: name === anchor ? 1e6 : tone !== "plain" || marked.has(name) ? 1000 : linked.has(name) ? 20 : 1,
  }));
  const offset = (at: "x" | "y", extent: "width" | "height"): number => {
    const span = room[extent] / zoom;
    if (whole[extent] <= span + 1) return MARGIN - (whole[at] - (span - whole[extent]) / 2) * zoom;
    const within = (start: number): typeof wanted =>
      wanted.filter((box) => box[at] >= start && box[at] + box[extent] <= start + span);
    const starts = unique(wanted.map((box) => box[at])).sort((a, b) => a - b);
    const weights = starts.map((start) => within(start).reduce((sum, { weight }) => sum + weight, 0));
    wanted = within(starts[weights.indexOf(Math.max(...weights))] ?? 0);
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
