import { type RefObject, useEffect, useRef, useState } from "react";
import { extendLayout } from "./extend-layout";
import { fitOf, type Layout, type Size, SMALLEST_WHOLE_ZOOM, shifted } from "./geometry";
import { HASTY_FROM } from "./layers";
import { layOut } from "./layout";
import type { Picture } from "./picture";
import { loadFont, shapeOf } from "./shape";
import { wholeOf } from "./viewport";

export interface Request {
  picture: Picture;
  /** Names what the user chose to look at. While it stays the same, so do the places of the nodes. */
  outlook: string;
  /** The conflict that is drawn. Another one is another outlook, but none at all is not. */
  subject?: string;
  folds: ReadonlyMap<string, boolean>;
  isPreview: boolean;
}

export interface Placed extends Request {
  layout: Layout;
  /** The size that it was laid out for. */
  canvas: Size;
  /** Changes whenever the nodes got new places, so that the canvas frames them again. */
  epoch: number;
  /** The node that was folded or unfolded, and has stayed where it was. */
  pinned?: string;
}

/** A canvas whose width or height changes by this share gets a layout of its own. A bar that comes or goes does not. */
const RESHAPES_FROM = 0.2;
const RESIZE_PAUSE = 150;

function sizeOf(canvas: HTMLElement | null): Size {
  return { width: canvas?.clientWidth ?? 0, height: canvas?.clientHeight ?? 0 };
}

/** Counts the pauses in a resize. */
function useResizes(canvas: RefObject<HTMLElement | null>, isWorthIt: (size: Size) => boolean): number {
  const [resizes, setResizes] = useState(0);
  const check = useRef(isWorthIt);
  check.current = isWorthIt;
  useEffect(() => {
    let timer: number | undefined;
    const observer = new ResizeObserver(() => {
      clearTimeout(timer);
      timer = window.setTimeout(
        () => check.current(sizeOf(canvas.current)) && setResizes((count) => count + 1),
        RESIZE_PAUSE,
      );
    });
    if (canvas.current) observer.observe(canvas.current);
    return () => {
      observer.disconnect();
      clearTimeout(timer);
    };
  }, [canvas]);
  return resizes;
}

/** Whether a layout that was made for another size of canvas should be made again. */
function isOutgrown(placed: Placed, size: Size): boolean {
  const change = (side: keyof Size): number => Math.abs(size[side] / placed.canvas[side] - 1);
  const fits = (canvas: Size): boolean => fitOf(wholeOf(placed), canvas) >= SMALLEST_WHOLE_ZOOM;
  if (fits(placed.canvas) && !fits(size)) return true;
  return placed.picture.edges.length < HASTY_FROM && Math.max(change("width"), change("height")) > RESHAPES_FROM;
}

let epochs = 0;

/** The last picture that has its layout. It stays up while the next is laid out. */
export function useLayout(request: Request, canvas: RefObject<HTMLElement | null>): Placed | undefined {
  const [placed, setPlaced] = useState<Placed>();
  /** A preview builds on this and leaves no trace in it. */
  const settled = useRef<Placed>(undefined);
  const resizes = useResizes(canvas, (size) => placed !== undefined && isOutgrown(placed, size));

  useEffect(() => {
    const size = sizeOf(canvas.current);
    const last = settled.current;
    const finish = (next: Placed): void => {
      if (!request.isPreview) settled.current = next;
      setPlaced(next);
    };
    const isSameOutlook =
      last?.outlook === request.outlook && (!request.subject || !last.subject || request.subject === last.subject);
    const isRefolded = isSameOutlook && last.folds !== request.folds;
    const extended =
      isSameOutlook && !isRefolded && !isOutgrown(last, size) && extendLayout(last.layout, shapeOf(request.picture));
    if (last && extended) {
      const next = { ...request, layout: extended, canvas: last.canvas, epoch: last.epoch };
      const fits = (each: Placed): boolean => fitOf(wholeOf(each), size) >= SMALLEST_WHOLE_ZOOM;
      // Keeping the old places is not worth losing sight of a part.
      if (fits(next) || !fits(last)) return finish(next);
    }

    const controller = new AbortController();
    const pinned = isRefolded ? [...request.folds.keys()].at(-1) : undefined;
    const direction = pinned ? last?.layout.direction : undefined;
    loadFont()
      .then(() => layOut(shapeOf(request.picture), size, controller.signal, direction))
      .then(
        (layout) => {
          if (controller.signal.aborted) return;
          const [was, is] = [last?.layout, layout].map((each) => (pinned ? each?.boxes.get(pinned) : undefined));
          if (last && was && is)
            finish({
              ...request,
              layout: shifted(layout, { x: was.x - is.x, y: was.y - is.y }),
              canvas: size,
              epoch: last.epoch,
              pinned,
            });
          else finish({ ...request, layout, canvas: size, epoch: ++epochs });
        },
        // Thrown from an update, it reaches the pane's error boundary.
        (error: unknown) =>
          setPlaced(() => {
            throw error;
          }),
      );
    return () => controller.abort();
  }, [request, canvas, resizes]);
  return placed;
}
