import { useMemo, useRef } from "react";
import type { Graph } from "../../shared/model";
import { useStore } from "../store";
import { currentConflict } from "../store/view";
import { type Picture, toPicture } from "./picture";
import {
  defaultScope,
  edgeId,
  type Framing,
  isPossible,
  type Link,
  OPENS_WHOLE_UP_TO,
  pathLinks,
  type Scope,
} from "./scope";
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
  const isIsolated = useStore((state) => state.isIsolated);
  const folds = useStore((state) => state.folds);
  const pathFolds = useStore((state) => state.pathFolds);
  const hasAllEdges = useStore((state) => state.hasAllEdges);
  const conflict = useStore(currentConflict);
  const change = useStore((state) => state.change);
  const previewed = useStore((state) => state.preview?.change);
  const broken = useBrokenLinks(false);
  const brokenAfter = useBrokenLinks(true);

  const base = useMemo(() => {
    const within = (scope: Scope): Framing => ({ graph, scope, conflict, change, broken, hasAllEdges });
    const isChosen = chosen !== undefined && isPossible(within(chosen));
    const framing = within(isChosen ? chosen : defaultScope(graph, change));
    const own = framing.scope.kind === "paths" ? pathFolds : folds;
    const picture = toPicture(framing, own);
    const subject = framing.scope.kind === "conflict" ? conflict?.title : undefined;
    const outlook = JSON.stringify([isChosen ? chosen : framing.scope.kind === "requested", tidied, hasAllEdges]);
    return { framing, picture, outlook, subject, folds: own, isPreview: false };
  }, [graph, chosen, conflict, change, broken, folds, pathFolds, hasAllEdges, tidied]);

  return useMemo(() => {
    if (previewed) {
      const scope: Scope = { kind: base.framing.scope.kind === "all" ? "all" : "changes" };
      const framing = {
        graph: previewed.after,
        scope,
        change: previewed,
        isPreview: true,
        broken: brokenAfter,
        hasAllEdges,
      };
      const isInPlace = ["all", "conflict"].includes(base.framing.scope.kind);
      const picture = toPicture(framing, folds);
      return { ...base, framing, picture, folds, isPreview: true, outlook: isInPlace ? base.outlook : "preview" };
    }
    if (!revealed || !graph.has(revealed)) return base;
    // Among many packages, paths are easier to follow by themselves.
    const isSmall = base.picture.nodes.length <= OPENS_WHOLE_UP_TO && !base.picture.pathsTo;
    if (
      isSmall &&
      !isIsolated &&
      base.framing.scope.kind !== "requested" &&
      drawsAll(base.picture, pathLinks(graph, revealed))
    )
      return base;
    const framing: Framing = { ...base.framing, scope: { kind: "paths", name: revealed } };
    const outlook = JSON.stringify([revealed, tidied, hasAllEdges]);
    return { framing, picture: toPicture(framing, pathFolds), outlook, folds: pathFolds, isPreview: false };
  }, [base, graph, folds, pathFolds, hasAllEdges, revealed, isIsolated, previewed, brokenAfter, tidied]);
}
