import { useMemo, useRef } from "react";
import type { Graph } from "../../shared/model";
import { useStore } from "../store";
import { currentConflict } from "../store/view";
import { type Picture, toPicture } from "./picture";
import { defaultScope, edgeId, type Framing, isPossible, type Link, pathLinks, type Scope } from "./scope";
import { useBrokenLinks } from "./use-broken-links";
import type { Request } from "./use-layout";

export function drawsAll({ nodes, edges }: Picture, links: readonly Link[]): boolean {
  const drawn = new Set([...nodes.map(({ name }) => edgeId({ from: null, to: name })), ...edges.map(({ id }) => id)]);
  return links.every((link) => link.from === link.to || drawn.has(edgeId(link)));
}

/** What the graph is to show, from the result, the scope, the folds and any preview. `tidied` asks for a new layout. */
export function usePicture(graph: Graph, tidied: number, isShown: boolean): Request & { framing: Framing } {
  const chosen = useStore((state) => state.scope);
  const held = useRef<string>(undefined);
  const revealed = useStore((state) => (isShown ? state.revealed : held.current));
  held.current = revealed;
  const folds = useStore((state) => state.folds);
  const conflict = useStore(currentConflict);
  const change = useStore((state) => state.change);
  const previewed = useStore((state) => state.preview?.change);
  const broken = useBrokenLinks(false);
  const brokenAfter = useBrokenLinks(true);

  const base = useMemo(() => {
    const within = (scope: Scope): Framing => ({ graph, scope, conflict, change, broken });
    const isChosen = chosen !== undefined && isPossible(within(chosen));
    const framing = within(isChosen ? chosen : defaultScope(graph, change));
    const picture = toPicture(framing, folds);
    const subject = framing.scope.kind === "conflict" ? conflict?.title : undefined;
    const outlook = JSON.stringify([isChosen ? chosen : framing.scope.kind === "requested", tidied]);
    return { framing, picture, outlook, subject, folds, isPreview: false };
  }, [graph, chosen, conflict, change, broken, folds, tidied]);

  return useMemo(() => {
    const redrawn = (framing: Framing): typeof base => ({ ...base, framing, picture: toPicture(framing, folds) });
    if (previewed) {
      const scope: Scope = { kind: base.framing.scope.kind === "all" ? "all" : "changes" };
      const { outlook } = base;
      const isInPlace = ["all", "conflict"].includes(base.framing.scope.kind);
      const diff = redrawn({ graph: previewed.after, scope, change: previewed, isPreview: true, broken: brokenAfter });
      return { ...diff, isPreview: true, outlook: isInPlace ? outlook : "preview" };
    }
    if (!revealed || !graph.has(revealed)) return base;
    // Among hundreds of requirements, a path is easier to follow by itself.
    if (base.framing.scope.kind !== "requested" && drawsAll(base.picture, pathLinks(graph, revealed))) return base;
    const paths = redrawn({ ...base.framing, scope: { kind: "paths", name: revealed } });
    return { ...paths, outlook: JSON.stringify([revealed, tidied]), subject: undefined };
  }, [base, graph, folds, revealed, previewed, brokenAfter, tidied]);
}
