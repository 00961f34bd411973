import "@xyflow/react/dist/base.css";
import "./graph.css";
import { ReactFlowProvider } from "@xyflow/react";
import { type ReactElement, useMemo } from "react";
import type { Graph } from "../../shared/model/graph";
import { useStore } from "../store";
import { currentConflict, type Scope, selectedName } from "../store/view";
import { Canvas } from "./Canvas";
import { DRAWS_WHOLE_UP_TO, defaultScope, linksAround, linksOf, toPicture } from "./picture";
import { useLayout } from "./use-layout";

export function GraphView({ graph }: { graph: Graph }): ReactElement {
  const { setScope } = useStore.getState();
  const chosen = useStore((state) => state.scope);
  const selected = useStore(selectedName);
  const conflict = useStore(currentConflict);
  const hasSelection = useStore((state) => state.selection !== undefined);
  const canDrawAll = graph.packages.size <= DRAWS_WHOLE_UP_TO;

  const { scope, picture } = useMemo(() => {
    const isPossible = (each: Scope): boolean =>
      each.kind === "package"
        ? graph.dependentsOf(each.name).length > 0
        : { all: canDrawAll, requested: true, conflict: conflict !== undefined }[each.kind];
    const wanted = chosen && isPossible(chosen) ? chosen : defaultScope(graph);
    const drawn = toPicture(graph, wanted, conflict);
    if (!selected || drawn.nodes.some(({ name }) => name === selected)) return { scope: wanted, picture: drawn };
    const around: Scope = { kind: "package", name: selected };
    return { scope: around, picture: toPicture(graph, around, conflict) };
  }, [graph, chosen, selected, conflict, canDrawAll]);

  const lit = useMemo(() => {
    if (selected) return linksAround(graph, selected);
    return hasSelection && conflict ? linksOf(conflict) : undefined;
  }, [graph, selected, conflict, hasSelection]);

  const placed = useLayout(picture);
  const focus = scope.kind === "package" ? scope.name : selected;
  const scopes: [Scope, string, boolean][] = [
    [{ kind: "all" }, canDrawAll ? "everything" : "everything (too large)", canDrawAll],
    [{ kind: "requested" }, "your requirements", true],
    [{ kind: "conflict" }, "around the conflict", conflict !== undefined],
    [{ kind: "package", name: focus ?? "" }, `around ${focus ?? "the selected package"}`, focus !== undefined],
  ];
  return (
    <div className="graph">
      <div className="graph-bar row spread">
        <Legend />
        <select
          aria-label="Part of the graph"
          value={scope.kind}
          onChange={(event) => setScope(scopes[event.target.selectedIndex]?.[0])}
        >
          {scopes.map(([{ kind }, label, enabled]) => (
            <option key={kind} value={kind} disabled={!enabled}>
              Show: {label}
            </option>
          ))}
        </select>
      </div>
      <div className="graph-canvas" aria-busy={!placed?.isCurrent}>
        {placed && (
          <ReactFlowProvider>
            <Canvas {...placed} selected={selected} lit={lit} />
          </ReactFlowProvider>
        )}
        {picture.nodes.length === 0 && (
          <p className="graph-note">No requirement applies to this target. Add one on the left.</p>
        )}
        {!placed?.isCurrent && <p className="graph-note slow">Laying out the graph…</p>}
      </div>
    </div>
  );
}

function Legend(): ReactElement {
  return (
    <ul className="legend row wrap">
      <li className="requested">you ask for it</li>
      <li className="conflict">conflict</li>
      <li className="overruled">overruled</li>
    </ul>
  );
}
