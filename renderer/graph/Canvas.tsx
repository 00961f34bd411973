import { Background, MiniMap, type NodeHandle, Position, ReactFlow, useViewportStore } from "@xyflow/react";
import { memo, type ReactElement, useEffect, useMemo } from "react";
import { present } from "../../shared/collections";
import { useStore } from "../store";
import { Camera } from "./Camera";
import { DependencyEdge, type DependencyFlowEdge } from "./DependencyEdge";
import { NODE_HEIGHT, NODE_WIDTH } from "./geometry";
import { type PackageFlowNode, PackageNode } from "./PackageNode";
import type { Placed } from "./use-layout";
import { boxOf, isInView } from "./viewport";

const NODE_TYPES = { package: PackageNode };
const EDGE_TYPES = { dependency: DependencyEdge };
const SIZE = { width: NODE_WIDTH, height: NODE_HEIGHT };
// With these given, nothing has to be measured, so only what is in view is ever rendered.
const HANDLES: NodeHandle[] = [
  { type: "target", position: Position.Left, x: 0, y: NODE_HEIGHT / 2, width: 1, height: 1 },
  { type: "source", position: Position.Right, x: NODE_WIDTH, y: NODE_HEIGHT / 2, width: 1, height: 1 },
];
const MINIMAP_STYLE = { width: 112, height: 84 };
const LABELS_FROM_ZOOM = 0.85;
const CULLS_FROM_NODES = 60;

function flowNodes({ picture, layout }: Placed): PackageFlowNode[] {
  return picture.nodes.map((node) => ({
    id: node.name,
    type: "package",
    position: present(layout.positions.get(node.name)),
    ...SIZE,
    measured: SIZE,
    handles: HANDLES,
    data: { node },
  }));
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

/** `anchor` is the package to have in view while none is selected. */
export const Canvas = memo(function Canvas({ placed, anchor }: { placed: Placed; anchor?: string }): ReactElement {
  const nodes = useMemo(() => flowNodes(placed), [placed]);
  const edges = useMemo(() => flowEdges(placed), [placed]);
  const isClose = useViewportStore((state) => state.transform[2] >= LABELS_FROM_ZOOM);
  const bounds = useMemo(() => boxOf(placed), [placed]);
  const isAllInView = useViewportStore(({ transform: [x, y, zoom], width, height }) =>
    isInView(bounds, { x, y, zoom }, { width, height }),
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
      <Camera placed={placed} anchor={anchor} />

      {!isAllInView && (
        <MiniMap<PackageFlowNode> pannable zoomable style={MINIMAP_STYLE} nodeClassName={minimapClass} />
      )}
    </ReactFlow>
  );
});

function minimapClass({ data }: PackageFlowNode): string {
  return data.node.tone;
}
