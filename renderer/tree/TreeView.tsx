import "./tree.css";
import { ChevronDown, ChevronRight, ChevronsDownUp, ChevronsUpDown } from "lucide-react";
import { type ReactElement, useEffect, useMemo, useState } from "react";
import type { Graph } from "../../shared/model";
import { readableSpecifier } from "../../shared/packaging";
import { StatePill } from "../package/PackageLink";
import { moveCaption } from "../preview/change";
import { ViewBar } from "../shell/ViewBar";
import { useStore } from "../store";
import { selectedName } from "../store/view";
import { IconButton } from "../ui/IconButton";
import { Rows } from "../ui/Rows";
import { Wrapped } from "../ui/Wrapped";
import { Outline, type TreeRow } from "./rows";

const OPENS_WHOLE_UP_TO = 60;

export function TreeView({ graph }: { graph: Graph }): ReactElement {
  const selected = useStore(selectedName);
  const moves = useStore((state) => state.change?.moves);
  const [reverse, setReverse] = useState(false);
  const [filter, setFilter] = useState("");
  const [opened, setOpened] = useState<ReadonlySet<string>>();
  const outline = useMemo(() => new Outline(graph, reverse, filter), [graph, reverse, filter]);
  const nearest = useMemo(() => outline.nearestKeys(), [outline]);
  const open = useMemo(
    () => opened ?? new Set(graph.packages.size <= OPENS_WHOLE_UP_TO ? nearest.values() : []),
    [opened, graph, nearest],
  );
  const rows = useMemo(() => outline.rows(open), [outline, open]);

  // A package that was selected elsewhere is brought into view, once: closing its branch must not open it again.
  useEffect(() => {
    const names = rows.some(({ name }) => name === selected) ? undefined : nearest.get(selected ?? "")?.split(" ");
    if (names) setOpened(new Set([...open, ...names.map((_, i) => names.slice(0, i).join(" "))]));
  }, [selected, nearest]);

  const toggle = ({ key, isOpen }: TreeRow): void =>
    setOpened(new Set(isOpen ? [...open].filter((each) => each !== key) : [...open, key]));

  function onKey(key: string, row: TreeRow, moveTo: (index: number) => void): boolean {
    if (key === "ArrowRight" && row.isOpen) moveTo(rows.indexOf(row) + 1);
    else if (key === "ArrowLeft" && !row.isOpen && row.above.length)
      moveTo(rows.findIndex((each) => each.key === row.above.join(" ")));
    else if (row.children && (key === "Enter" || key === (row.isOpen ? "ArrowLeft" : "ArrowRight"))) toggle(row);
    else return false;
    return true;
  }

  return (
    <div className="view tree">
      <ViewBar>
        <input
          aria-label="Start from packages named"
          placeholder="Start from…"
          value={filter}
          onChange={(event) => setFilter(event.target.value)}
        />
        <label className="row">
          <input
            type="checkbox"
            checked={reverse}
            onChange={(event) => {
              setReverse(event.target.checked);
              setOpened(undefined);
            }}
          />
          Reversed
        </label>
        <span className="row tight">
          <IconButton
            icon={ChevronsUpDown}
            label="Open each package once"
            onClick={() => setOpened(new Set(nearest.values()))}
          />
          <IconButton icon={ChevronsDownUp} label="Close all" onClick={() => setOpened(new Set())} />
        </span>
      </ViewBar>
      <div className="tree-head" aria-hidden>
        <span className="gap">{reverse ? "Package, and what needs it" : "Package"}</span>
        <span className="required">{reverse ? "Requires" : "Required"}</span>
        <span className="chosen">{graph.isEnvironment ? "Installed" : "Chosen"}</span>
      </div>
      {rows.length === 0 && <p className="view-note">No package matches “{filter}”.</p>}
      {rows.length > 0 && (
        <Rows
          kind="tree"
          label="Dependency tree"
          order={`${reverse} ${filter}`}
          rows={rows}
          isSelected={({ name }) => name === selected}
          onChoose={({ name }) => useStore.getState().reveal(name)}
          onKey={onKey}
          attributesOf={(row) => ({
            "aria-level": row.above.length + 1,
            "aria-posinset": row.position,
            "aria-setsize": row.siblings,
            "aria-expanded": row.children ? row.isOpen : undefined,
            onDoubleClick: () => toggle(row),
          })}
        >
          {(row) => {
            const { name, above, children, isOpen, isCycle, required, state } = row;
            const move = moves?.get(name);
            const version = move
              ? moveCaption(move)
              : (graph.packages.get(name)?.version ?? (graph.isEnvironment ? "missing" : "none"));
            const Chevron = isOpen ? ChevronDown : ChevronRight;
            return (
              <>
                <span className="tree-name gap">
                  <span className="tree-indent" style={{ width: above.length * 18 }} />
                  <span
                    className="tree-toggle"
                    aria-hidden
                    onClick={() => toggle(row)}
                    onDoubleClick={(event) => event.stopPropagation()}
                  >
                    {children > 0 && <Chevron size={15} />}
                  </span>
                  <span className="clip" title={name}>
                    <Wrapped text={name} />
                  </span>
                  {children > 0 && !isOpen && <small>{children}</small>}
                  {isCycle && <span className="pill">↻ cycle</span>}
                  <StatePill state={state} />
                </span>
                <code className="required clip muted" title={readableSpecifier(required)}>
                  {readableSpecifier(required) || (above.length ? "any" : "")}
                </code>
                <code className={move ? "chosen clip move" : "chosen clip"} title={version}>
                  {version}
                </code>
              </>
            );
          }}
        </Rows>
      )}
    </div>
  );
}
