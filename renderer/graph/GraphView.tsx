import "@xyflow/react/dist/base.css";
import "./graph.css";
import "./package-node.css";
import { ReactFlowProvider } from "@xyflow/react";
import { LayoutGrid } from "lucide-react";
import { type ReactElement, useMemo, useRef, useState } from "react";
import type { Graph } from "../../shared/model/graph";
import { ViewBar } from "../shell/ViewBar";
import { useStore } from "../store";
import { selectedName } from "../store/view";
import { IconButton } from "../ui/IconButton";
import { Canvas } from "./Canvas";
import { KEY_HELP, onCanvasKey } from "./keys";
import type { Picture } from "./picture";
import { ScopePicker } from "./ScopePicker";
import { causeLinks, type Link, pathLinks } from "./scope";
import { useLayout } from "./use-layout";
import { drawsAll, usePicture } from "./use-picture";

export function GraphView({ graph, isShown }: { graph: Graph; isShown: boolean }): ReactElement {
  const selection = useStore((state) => state.selection);
  const selected = useStore(selectedName);
  const [tidied, setTidied] = useState(0);
  const canvas = useRef<HTMLDivElement>(null);
  const request = usePicture(graph, tidied);
  const placed = useLayout(request, canvas);
  const { framing, picture, isPreview } = request;
  const { scope, conflict } = framing;

  const isFocus = "name" in scope && scope.kind !== "paths";
  const paths = useMemo(() => (selected ? pathLinks(framing.graph, selected) : undefined), [framing.graph, selected]);
  const lit = useMemo((): Link[] | undefined => {
    if (isPreview) return undefined;
    if (selection?.kind === "edge") return [selection];
    if (paths)
      return isFocus && scope.name === selected ? undefined : [...paths, ...graph.dependenciesOf(selected ?? "")];
    return conflict && (selection?.kind === "conflict" || scope.kind === "conflict") ? causeLinks(conflict) : undefined;
  }, [graph, scope, conflict, selection, selected, paths, isPreview, isFocus]);
  const hidesPaths = selected && paths && !isPreview && !isFocus && !drawsAll(picture, paths);
  const anchor = "name" in scope ? scope.name : conflict?.package;

  return (
    <div className="view graph" inert={!isShown}>
      {isShown && (
        <ViewBar>
          <ScopePicker framing={framing} selected={selected} />
          <IconButton icon={LayoutGrid} label="Lay the graph out afresh" onClick={() => setTidied(tidied + 1)} />
        </ViewBar>
      )}
      <div
        ref={canvas}
        className="graph-canvas"
        role="application"
        aria-label={`Dependency graph. ${KEY_HELP}`}
        aria-busy={placed?.picture !== picture}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the graph is one stop, and the arrow keys move within it
        tabIndex={0}
        onKeyDown={(event) => placed && onCanvasKey(event, placed, selected)}
      >
        {placed && (
          <ReactFlowProvider>
            <Canvas placed={placed} selected={selected} anchor={anchor} lit={lit} />
          </ReactFlowProvider>
        )}
        {hidesPaths && (
          <button type="button" className="graph-offer" onClick={() => useStore.getState().reveal(selected)}>
            Show the paths to {selected}
          </button>
        )}
        {picture.nodes.length === 0 && graph.packages.size > 0 && <p className="graph-note">No package changes.</p>}
        {placed?.picture !== picture && <p className="graph-note slow">Laying out {picture.nodes.length} packages…</p>}
        <span className="unseen" role="status">
          {selected}
        </span>
      </div>
      <Legend graph={framing.graph} picture={picture} />
    </div>
  );
}

function Legend({ graph, picture: { nodes, edges } }: { graph: Graph; picture: Picture }): ReactElement {
  const hasChanges = [...nodes, ...edges].some(({ tone }) => tone === "changed" || tone === "removed");
  const shown = nodes.filter(({ name }) => graph.packages.has(name)).length;
  return (
    <ul className="legend row" aria-label="Legend">
      <li className="requested">{graph.isEnvironment ? "top level" : "you ask for it"}</li>
      <li className="conflict">{graph.isEnvironment ? "not met" : "conflict"}</li>
      {!graph.isEnvironment && <li className="overruled">overruled</li>}
      {hasChanges && <li className="changed">changed</li>}
      <li className="tally">
        {shown} of {graph.packages.size} drawn
      </li>
    </ul>
  );
}
