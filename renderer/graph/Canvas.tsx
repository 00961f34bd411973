import { Background, MiniMap, type NodeHandle, Position, ReactFlow, useViewportStore } from "@xyflow/react";
import { memo, type ReactElement, useEffect, useMemo } from "react";
import { present } from "../../shared/collections";
import { useStore } from "../store";
import { Beyond } from "./Beyond";
import { Camera } from "./Camera";
import { DependencyEdge, type DependencyFlowEdge } from "./DependencyEdge";
import type { Size } from "./geometry";
import { type PackageFlowNode, PackageNode } from "./PackageNode";
import type { Placed } from "./use-layout";
import { type Subject, wholeOf } from "./viewport";

const NODE_TYPES = { package: PackageNode };
const EDGE_TYPES = { dependency: DependencyEdge };
const MINIMAP_STYLE = { width: 112, height: 84 };
const LABELS_FROM_ZOOM = 0.85;
const CULLS_FROM_NODES = 60;

/** With these given, nothing has to be measured, so only what is in view is ever rendered. */
function handlesOf({ width, height }: Size): NodeHandle[] {
  return [
    { type: "target", position: Position.Left, x: 0, y: height / 2, width: 1, height: 1 },
    { type: "source", position: Position.Right, x: width, y: height / 2, width: 1, height: 1 },
  ];
}

function flowNodes({ picture, layout }: Placed): PackageFlowNode[] {
  return picture.nodes.map((node) => {
    const { x, y, ...size } = present(layout.boxes.get(node.name));
    return {
      id: node.name,
      type: "package",
      position: { x, y },
      ...size,
      measured: size,
      handles: handlesOf(size),
      data: { node, form: layout.form, foldsDependents: picture.pathsTo !== undefined },
    };
  });
}

function flowEdges({ picture, layout }: Placed): DependencyFlowEdge[] {
  return picture.edges.map((edge) => ({
    id: edge.id,
    type: "dependency",
    source: edge.from,
    target: edge.to,
    data: { edge, route: present(layout.routes.get(edge.id)), direction: layout.direction },
  }));
}

export const Canvas = memo(function Canvas({ placed, subject }: { placed: Placed; subject: Subject }): ReactElement {
  const nodes = useMemo(() => flowNodes(placed), [placed]);
  const edges = useMemo(() => flowEdges(placed), [placed]);
  const isClose = useViewportStore((state) => state.transform[2] >= LABELS_FROM_ZOOM);
  const bounds = useMemo(() => wholeOf(placed), [placed]);
  // A map covers packages, and is worth that only where one could get lost.
  const isVast = useViewportStore(
    ({ transform: [, , zoom], width, height }) =>
      bounds.width * zoom > 1.5 * width && bounds.height * zoom > 1.5 * height,
  );
  useEffect(() => {
    useStore.setState({ drawn: placed });
    performance.mark("graph");
  }, [placed]);
  const { select } = useStore.getState();
  return (
    <ReactFlow
      className={isClose ? "close" : undefined}
      nodes={nodes}
      edges={edges}
      nodeTypes={NODE_TYPES}
      edgeTypes={EDGE_TYPES}
      minZoom={0.01}
      maxZoom={1.6}
      onlyRenderVisibleElements={nodes.length >= CULLS_FROM_NODES}
      nodesDraggable={false}
      nodesConnectable={false}
      nodesFocusable={false}
      edgesFocusable={false}
      elementsSelectable={false}
      zoomOnDoubleClick={false}
      disableKeyboardA11y
      attributionPosition="bottom-left"
      onPaneClick={() => select(undefined)}
      onEdgeClick={(_event, { source, target }) => select({ kind: "edge", from: source, to: target })}
    >
      <Background gap={20} />
      <Camera placed={placed} subject={subject} />
      <Beyond placed={placed} />
      {isVast && <MiniMap<PackageFlowNode> pannable zoomable style={MINIMAP_STYLE} nodeClassName={minimapClass} />}
    </ReactFlow>
  );
});

function minimapClass({ data }: PackageFlowNode): string {
  return data.node.tone;
}
