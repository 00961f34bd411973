import "@xyflow/react/dist/base.css";
import "./graph.css";
import "./package-node.css";
import { LayoutGrid } from "lucide-react";
import { type ReactElement, useMemo, useRef, useState } from "react";
import type { Graph } from "../../shared/model";
import { ViewBar } from "../shell/ViewBar";
import { useStore } from "../store";
import { selectedName } from "../store/view";
import { Button } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { Canvas } from "./Canvas";
import { EmphasisContext } from "./emphasis";
import { Footer } from "./Footer";
import { fitOf, SMALLEST_WHOLE_ZOOM } from "./geometry";
import { KEY_HELP, onCanvasKey } from "./keys";
import type { PictureEdge } from "./picture";
import { ScopePicker } from "./ScopePicker";
import { causeLinks, edgeId, type Link, namesIn, pathLinks, stepsTo } from "./scope";
import { useLayout } from "./use-layout";
import { drawsAll, usePicture } from "./use-picture";
import { boxOf, subjectOf } from "./viewport";

export function GraphView({ graph, isShown }: { graph: Graph; isShown: boolean }): ReactElement {
  // Behind another view it does not follow the selection, which would only slow that view down.
  const selection = useStore((state) => (isShown ? state.selection : undefined));
  const selected = useStore((state) => (isShown ? selectedName(state) : undefined));
  const [tidied, setTidied] = useState(0);
  const canvas = useRef<HTMLDivElement>(null);
  const request = usePicture(graph, tidied, isShown);
  const placed = useLayout(request, canvas);
  const { framing, picture, isPreview } = request;
  const { scope, conflict } = framing;

  const isFocus = "name" in scope && scope.kind !== "paths";
  const paths = useMemo(() => (selected ? stepsTo(framing.graph, selected) : undefined), [framing.graph, selected]);
  const lit = useMemo((): Link[] | undefined => {
    if (isPreview) return undefined;
    if (selection?.kind === "edge") return [selection];
    if (paths)
      return isFocus && scope.name === selected ? undefined : [...paths, ...graph.dependenciesOf(selected ?? "")];
    return conflict && (selection?.kind === "conflict" || scope.kind === "conflict") ? causeLinks(conflict) : undefined;
  }, [graph, scope, conflict, selection, selected, paths, isPreview, isFocus]);
  const emphasis = useMemo(
    () => ({ selected, lit: lit && new Set([...namesIn(lit), ...lit.map(edgeId)]) }),
    [selected, lit],
  );
  const hidesPaths = useMemo(() => {
    if (!selected || isPreview || isFocus || picture.pathsTo === selected || placed?.picture !== picture) return false;
    const lacksLabel = ({ id, to, label }: PictureEdge): boolean =>
      to === selected && label !== "" && !placed.layout.routes.get(id)?.label;
    const links = pathLinks(framing.graph, selected);
    const isSpread = fitOf(boxOf(placed, [...namesIn(links)]), placed.canvas) < SMALLEST_WHOLE_ZOOM;
    return isSpread || !drawsAll(picture, links) || picture.edges.some(lacksLabel);
  }, [framing.graph, picture, placed, selected, isPreview, isFocus]);
  const revealed = useStore((state) => state.revealed);
  const edgeEnd = selection?.kind === "edge" && selection.from === revealed ? selection.to : undefined;
  const anchor = selected ?? edgeEnd ?? ("name" in scope ? scope.name : isPreview ? undefined : conflict?.package);
  const subject = useMemo(() => {
    const asked = paths && lit ? paths : lit;
    return subjectOf(picture, asked && namesIn(asked), anchor);
  }, [picture, paths, lit, anchor]);
  // The picture that is about to go is left as it is.
  const shown = useRef({ emphasis, subject });
  if (placed?.picture === picture) shown.current = { emphasis, subject };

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
        <EmphasisContext value={shown.current.emphasis}>
          {placed && <Canvas placed={placed} subject={shown.current.subject} />}
        </EmphasisContext>
        {hidesPaths && selected && (
          <Button className="graph-offer" onClick={() => useStore.getState().showPaths(selected)}>
            Show the paths to {selected}
          </Button>
        )}
        {picture.nodes.length === 0 && graph.packages.size > 0 && <p className="graph-note">No package changes.</p>}
        {placed?.picture !== picture && <p className="graph-note slow">Laying out {picture.nodes.length} packages…</p>}
        <span className="unseen" role="status">
          {selected}
        </span>
      </div>
      <Footer graph={framing.graph} picture={picture} />
    </div>
  );
}
