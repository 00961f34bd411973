import { useMemo } from "react";
import type { Graph } from "../../shared/model";
import { useStore } from "../store";
import { allRules } from "../store/view";
import { packageRows, type Row } from "./claims";

/** Everyone who limits a package in the result that is on show. */
export function usePackageRows(graph: Graph | undefined, name: string | undefined): Row[] {
  const solved = useStore((state) => state.solved);
  const own = useStore((state) => state.question?.draft.rules);
  return useMemo(() => {
    if (!graph || !solved || !name) return [];
    return packageRows(graph, name, solved.constraints, allRules(own ?? [], solved));
  }, [graph, name, solved, own]);
}
