import type { ReactElement } from "react";
import { groupBy } from "../../shared/collections";
import { type Cell, describeCell, differingPackages, type Matrix, versionIn } from "../../shared/model";
import { describeStatus, STATUS_MARKS } from "../../shared/reports";
import { ScrollingTable } from "../ui/ScrollingTable";
import { Obstacles } from "./Obstacles";

const TONES = { ready: "green", gaps: "amber", conflict: "red", failed: "red" };

interface Props {
  matrix: Matrix;
  /** The cells that are not to be bundled. */
  skipped: string[];
  onSkip(skipped: string[]): void;
}

export function MatrixView({ matrix, skipped, onSkip }: Props): ReactElement {
  const { cells } = matrix;
  const rows = [...groupBy(cells, ({ target }) => target.name).values()];
  const flavours = rows[0]?.map(({ flavour }) => flavour ?? "Bundle") ?? [];
  const toggle = ({ id }: Cell): void =>
    onSkip(skipped.includes(id) ? skipped.filter((each) => each !== id) : [...skipped, id]);
  return (
    <>
      <ScrollingTable headings={["Target", ...flavours]}>
        {rows.map((row) => (
          <tr key={row[0]?.id}>
            <td>{row[0]?.target.label}</td>
            {row.map((cell) => (
              <td key={cell.id}>
                <div className="row">
                  {cells.length > 1 && (
                    <input
                      type="checkbox"
                      aria-label={`Bundle ${describeCell(cell)}`}
                      disabled={cell.status !== "ready"}
                      checked={cell.status === "ready" && !skipped.includes(cell.id)}
                      onChange={() => toggle(cell)}
                    />
                  )}
                  <span className={`pill ${TONES[cell.status]}`}>
                    {STATUS_MARKS[cell.status]} {describeStatus(cell)}
                  </span>
                </div>
              </td>
            ))}
          </tr>
        ))}
      </ScrollingTable>
      <Obstacles matrix={matrix} />
      <Versions matrix={matrix} />
    </>
  );
}

function Versions({ matrix }: { matrix: Matrix }): ReactElement | null {
  const names = differingPackages(matrix);
  const { cells } = matrix;
  if (names.length === 0) return cells.length > 1 ? <p className="muted">No package differs in version.</p> : null;
  const columns = cells.map(({ flavour, target }) => (
    <>
      {flavour && <div>{flavour}</div>}
      {target.name}
    </>
  ));
  return (
    <section className="stack">
      <h3>Versions that differ</h3>
      <ScrollingTable headings={["Package", ...columns]}>
        {names.map((name) => (
          <tr key={name}>
            <td>{name}</td>
            {cells.map((cell) => (
              <td key={cell.id}>
                <code>{versionIn(cell, name) ?? "–"}</code>
              </td>
            ))}
          </tr>
        ))}
      </ScrollingTable>
    </section>
  );
}
