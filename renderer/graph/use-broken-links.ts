import { useMemo } from "react";
import { useStore } from "../store";
import { toBreaks, useBreaks } from "../verify/breaks";
import { edgeId, type Link } from "./scope";

/** The edges along which an import fails. It is a new list only when they change, since each one redraws the graph. */
export function useBrokenLinks(inPreview: boolean): Link[] {
  const breaks = useBreaks();
  const moves = useStore((state) => (inPreview ? state.preview?.change?.moves : undefined));
  const ofFix = useStore(({ preview, gathered }) => (inPreview ? gathered.get(preview?.subject ?? "") : undefined));
  const lasting = breaks.filter(({ from, to }) => !moves?.has(from) && !moves?.has(to));
  const links = [...lasting, ...toBreaks([ofFix])].map(({ from, to }) => ({ from, to }));
  return useMemo(() => links, [links.map(edgeId).join()]);
}
