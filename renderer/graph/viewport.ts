import type { Viewport } from "@xyflow/react";
import { type Box, boxAt, enclosing, type Size } from "./geometry";
import type { Placed } from "./use-layout";

const MARGIN = 24;
/** At this zoom a package's name is about 10 px high. */
const READABLE_ZOOM = 0.72;

export function boxOf({ layout }: Placed, names: readonly string[]): Box {
  return enclosing(names.flatMap((name) => layout.positions.get(name) ?? []).map(boxAt));
}

/** Shows all of a picture if its text stays readable. Otherwise shows its layered part, or what is around `anchor`. */
export function frame(placed: Placed, canvas: Size, anchor?: string): Viewport {
  const { nodes, edges } = placed.picture;
  const room = { width: canvas.width - 2 * MARGIN, height: canvas.height - 2 * MARGIN };
  const fit = ({ width, height }: Size): number => Math.min(1, room.width / width, room.height / height);
  const whole = boxOf(
    placed,
    nodes.map(({ name }) => name),
  );
  const layered = boxOf(
    placed,
    edges.flatMap(({ from, to }) => [from, to]),
  );
  const zoom = Math.max(READABLE_ZOOM, fit(fit(whole) < READABLE_ZOOM && edges.length ? layered : whole));
  const centre = anchor && nodes.some(({ name }) => name === anchor) ? boxOf(placed, [anchor]) : undefined;
  const offset = (at: "x" | "y", extent: "width" | "height"): number => {
    const spare = room[extent] - whole[extent] * zoom;
    const wanted = centre ? room[extent] / 2 - (centre[at] + centre[extent] / 2 - whole[at]) * zoom : 0;
    return MARGIN - whole[at] * zoom + (spare >= 0 ? spare / 2 : Math.max(spare, Math.min(0, wanted)));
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
