import type { ReactElement, ReactNode } from "react";
import { useStore } from "../store";
import { Button } from "../ui/Button";

const VIEWS = [
  ["graph", "Graph"],
  ["tree", "Tree"],
  ["table", "Table"],
  ["upgrade", "Upgrade"],
  ["overview", "Overview"],
  ["conflicts", "Conflicts"],
] as const;

export function ViewTabs(): ReactElement {
  const current = useStore((state) => state.arrangement.view ?? "graph");
  const hasSeveral = useStore(({ graph }) => graph && !graph.isEnvironment && graph.resolution.conflicts.length > 1);
  const views = VIEWS.filter(([view]) => view !== "conflicts" || hasSeveral || view === current);
  return (
    <nav className="view-tabs" aria-label="View">
      {views.map(([view, label]) => (
        <Button key={view} aria-pressed={view === current} onClick={() => useStore.getState().arrange({ view })}>
          {label}
        </Button>
      ))}
    </nav>
  );
}

/** A view's own tools, which stand beside the tabs. */
export function ViewBar({ children }: { children: ReactNode }): ReactElement {
  return <div className="view-bar row">{children}</div>;
}
