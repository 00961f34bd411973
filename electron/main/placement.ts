// Where the window was when it last closed.
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { app, type BrowserWindow, type Rectangle, screen } from "electron";
import * as z from "zod";

const FORMAT = 1;
const placementSchema = z.object({
  format: z.literal(FORMAT),
  bounds: z.object({ x: z.int(), y: z.int(), width: z.int(), height: z.int() }),
  isMaximized: z.boolean(),
});

const file = (): string => path.join(app.getPath("userData"), "placement.json");

export function lastPlacement(): { bounds: Partial<Rectangle>; isMaximized?: boolean } {
  try {
    const { bounds, isMaximized } = placementSchema.parse(JSON.parse(readFileSync(file(), "utf8")));
    // The display that it was on may be gone.
    const area = screen.getDisplayMatching(bounds).workArea;
    const [width, height] = [Math.min(bounds.width, area.width), Math.min(bounds.height, area.height)];
    const x = Math.max(area.x, Math.min(bounds.x, area.x + area.width - width));
    const y = Math.max(area.y, Math.min(bounds.y, area.y + area.height - height));
    return { bounds: { x, y, width, height }, isMaximized };
  } catch {
    const { width, height } = screen.getPrimaryDisplay().workAreaSize;
    return { bounds: { width: Math.min(1440, width), height: Math.min(900, height) } };
  }
}

export function rememberPlacement(window: BrowserWindow): void {
  const placement = { format: FORMAT, bounds: window.getNormalBounds(), isMaximized: window.isMaximized() };
  try {
    writeFileSync(file(), JSON.stringify(placement));
  } catch {
    // A full or read-only disk must not keep the window from closing.
  }
}
