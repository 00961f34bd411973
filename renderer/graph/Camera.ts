import { useReactFlow, useViewportStore } from "@xyflow/react";
import { useLayoutEffect, useRef } from "react";
import { fitOf, SMALLEST_WHOLE_ZOOM } from "./geometry";
import type { Placed } from "./use-layout";
import { boxOf, frame, isInView, panTo, type Subject, wholeOf } from "./viewport";

/** A package that was clicked stays under the pointer this long, for a second click. */
const DOUBLE_CLICK = 300;

/** Frames each new layout, and otherwise moves only as far as it takes to show what the user asked for. */
export function Camera({ placed, subject }: { placed: Placed; subject: Subject }): null {
  const { setViewport, getViewport } = useReactFlow();
  const width = useViewportStore((state) => state.width);
  const height = useViewportStore((state) => state.height);
  const last = useRef<{ placed: Placed; width: number; height: number; subject: Subject }>(undefined);

  useLayoutEffect(() => {
    if (!width || !height) return;
    const canvas = { width, height };
    const before = last.current;
    last.current = { placed, width, height, subject };
    const { picture, pinned } = placed;
    const { names, anchor } = subject;
    const reframe = (): void => void setViewport(frame(placed, canvas, subject));
    const show = (...groups: string[][]): void =>
      void setViewport(groups.reduce((viewport, each) => panTo(boxOf(placed, each), viewport, canvas), getViewport()));
    const around = (name: string, near: "from" | "to", far: "from" | "to"): string[] => [
      name,
      ...picture.edges.filter((edge) => edge[near] === name).map((edge) => edge[far]),
    ];
    function showSubject(): void {
      const box = boxOf(placed, names);
      if (names.length === 0 || isInView(box, getViewport(), canvas)) return;
      if (isInView(box, panTo(box, getViewport(), canvas), canvas)) show(names);
      else if (fitOf(box, canvas) >= SMALLEST_WHOLE_ZOOM || !anchor) reframe();
      else show([anchor]);
    }
    if (before?.placed.epoch !== placed.epoch || before.width !== width) return reframe();

    const whole = wholeOf(placed);
    const isRedrawn = before.placed !== placed;
    const losesSight =
      (isRedrawn || before.height !== height) &&
      isInView(wholeOf(before.placed), getViewport(), before) &&
      !isInView(whole, getViewport(), canvas);
    if (losesSight && fitOf(whole, canvas) >= SMALLEST_WHOLE_ZOOM) return reframe();
    if (isRedrawn && pinned) return show(around(pinned, "to", "from"), around(pinned, "from", "to"), [pinned]);
    const isNew = anchor !== before.subject.anchor || names.join() !== before.subject.names.join();
    // Clearing the selection asks for nothing.
    if (!isRedrawn && before.subject.anchor && !anchor) return;
    if (!isNew && before.height === height) return;
    if (isRedrawn || !anchor || !isInView(boxOf(placed, [anchor]), getViewport(), canvas)) return showSubject();
    const timer = setTimeout(showSubject, DOUBLE_CLICK);
    return () => clearTimeout(timer);
  }, [placed, subject, width, height, setViewport, getViewport]);
  return null;
}
