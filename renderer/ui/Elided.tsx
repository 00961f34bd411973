import type { ReactElement } from "react";

const TAIL = 7;

/** Cut in the middle where it does not fit, since the packages of one family differ at the end. */
export function Elided({ text }: { text: string }): ReactElement {
  const cut = text.length > 2 * TAIL ? text.length - TAIL : text.length;
  return (
    <span className="elided" role="img" aria-label={text}>
      <span>{text.slice(0, cut)}</span>
      <span>{text.slice(cut)}</span>
    </span>
  );
}
