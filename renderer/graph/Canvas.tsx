import { Background, Controls, MiniMap, type NodeHandle, Position, ReactFlow, useViewportStore } from "@xyflow/react";
import { memo, type ReactElement, useEffect, useMemo } from "react";
import { present } from "../../shared/collections";
import { useStore } from "../store";
import { DependencyEdge, type DependencyFlowEdge } from "./DependencyEdge";
import { NODE_HEIGHT, NODE_WIDTH } from "./geometry";
import { type PackageFlowNode, PackageNode } from "./PackageNode";
import { edgeId, type Link, namesIn } from "./scope";
import { useCamera } from "./use-camera";
import type { Placed } from "./use-layout";

const NODE_TYPES = { package: PackageNode };
const EDGE_TYPES = { dependency: DependencyEdge };
const SIZE = { width: NODE_WIDTH, height: NODE_HEIGHT };
// With these given, nothing has to be measured, so only what is in view is ever rendered.
const HANDLES: NodeHandle[] = [
  { type: "target", position: Position.Left, x: 0, y: NODE_HEIGHT / 2, width: 1, height: 1 },
  { type: "source", position: Position.Right, x: NODE_WIDTH, y: NODE_HEIGHT / 2, width: 1, height: 1 },
];
const MINIMAP_STYLE = { width: 132, height: 92 };
const LABELS_FROM_ZOOM = 0.85;
const MINIMAP_FROM_NODES = 16;
const CULLS_FROM_NODES = 60;

interface Props {
  placed: Placed;
  selected?: string;
  /** The package to have in view while none is selected. */
  anchor?: string;
  /** The links to bring forward. The rest fade. */
  lit?: Link[];
}

export const Canvas = memo(function Canvas({ placed, selected, anchor, lit }: Props): ReactElement {
  const { picture, layout } = placed;
  const { nodes, edges } = useMemo(() => {
    const litEdges = new Set(lit?.map(edgeId));
    const litNodes = namesIn(lit ?? []);
    return {
      nodes: picture.nodes.map(
        (node): PackageFlowNode => ({
          id: node.name,
          type: "package",
          position: present(layout.positions.get(node.name)),
          ...SIZE,
          measured: SIZE,
          handles: HANDLES,
          data: { node, isSelected: node.name === selected, isFaded: lit !== undefined && !litNodes.has(node.name) },
        }),
      ),
      edges: picture.edges.map(
        (edge): DependencyFlowEdge => ({
          id: edge.id,
          type: "dependency",
          source: edge.from,
          target: edge.to,
          data: {
            edge,
            route: present(layout.routes.get(edge.id)),
            direction: layout.direction,
            emphasis: !lit ? "none" : litEdges.has(edge.id) ? "lit" : "faded",
          },
        }),
      ),
    };
  }, [picture, layout, selected, lit]);

  useCamera(placed, selected, anchor);
  const isClose = useViewportStore((state) => state.transform[2] >= LABELS_FROM_ZOOM);
  useEffect(() => useStore.setState({ drawn: placed }), [placed]);
  const { select } = useStore.getState();
  return (
    <ReactFlow
      className={isClose ? "close" : undefined}
      nodes={nodes}
      edges={edges}
      nodeTypes={NODE_TYPES}
      edgeTypes={EDGE_TYPES}
      minZoom={0.05}
      maxZoom={1.6}
      onlyRenderVisibleElements={nodes.length >= CULLS_FROM_NODES}
      nodesDraggable={false}
      nodesConnectable={false}
      nodesFocusable={false}
      edgesFocusable={false}
      elementsSelectable={false}
      zoomOnDoubleClick={false}
      disableKeyboardA11y
      attributionPosition="top-right"
      onPaneClick={() => select(undefined)}
      onEdgeClick={(_event, { source, target }) => select({ kind: "edge", from: source, to: target })}
    >
      <Background gap={20} />
      <Controls showInteractive={false} orientation="horizontal" />
      {nodes.length >= MINIMAP_FROM_NODES && (
        <MiniMap<PackageFlowNode> pannable zoomable style={MINIMAP_STYLE} nodeClassName={minimapClass} />
      )}
    </ReactFlow>
  );
});

function minimapClass({ data: { node, isSelected } }: PackageFlowNode): string {
  return isSelected ? "selected" : node.tone;
}
