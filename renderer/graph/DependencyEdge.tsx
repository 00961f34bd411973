import { BaseEdge, type Edge, EdgeLabelRenderer, type EdgeProps } from "@xyflow/react";
import { type ReactElement, useContext } from "react";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { EmphasisContext } from "./emphasis";
import { arrowOf, curveOf, type Direction, type Route } from "./geometry";
import type { PictureEdge } from "./picture";

export type DependencyFlowEdge = Edge<{ edge: PictureEdge; route: Route; direction: Direction }, "dependency">;

export function DependencyEdge({ data }: EdgeProps<DependencyFlowEdge>): ReactElement | null {
  const { lit } = useContext(EmphasisContext);
  if (!data) return null;
  const { edge, route, direction } = data;
  const emphasis = !lit ? "" : lit.has(edge.id) ? "lit" : "faded";
  const { from, to, tone } = edge;
  const { label } = route;
  return (
    <g className={`dependency ${tone} ${emphasis}`}>
      <BaseEdge path={curveOf(route, direction)} interactionWidth={12} />
      <path className="arrow" d={arrowOf(route, direction)} />
      {edge.label && label && (
        <EdgeLabelRenderer>
          <Button
            tabIndex={-1}
            className={`tag nopan ${tone} ${emphasis}`}
            title={tone === "breaks" ? `${from} breaks with this ${to}` : `${from} needs ${to} ${edge.label}`}
            style={{
              maxWidth: label.width,
              transform: `translate(-50%, 0) translate(${label.x + label.width / 2}px, ${label.y}px)`,
            }}
            onClick={() => useStore.getState().select({ kind: "edge", from, to })}
          >
            {edge.label}
          </Button>
        </EdgeLabelRenderer>
      )}
    </g>
  );
}
