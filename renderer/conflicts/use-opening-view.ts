import { useLayoutEffect, useRef } from "react";
import { useStore } from "../store";

/** Fewer than this read better one at a time, each with its picture. */
const MANY_CONFLICTS = 4;

/** Opens a project that has many conflicts on their table, and leaves that when there are none. */
export function useOpeningView(): void {
  const total = useStore(({ graph, solved }) =>
    !graph || solved?.isProvisional ? undefined : graph.isEnvironment ? 0 : graph.resolution.conflicts.length,
  );
  const isShown = useStore((state) => state.arrangement.view === "conflicts");
  const hasOpened = useRef(false);
  useLayoutEffect(() => {
    const { arrange, lastingView = "graph" } = useStore.getState();
    const isOpening = total !== undefined && !hasOpened.current;
    // There is no graph between one project and the next.
    hasOpened.current = total !== undefined;
    if (isOpening && total >= MANY_CONFLICTS) arrange({ view: "conflicts" });
    else if (isShown && !total) arrange({ view: lastingView });
  }, [total, isShown]);
}
