import "./scrolling-table.css";
import type { ReactElement, ReactNode } from "react";

interface Props {
  headings: readonly ReactNode[];
  /** Heads a last column, of sizes. */
  sizeHeading?: string;
  /** The rows. */
  children: ReactNode;
}

export function ScrollingTable({ headings, sizeHeading, children }: Props): ReactElement {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must be able to reach it
    <div className="plan" tabIndex={0}>
      <table>
        <thead>
          <tr>
            {headings.map((heading, i) => (
              <th key={i}>{heading}</th>
            ))}
            {sizeHeading && <th className="size">{sizeHeading}</th>}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}
