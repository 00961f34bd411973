import type { KeyboardEvent } from "react";
import { useStore } from "../store";
import type { Point } from "./geometry";
import type { Placed } from "./use-layout";

const ARROWS: Record<string, Point> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

/** The nearest node in a direction, preferring one that an edge leads to. With none selected, the top left one. */
function neighbour({ picture, layout }: Placed, name: string | undefined, arrow: Point): string | undefined {
  const from = picture.nodes.some((node) => node.name === name) ? layout.boxes.get(name ?? "") : undefined;
  const linked = new Set(
    picture.edges.flatMap((edge) => (edge.from === name ? edge.to : edge.to === name ? edge.from : [])),
  );
  const isAlongLayers = (layout.direction === "RIGHT") === (arrow.x !== 0);
  const cost = (other: string): number => {
    const { x = 0, y = 0 } = layout.boxes.get(other) ?? {};
    if (!from) return x + y;
    const ahead = (x - from.x) * arrow.x + (y - from.y) * arrow.y;
    const aside = Math.abs((x - from.x) * arrow.y + (y - from.y) * arrow.x);
    return ahead < 1 ? Infinity : (ahead + 3 * aside) / (isAlongLayers && linked.has(other) ? 100 : 1);
  };
  const costs = picture.nodes.map((node) => cost(node.name));
  const least = Math.min(...costs);
  return least < Infinity ? picture.nodes[costs.indexOf(least)]?.name : undefined;
}

export const KEY_HELP = "Arrow keys move between packages, + unfolds, − folds, and Enter shows the paths.";

export function onCanvasKey(event: KeyboardEvent<HTMLElement>, placed: Placed, selected: string | undefined): void {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const { select, setFold, showPaths } = useStore.getState();
  const arrow = ARROWS[event.key];
  const name = arrow && neighbour(placed, selected, arrow);
  if (name) select({ kind: "package", name });
  else if (selected && ["+", "=", "-"].includes(event.key)) setFold(selected, event.key !== "-");
  else if (selected && event.key === "Enter" && event.target === event.currentTarget) showPaths(selected);
  else if (!arrow) return;
  event.preventDefault();
  // A node that was clicked holds the focus, and is removed once it is out of view.
  event.currentTarget.focus();
}
