import { useReactFlow, useViewportStore } from "@xyflow/react";
import type { ReactElement } from "react";
import { count } from "../../shared/text";
import { Button } from "../ui/Button";
import type { Placed } from "./use-layout";
import { panTo, wholeOf } from "./viewport";

const SIDES = [
  { side: "above", where: "above", arrow: "↑", at: "y", extent: "height", sign: -1 },
  { side: "below", where: "below", arrow: "↓", at: "y", extent: "height", sign: 1 },
  { side: "left", where: "to the left", arrow: "←", at: "x", extent: "width", sign: -1 },
  { side: "right", where: "to the right", arrow: "→", at: "x", extent: "width", sign: 1 },
] as const;
/** A step leaves some of what was in view. */
const STEP = 0.8;

/** On each side of the canvas, how many packages lie beyond it. A click goes there. */
export function Beyond({ placed }: { placed: Placed }): ReactElement {
  return (
    <>
      {SIDES.map((each) => (
        <Side key={each.side} placed={placed} {...each} />
      ))}
    </>
  );
}

function Side({
  placed,
  side,
  where,
  arrow,
  at,
  extent,
  sign,
}: { placed: Placed } & (typeof SIDES)[number]): ReactElement | null {
  const { getViewport, setViewport } = useReactFlow();
  const room = useViewportStore((state) => state[extent]);
  const beyond = useViewportStore(
    ({ transform: [x, y, zoom] }) =>
      placed.picture.nodes.filter(({ name }) => {
        const box = placed.layout.boxes.get(name);
        return (
          box &&
          (sign < 0 ? box[at] * zoom + { x, y }[at] < -1 : (box[at] + box[extent]) * zoom + { x, y }[at] > room + 1)
        );
      }).length,
  );
  if (beyond === 0 || room === 0) return null;
  function go(): void {
    const now = getViewport();
    const stepped = { ...now, [at]: now[at] - sign * room * STEP };
    setViewport({ ...now, [at]: panTo(wholeOf(placed), stepped, { width: room, height: room })[at] });
  }
  return (
    <Button tabIndex={-1} className={`beyond ${side}`} title={`${count(beyond, "more package")} ${where}`} onClick={go}>
      {arrow} {beyond} more
    </Button>
  );
}
