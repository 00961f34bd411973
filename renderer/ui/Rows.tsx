import "./rows.css";
import { defaultRangeExtractor, useVirtualizer } from "@tanstack/react-virtual";
import {
  type HTMLAttributes,
  type KeyboardEvent,
  type ReactElement,
  type ReactNode,
  useEffect,
  useId,
  useRef,
  useState,
} from "react";
import { present, unique } from "../../shared/collections";
import { classes } from "./classes";

const ROW_HEIGHT = 28;
const ROW_ROLES = { tree: "treeitem", grid: "row", listbox: "option" };

interface Props<T> {
  kind: keyof typeof ROW_ROLES;
  label: string;
  rows: readonly T[];
  /** Stays in view above the rows, and is `headerRows` high. */
  header?: ReactNode;
  headerRows?: number;
  /** Names how the rows are sorted or filtered. When it changes, they are shown from the top. */
  order?: string;
  isSelected?(row: T): boolean;
  /** By a click, Enter, or moving to it. */
  onChoose?(row: T): void;
  /** Returns whether it used the key. */
  onKey?(key: string, row: T, moveTo: (index: number) => void): boolean;
  attributesOf?(row: T): HTMLAttributes<HTMLDivElement>;
  children(row: T): ReactNode;
}

/** A list of any length that renders only what is in view. It is one tab stop, and the arrow keys move within it. */
export function Rows<T>(props: Props<T>): ReactElement {
  const {
    kind,
    label,
    rows,
    header,
    headerRows = 0,
    order,
    isSelected,
    onChoose,
    onKey,
    attributesOf,
    children,
  } = props;
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const [wanted, setWanted] = useState(-1);
  const own = rows[wanted];
  const selected = isSelected && !(own && isSelected(own)) ? rows.findIndex(isSelected) : -1;
  const cursor = selected >= 0 ? selected : Math.min(wanted, rows.length - 1);
  const virtualizer = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 4,
    scrollMargin: headerRows * ROW_HEIGHT,
    scrollPaddingStart: headerRows * ROW_HEIGHT,
    rangeExtractor: (range) => unique([...defaultRangeExtractor(range), Math.max(cursor, 0)]).sort((a, b) => a - b),
  });
  const isFarOff = (): boolean => {
    const { startIndex = 0, endIndex = 0 } = virtualizer.range ?? {};
    return cursor !== wanted && (cursor < startIndex || cursor > endIndex);
  };
  const lastOrder = useRef(order);
  useEffect(() => {
    if (lastOrder.current !== order) scroller.current?.scrollTo({ top: 0 });
    else if (cursor >= 0) virtualizer.scrollToIndex(cursor, { align: isFarOff() ? "center" : "auto" });
    lastOrder.current = order;
  }, [cursor, order, virtualizer]);

  function moveTo(index: number): void {
    const within = Math.max(0, Math.min(index, rows.length - 1));
    const row = rows[within];
    setWanted(within);
    if (row) onChoose?.(row);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const isForRows = event.target === event.currentTarget && !event.ctrlKey && !event.metaKey && !event.altKey;
    if (!isForRows) return;
    const page = Math.floor(event.currentTarget.clientHeight / ROW_HEIGHT) - headerRows - 1;
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      Home: -Infinity,
      End: Infinity,
      Enter: 0,
      " ": 0,
    };
    const [row, step] = [rows[cursor], steps[event.key]];
    const isUsed = row !== undefined && onKey?.(event.key, row, moveTo);
    if (!isUsed && step !== undefined) moveTo(cursor + step);
    if (isUsed || step !== undefined) event.preventDefault();
  }

  const container = {
    role: kind,
    "aria-label": label,
    "aria-rowcount": kind === "grid" ? rows.length + headerRows : undefined,
    "aria-activedescendant": cursor >= 0 ? `${id}-${cursor}` : undefined,
    tabIndex: 0,
    onKeyDown,
  };
  return (
    <div ref={scroller} className="rows" {...container}>
      {header}
      <div
        className="rows-body"
        role={kind === "grid" ? "rowgroup" : "none"}
        style={{ height: rows.length * ROW_HEIGHT }}
      >
        {virtualizer.getVirtualItems().map(({ index }) => {
          const row = present(rows[index]);
          const given = attributesOf?.(row);
          const attributes = {
            ...given,
            role: ROW_ROLES[kind],
            "aria-selected": isSelected?.(row),
            "aria-rowindex": kind === "grid" ? index + headerRows + 1 : undefined,
            className: classes("rows-item", given?.className, { cursor: index === cursor }),
            onClick: () => moveTo(index),
          };
          return (
            <div key={index} id={`${id}-${index}`} style={{ top: index * ROW_HEIGHT }} {...attributes}>
              {children(row)}
            </div>
          );
        })}
      </div>
    </div>
  );
}

/** A cell of a row in a grid. */
export function Cell({ role = "gridcell", ...attributes }: HTMLAttributes<HTMLDivElement>): ReactElement {
  return <div {...attributes} role={role} />;
}
