import type { ReactElement } from "react";

/** Where it does not fit, its last word stays, since the packages of one family differ at the end. */
export function Elided({ text }: { text: string }): ReactElement {
  const cut = /(?<=.{8})-[^-]{1,11}$/.exec(text)?.index ?? text.length;
  return (
    <span className="elided" role="img" aria-label={text}>
      <span>{text.slice(0, cut)}</span>
      <span>{text.slice(cut)}</span>
    </span>
  );
}
