import "./table.css";
import { type ReactElement, useMemo, useState } from "react";
import type { Graph } from "../../shared/model";
import { count } from "../../shared/text";
import { AdvisoryBadge } from "../advisories/AdvisoryBadge";
import { affectedIn } from "../advisories/affected";
import { useAnswer } from "../backend/use-answer";
import { LookUp, useIsLocal } from "../environment/LookUp";
import { MOVE_SIGNS } from "../preview/change";
import { ViewBar } from "../shell/ViewBar";
import { useStore } from "../store";
import { selectedName } from "../store/view";
import { Button } from "../ui/Button";
import { classes } from "../ui/classes";
import { Cell, Rows } from "../ui/Rows";
import { Wrapped } from "../ui/Wrapped";
import { ADVISORIES, arranged, columnsFor, type TableRow } from "./columns";

const FROM_THE_INDEX = ["Newest", "Held back by"];

export function TableView({ graph }: { graph: Graph }): ReactElement {
  const selected = useStore(selectedName);
  const moves = useStore((state) => state.change?.moves);
  const question = useStore((state) => state.question);
  const isLocal = useIsLocal();
  const { answer, error, isAwaited } = useAnswer("outdated", isLocal ? undefined : question);
  const { project } = graph.resolution;
  const report = useStore((state) => state.advised?.report);
  const columns = useMemo(
    () => columnsFor(project, report !== undefined).filter(({ title }) => !isLocal || !FROM_THE_INDEX.includes(title)),
    [project, report, isLocal],
  );
  // By title, since columns come and go.
  const [filters, setFilters] = useState<Record<string, string>>({});
  const [order, setOrder] = useState({ title: "Name", isDescending: false });
  const all = useMemo(() => {
    const behind = new Map(answer?.map((each) => [each.name, each]));
    return graph.resolution.packages.map((each): TableRow => {
      const outdated = behind.get(each.name);
      return {
        package: each,
        dependents: graph.neededBy(each.name).length,
        outdated: outdated?.version === each.version ? outdated : undefined,
        advisories: affectedIn(report, each.name, each.version)?.advisories,
      };
    });
  }, [graph, answer, report]);
  const rows = useMemo(() => {
    const titles = columns.map(({ title }) => title);
    const texts = titles.map((title) => filters[title] ?? "");
    return arranged(all, texts, { ...order, column: titles.indexOf(order.title) }, columns);
  }, [all, filters, order, columns]);
  const unchecked = new Map(report?.unchecked.map(({ name, reason }) => [name, reason]));
  const clashing = new Set(graph.resolution.conflicts.map((conflict) => conflict.package));

  const layout: Record<string, string> = {
    "--columns": columns.map(({ width }) => width).join(" "),
    "--least": `${columns.length * 88 + 36}px`,
  };
  const header = (
    <Cell role="rowgroup" className="table-head">
      <Cell role="row" aria-rowindex={1}>
        {columns.map(({ title, isNumeric }) => {
          const isSorted = order.title === title;
          const isDescending = isSorted ? !order.isDescending : Boolean(isNumeric);
          return (
            <Cell
              key={title}
              role="columnheader"
              className={classes({ numeric: isNumeric })}
              aria-sort={!isSorted ? undefined : order.isDescending ? "descending" : "ascending"}
            >
              <Button onClick={() => setOrder({ title, isDescending })}>
                {title}
                <span aria-hidden>{isSorted && (order.isDescending ? " ↓" : " ↑")}</span>
              </Button>
            </Cell>
          );
        })}
      </Cell>
      <Cell role="row" aria-rowindex={2}>
        {columns.map(({ title, example }) => (
          <Cell key={title}>
            <input
              aria-label={`Filter by ${title.toLowerCase()}`}
              placeholder={example}
              value={filters[title] ?? ""}
              onChange={({ target }) => setFilters({ ...filters, [title]: target.value })}
            />
          </Cell>
        ))}
      </Cell>
    </Cell>
  );
  return (
    <div className="view table" style={layout}>
      <ViewBar>
        <LookUp />
        <small className="clip" role="status" title={error}>
          {isAwaited && "Looking up the newest releases… "}
          {error && `Newest releases are unknown: ${error} `}
          {rows.length < all.length && `${rows.length} of `}
          {count(all.length, "package")}
        </small>
      </ViewBar>
      <Rows
        kind="grid"
        label="Packages"
        order={JSON.stringify([order, filters])}
        header={header}
        headerRows={2}
        rows={rows}
        isSelected={(row) => row.package.name === selected}
        onChoose={(row) => useStore.getState().reveal(row.package.name)}
      >
        {(row) =>
          columns.map(({ title, text, isNumeric }, column) => {
            const { name, requested } = row.package;
            if (title === ADVISORIES.title)
              return (
                <Cell key={title} className="clip" title={unchecked.get(name)}>
                  {row.advisories && <AdvisoryBadge advisories={row.advisories} />}
                  {unchecked.has(name) && <small>not checked</small>}
                </Cell>
              );
            const move = column === 1 ? moves?.get(name) : undefined;
            const isBeside = title === "Locked" || title === "Installed";
            const differs = isBeside && text(row) !== row.package.version && !row.package.file?.source;
            const isClash = column === 0 && clashing.has(name);
            const content = column === 0 ? <Wrapped text={`${isClash ? "✕ " : ""}${name}`} /> : text(row);
            return (
              <Cell
                key={title}
                className={classes("clip", {
                  numeric: isNumeric,
                  move,
                  differs,
                  error: isClash,
                  requested: column === 0 && requested,
                })}
                title={title === "Held back by" ? row.outdated?.heldBy.map((each) => each.text).join("\n") : text(row)}
              >
                {move && `${MOVE_SIGNS[move.change]} `}
                {differs && (text(row) ? "≠ " : "— ")}
                {content || (title === "Newest" && answer && !isAwaited && <small>same</small>)}
              </Cell>
            );
          })
        }
      </Rows>
      {rows.length === 0 && <p className="view-note">No package matches these filters.</p>}
    </div>
  );
}
