import { useReactFlow, useViewportStore } from "@xyflow/react";
import { useContext, useLayoutEffect, useRef } from "react";
import { EmphasisContext } from "./emphasis";
import { isChange } from "./picture";
import type { Placed } from "./use-layout";
import { boxOf, frame, isInView, panTo } from "./viewport";

/** Frames each new layout, and otherwise moves only as far as it takes to show what the user asked for. */
export function Camera({ placed, anchor }: { placed: Placed; anchor?: string }): null {
  const { selected } = useContext(EmphasisContext);
  const { setViewport, getViewport } = useReactFlow();
  const width = useViewportStore((state) => state.width);
  const height = useViewportStore((state) => state.height);
  const last = useRef<{ placed: Placed; width: number; target?: string }>(undefined);

  useLayoutEffect(() => {
    if (!width || !height) return;
    const canvas = { width, height };
    const before = last.current;
    const target = selected ?? anchor;
    last.current = { placed, width, target };
    const { picture, pinned } = placed;
    const show = (...groups: string[][]): void => {
      const drawn = groups.filter((names) => picture.nodes.some(({ name }) => names.includes(name)));
      setViewport(drawn.reduce((viewport, names) => panTo(boxOf(placed, names), viewport, canvas), getViewport()));
    };
    const around = (name: string, near: "from" | "to", far: "from" | "to"): string[] => [
      name,
      ...picture.edges.filter((edge) => edge[near] === name).map((edge) => edge[far]),
    ];
    const changed = picture.nodes.filter(isChange).map(({ name }) => name);
    const hidesChange =
      before?.placed !== placed &&
      placed.isPreview &&
      changed.length > 0 &&
      !isInView(boxOf(placed, changed), getViewport(), canvas);
    if (before?.placed.epoch !== placed.epoch || before.width !== width || hidesChange)
      setViewport(frame(placed, canvas, target));
    else if (before.placed !== placed && pinned)
      show(around(pinned, "to", "from"), around(pinned, "from", "to"), [pinned]);
    else if (target && target !== before.target) show([target]);
  }, [placed, selected, anchor, width, height, setViewport, getViewport]);
  return null;
}
