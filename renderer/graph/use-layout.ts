import { type RefObject, useEffect, useRef, useState } from "react";
import { extendLayout } from "./extend-layout";
import { type Layout, type Shape, shifted } from "./geometry";
import { layOut } from "./layout";
import type { Picture, PictureEdge } from "./picture";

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
  /** Changes whenever the nodes got new places, so that the canvas frames them again. */
  epoch: number;
  /** The node that was folded or unfolded, and has stayed where it was. */
  pinned?: string;
}

/** Among many edges, long plain labels are cut, to keep the layers close. */
function labelWidthOf({ label, tone }: PictureEdge, among: number): number {
  return label ? Math.min(Math.ceil(label.length * 7 + 13), tone === "plain" && among > 12 ? 112 : 182) : 0;
}

function shapeOf({ nodes, edges }: Picture): Shape {
  return {
    nodes: nodes.map(({ name }) => name),
    edges: edges.map((edge) => ({
      id: edge.id,
      from: edge.from,
      to: edge.to,
      labelWidth: labelWidthOf(edge, edges.length),
      isUrgent: edge.tone === "breaks",
    })),
  };
}

let epochs = 0;

/** The last picture that has its layout. It stays up while the next is laid out. */
export function useLayout(request: Request, canvas: RefObject<HTMLElement | null>): Placed | undefined {
  const [placed, setPlaced] = useState<Placed>();
  /** A preview builds on this and leaves no trace in it. */
  const settled = useRef<Placed>(undefined);

  useEffect(() => {
    const last = settled.current;
    const finish = (next: Placed): void => {
      if (!request.isPreview) settled.current = next;
      setPlaced(next);
    };
    const shape = shapeOf(request.picture);
    const isSameOutlook =
      last?.outlook === request.outlook && (!request.subject || !last.subject || request.subject === last.subject);
    const isRefolded = isSameOutlook && last.folds !== request.folds;
    const extended = isSameOutlook && !isRefolded && extendLayout(last.layout, shape);
    if (last && extended) return finish({ ...request, layout: extended, epoch: last.epoch });

    const controller = new AbortController();
    const size = { width: canvas.current?.clientWidth ?? 0, height: canvas.current?.clientHeight ?? 0 };
    const pinned = isRefolded ? [...request.folds.keys()].at(-1) : undefined;
    layOut(shape, size, controller.signal, pinned ? last?.layout.direction : undefined).then(
      (layout) => {
        if (controller.signal.aborted) return;
        const [was, is] = [last?.layout, layout].map((each) => (pinned ? each?.positions.get(pinned) : undefined));
        if (last && was && is)
          finish({
            ...request,
            layout: shifted(layout, { x: was.x - is.x, y: was.y - is.y }),
            epoch: last.epoch,
            pinned,
          });
        else finish({ ...request, layout, epoch: ++epochs });
      },
      // Thrown from an update, it reaches the pane's error boundary.
      (error: unknown) =>
        setPlaced(() => {
          throw error;
        }),
    );
    return () => controller.abort();
  }, [request, canvas]);
  return placed;
}
