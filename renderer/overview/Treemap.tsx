import { type KeyboardEvent, type ReactElement, useContext, useLayoutEffect, useMemo, useRef, useState } from "react";
import type { SizeGroup } from "../../shared/model";
import { formatBytes } from "../../shared/text";
import { Button } from "../ui/Button";
import { classes } from "../ui/classes";
import { PickingContext } from "./picking";
import { CHARACTER, type Tile, tilesOf } from "./tiles";

const LINE = 15;
const [TIGHT_CHARACTER, TIGHT_LINE] = [5.9, 12];
const STEPS: Record<string, number> = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/** How many lines a name takes if it is broken only at hyphens and spaces. */
function linesOf(label: string, columns: number): number {
  let [lines, used] = [1, 0];
  for (const word of label.split(/(?<=[- ])/)) {
    const { length } = word.trimEnd();
    if (length > columns) return Infinity;
    if (used + length > columns) [lines, used] = [lines + 1, 0];
    used += word.length;
  }
  return lines;
}

/** How much of its text a tile has room for. A name is whole or absent, so no two look alike. */
function roomIn({ label, width, height, role }: Tile): "nothing" | "tight" | "name" | "both" {
  const columns = Math.floor((width - 8) / CHARACTER);
  if (role === "heading") return label.length + 8 <= columns ? "both" : "name";
  const spare = Math.floor((height - 4) / LINE) - linesOf(label, columns);
  if (spare >= 0) return spare > 0 && columns >= 6 ? "both" : "name";
  const tight = Math.floor((width - 5) / TIGHT_CHARACTER);
  const lines = label.split(/(?<=[- ])/).reduce((sum, word) => sum + Math.ceil(word.length / tight), 0);
  return tight >= 5 && Math.min(lines, linesOf(label, tight)) * TIGHT_LINE < height ? "tight" : "nothing";
}

interface Props {
  groups: readonly SizeGroup[];
  onZoom(groups: SizeGroup[]): void;
}

/** It is one stop for Tab, and the arrows move from the largest tile to the smallest. */
export function Treemap({ groups, onZoom }: Props): ReactElement {
  const { picked, pick } = useContext(PickingContext);
  const frame = useRef<HTMLDivElement>(null);
  const [{ width, height }, setSize] = useState({ width: 0, height: 0 });
  const [current, setCurrent] = useState(0);
  useLayoutEffect(() => {
    const element = frame.current;
    if (!element) return;
    const observer = new ResizeObserver(() => setSize({ width: element.clientWidth, height: element.clientHeight }));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  const tiles = useMemo(() => (width && height ? tilesOf(groups, width, height) : []), [groups, width, height]);

  function onKeyDown(event: KeyboardEvent): void {
    const step = STEPS[event.key];
    if (step === undefined) return;
    event.preventDefault();
    frame.current?.querySelectorAll("button")[current + step]?.focus();
  }
  function follow({ leadsTo }: Tile): void {
    if (typeof leadsTo === "string") pick(leadsTo);
    else {
      frame.current?.querySelector("button")?.focus();
      onZoom(leadsTo);
    }
  }
  return (
    <div ref={frame} className="treemap" role="toolbar" aria-label="Treemap of size" onKeyDown={onKeyDown}>
      {tiles.map((tile, i) => {
        const { label, bytes, owner, role, tone, x, y, leadsTo } = tile;
        const words = [`${label} ${formatBytes(bytes)}`, owner].filter(Boolean).join(", ");
        const room = roomIn(tile);
        return (
          <Button
            // By position, so that the first tile keeps the focus through a zoom.
            key={i}
            className={classes("tile", `tile-${role}`, `tone-${tone}`, {
              picked: leadsTo === picked,
              tight: room === "tight",
            })}
            style={{ left: x, top: y, width: tile.width, height: tile.height }}
            title={words}
            aria-label={role === "package" ? words : `${words}: zoom in`}
            tabIndex={i === Math.min(current, tiles.length - 1) ? 0 : -1}
            onFocus={() => setCurrent(i)}
            onClick={() => follow(tile)}
          >
            {room !== "nothing" && <b>{label}</b>} {room === "both" && <span>{formatBytes(bytes)}</span>}
          </Button>
        );
      })}
    </div>
  );
}
