import { formatBytes } from "../../shared/text";
import type { Outcome } from "./race";

export interface Heat {
  title: string;
  /** The first is what the others are compared with. */
  outcomes: Outcome[];
}

const HEADINGS = ["", "median", "first ÷ this", "requests", "bytes", "peak memory", "runs", "answer"];

function rowOf(outcome: Outcome, first: Outcome): string[] {
  const { name, ms, requests, bytes, peakBytes, runs, fault, isLate } = outcome;
  const ratio =
    outcome === first || outcome.hasFailed || first.hasFailed || first.isLate
      ? ""
      : `${isLate ? "< " : ""}${(first.ms / ms).toPrecision(3)}`;
  return [
    name,
    `${isLate ? "> " : ""}${Math.round(ms)} ms`,
    ratio,
    requests === undefined ? "" : String(Math.round(requests)),
    bytes === undefined ? "" : formatBytes(bytes),
    peakBytes === undefined ? "" : formatBytes(peakBytes),
    String(runs),
    isLate ? "none in time" : fault ? `NOT VALID: ${fault}` : "valid",
  ];
}

export function heatText({ title, outcomes }: Heat): string {
  const rows = [HEADINGS, ...outcomes.map((each) => rowOf(each, outcomes[0] ?? each))];
  const widths = HEADINGS.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  const padded = (cell: string, column: number): string =>
    column === 0 || column === HEADINGS.length - 1
      ? cell.padEnd(widths[column] ?? 0)
      : cell.padStart(widths[column] ?? 0);
  return [title, ...rows.map((row) => `  ${row.map(padded).join("  ")}`.trimEnd()), ""].join("\n");
}
