import type { Viewport } from "@xyflow/react";
import { type Layout, NODE_HEIGHT, NODE_WIDTH } from "./layout";

const MARGIN = 24;
const READABLE_ZOOM = 0.55;

/** Shows all of a layout if its text stays readable. Otherwise shows its start, or the part around `anchor`. */
export function frame({ positions }: Layout, canvas: { width: number; height: number }, anchor?: string): Viewport {
  const corners = [...positions.values()];
  const width = Math.max(0, ...corners.map(({ x }) => x)) + NODE_WIDTH;
  const height = Math.max(0, ...corners.map(({ y }) => y)) + NODE_HEIGHT;
  const across = (canvas.width - 2 * MARGIN) / width;
  const whole = Math.min(1, across, (canvas.height - 2 * MARGIN) / height);
  const zoom = whole >= READABLE_ZOOM ? whole : Math.max(READABLE_ZOOM, Math.min(across, 1));
  const centre = anchor === undefined ? undefined : positions.get(anchor);
  const offset = (room: number, extent: number, at = 0): number =>
    extent * zoom <= room - 2 * MARGIN + 1
      ? (room - extent * zoom) / 2
      : Math.max(room - MARGIN - extent * zoom, Math.min(MARGIN, room / 2 - at * zoom));
  return {
    x: offset(canvas.width, width, centre && centre.x + NODE_WIDTH / 2),
    y: offset(canvas.height, height, centre?.y),
    zoom,
  };
}
