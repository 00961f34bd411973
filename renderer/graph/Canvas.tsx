import { Background, Controls, ReactFlow, useReactFlow, useViewportStore } from "@xyflow/react";
import { type ReactElement, useEffect, useMemo, useRef } from "react";
import { present } from "../../shared/collections";
import type { Dependency } from "../../shared/model/resolution";
import { useStore } from "../store";
import { DependencyEdge, type DependencyFlowEdge } from "./DependencyEdge";
import { NODE_HEIGHT, NODE_WIDTH } from "./layout";
import { type PackageFlowNode, PackageNode } from "./PackageNode";
import { edgeId } from "./picture";
import type { Placed } from "./use-layout";
import { frame } from "./viewport";

const NODE_TYPES = { package: PackageNode };
const EDGE_TYPES = { dependency: DependencyEdge };
const SIZE = { width: NODE_WIDTH, height: NODE_HEIGHT };

interface Props extends Placed {
  selected?: string;
  /** The links to bring forward. The rest fade. */
  lit?: Pick<Dependency, "from" | "to">[];
}

export function Canvas({ picture, layout, selected, lit }: Props): ReactElement {
  const { nodes, edges } = useMemo(() => {
    const litEdges = new Set(lit?.map(({ from, to }) => edgeId(from, to)));
    const litNodes = new Set(lit?.flatMap(({ from, to }) => [from, to]));
    const fades = lit !== undefined && picture.edges.length > 0;
    return {
      nodes: picture.nodes.map(
        (node): PackageFlowNode => ({
          id: node.name,
          type: "package",
          position: present(layout.positions.get(node.name)),
          ...SIZE,
          measured: SIZE,
          data: { node, isSelected: node.name === selected, isFaded: fades && !litNodes.has(node.name) },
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
            ...present(layout.routes.get(edge.id)),
            emphasis: !fades ? "none" : litEdges.has(edge.id) ? "lit" : "faded",
          },
        }),
      ),
    };
  }, [picture, layout, selected, lit]);

  const { setViewport } = useReactFlow();
  const width = useViewportStore((state) => state.width);
  const height = useViewportStore((state) => state.height);
  const anchor = useRef<string>(undefined);
  anchor.current = selected ?? picture.nodes.find(({ tone }) => tone === "conflict")?.name;
  useEffect(() => {
    if (width && height) setViewport(frame(layout, { width, height }, anchor.current));
  }, [layout, width, height, setViewport]);

  return (
    <ReactFlow
      nodes={nodes}
      edges={edges}
      nodeTypes={NODE_TYPES}
      edgeTypes={EDGE_TYPES}
      minZoom={0.1}
      nodesDraggable={false}
      nodesConnectable={false}
      nodesFocusable={false}
      edgesFocusable={false}
      elementsSelectable={false}
      onPaneClick={() => useStore.getState().select(undefined)}
    >
      <Background gap={20} />
      <Controls showInteractive={false} />
    </ReactFlow>
  );
}
