import type { ReactElement, ReactNode } from "react";
import { classes } from "./classes";

interface Props {
  heading: string;
  /** Shown beside the heading. */
  tools?: ReactNode;
  className?: string;
  children: ReactNode;
}

export function Section({ heading, tools, className, children }: Props): ReactElement {
  return (
    <section className={classes("stack", className)} aria-label={heading}>
      <div className="row section-head">
        <h3>{heading}</h3>
        {tools}
      </div>
      {children}
    </section>
  );
}
