import "./log.css";
import type { ReactElement } from "react";

/** What a program printed. It opens at its last lines, where the cause of a failure is. */
export function Log({ label, text }: { label: string; text: string }): ReactElement {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must be able to reach it
    <pre className="log" role="log" aria-label={label} tabIndex={0} ref={showEnd}>
      {text}
    </pre>
  );
}

function showEnd(log: HTMLElement | null): void {
  log?.scrollTo(0, log.scrollHeight);
}
