import "./scrolling-table.css";
import type { ReactElement, ReactNode } from "react";

export function ScrollingTable({ children }: { children: ReactNode }): ReactElement {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must be able to reach it
    <div className="plan" tabIndex={0}>
      <table>{children}</table>
    </div>
  );
}
