import type { ReactElement } from "react";
import { describeProgress } from "../../shared/model/progress";
import { useStore } from "../store";

/** Fills the canvas until there is a graph, and after that speaks up only when the graph is out of date. */
export function SolveBanner(): ReactElement | null {
  const status = useStore((state) => state.status);
  const hasGraph = useStore((state) => state.graph !== undefined);
  const { reload, cancelSolve } = useStore.getState();
  if (status.kind === "idle" || status.kind === "fixing" || (status.kind === "running" && hasGraph)) return null;
  if (status.kind === "running") {
    return (
      <div className="solve-banner alone stack">
        <h2>Resolving…</h2>
        <progress aria-label="Resolving" />
        <p className="muted">{status.progress ? describeProgress(status.progress) : "Reading the index"}</p>
        <button type="button" onClick={cancelSolve}>
          Cancel
        </button>
      </div>
    );
  }
  return (
    <div className={`solve-banner stack ${hasGraph ? "" : "alone"}`} role="alert">
      <h2>{status.kind === "failed" ? "This could not be resolved" : "Cancelled"}</h2>
      {status.kind === "failed" && <p className="callout red">{status.message}</p>}
      {hasGraph && <p className="muted">The graph shows the last result.</p>}
      <button type="button" onClick={reload}>
        Try again
      </button>
    </div>
  );
}
