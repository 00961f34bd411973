import { useLayoutEffect, useRef } from "react";
import type { Source } from "../../shared/protocol/schemas";
import { useStore } from "../store";

/** Fewer than this read better one at a time, each with its picture. */
const MANY_CONFLICTS = 4;

/** Opens a project that has many conflicts on their table, and leaves that when there are none. */
export function useOpeningView(source: Source): void {
  const total = useStore(({ graph, solved }) =>
    !graph || solved?.isProvisional ? undefined : graph.isEnvironment ? 0 : graph.resolution.conflicts.length,
  );
  const isShown = useStore((state) => state.arrangement.view === "conflicts");
  const hasOpened = useRef(false);
  // Saving a new list gives it another source, but it keeps its graph.
  useLayoutEffect(() => {
    if (!useStore.getState().graph) hasOpened.current = false;
  }, [source]);
  useLayoutEffect(() => {
    const { arrange, lastingView = "graph" } = useStore.getState();
    const isOpening = total !== undefined && !hasOpened.current;
    if (isOpening) hasOpened.current = true;
    if (isOpening && total >= MANY_CONFLICTS) arrange({ view: "conflicts" });
    else if (isShown && (!total || isOpening)) arrange({ view: lastingView });
  }, [total, isShown, source]);
}
