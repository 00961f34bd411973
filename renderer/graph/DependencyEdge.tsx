import { BaseEdge, type Edge, EdgeLabelRenderer, type EdgeProps } from "@xyflow/react";
import type { ReactElement } from "react";
import type { Point } from "./layout";
import type { PictureEdge } from "./picture";

export type DependencyFlowEdge = Edge<
  { edge: PictureEdge; points: Point[]; label: Point; emphasis: "lit" | "faded" | "none" },
  "dependency"
>;

/** Leaves and reaches each point level, so that lines run along the layers. */
function curveThrough([start = { x: 0, y: 0 }, ...rest]: Point[]): string {
  let previous = start;
  const curves = rest.map((point) => {
    const middle = (previous.x + point.x) / 2;
    const curve = `C${middle},${previous.y} ${middle},${point.y} ${point.x},${point.y}`;
    previous = point;
    return curve;
  });
  return `M${start.x},${start.y} ${curves.join(" ")}`;
}

export function DependencyEdge({
  data,
  sourceX,
  sourceY,
  targetX,
  targetY,
}: EdgeProps<DependencyFlowEdge>): ReactElement | null {
  if (!data) return null;
  const { edge, points, label, emphasis } = data;
  const path = curveThrough([{ x: sourceX, y: sourceY }, ...points, { x: targetX, y: targetY }]);
  return (
    <>
      <BaseEdge path={path} interactionWidth={0} className={`dependency ${edge.tone} ${emphasis}`} />
      {edge.label && (edge.tone !== "plain" || emphasis === "lit") && (
        <EdgeLabelRenderer>
          <code
            className={`tag ${edge.tone} ${emphasis}`}
            title={`${edge.from} needs ${edge.to} ${edge.label}`}
            style={{ transform: `translate(-50%, -50%) translate(${label.x}px, ${label.y}px)` }}
          >
            {edge.label}
          </code>
        </EdgeLabelRenderer>
      )}
    </>
  );
}
