import "./verify.css";
import type { ReactElement } from "react";
import { distinctWarnings, type Warning } from "../../shared/model";
import { Few } from "../ui/Few";
import { Prose } from "../ui/Prose";

export function isBreak({ kind }: Warning): boolean {
  return kind === "breaks";
}

/** Heads the review of an install or a bundle. */
export function KnownBreaks({ warnings }: { warnings: readonly Warning[] }): ReactElement | null {
  const breaks = distinctWarnings(warnings.filter(isBreak));
  if (breaks.length === 0) return null;
  return (
    <section className="callout red stack known-breaks" aria-label="Known to break">
      <strong role="alert">✕ Known to break on import</strong>
      <Few items={breaks} limit={3}>
        {({ text }) => (
          <p key={text}>
            <Prose text={text} />
          </p>
        )}
      </Few>
    </section>
  );
}
