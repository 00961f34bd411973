import { useEffect, useRef, useState } from "react";
import { type Layout, layOut, type Shape } from "./layout";
import type { Picture } from "./picture";

export interface Placed {
  picture: Picture;
  layout: Layout;
  /** False while the picture is still the one before. */
  isCurrent: boolean;
}

/** Lays a picture out in a worker, and only when its shape has changed. Meanwhile the last one stays up. */
export function useLayout(picture: Picture): Placed | undefined {
  const request: Shape = {
    nodes: picture.nodes.map(({ name }) => name),
    edges: picture.edges.map(({ id, from, to }) => ({ id, from, to })),
  };
  const shape = JSON.stringify(request);
  const [done, setDone] = useState<{ shape: string; layout: Layout }>();
  const last = useRef<Placed>(undefined);

  useEffect(() => {
    const controller = new AbortController();
    layOut(JSON.parse(shape), controller.signal).then(
      (layout) => setDone({ shape, layout }),
      // Thrown from an update, it reaches the pane's error boundary.
      (error: unknown) =>
        setDone(() => {
          throw error;
        }),
    );
    return () => controller.abort();
  }, [shape]);

  if (done?.shape !== shape) return last.current && { ...last.current, isCurrent: false };
  last.current = { picture, layout: done.layout, isCurrent: true };
  return last.current;
}
