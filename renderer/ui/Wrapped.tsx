import { type ReactElement, useLayoutEffect, useRef } from "react";
import { classes } from "./classes";

/** A longer one is set smaller. */
const LONG = 26;

/** A name on up to two lines of one row. Cut short, the packages of one family would all look the same. */
export function Wrapped({ text }: { text: string }): ReactElement {
  const ref = useRef<HTMLSpanElement>(null);
  const isLong = text.length > LONG;
  useLayoutEffect(() => {
    const span = ref.current;
    if (!span || !isLong) return undefined;
    // A word is broken only where breaking at hyphens would need a third line.
    const observer = new ResizeObserver(() => {
      delete span.dataset.tight;
      if (span.scrollHeight > span.clientHeight + 4) span.dataset.tight = "";
    });
    observer.observe(span);
    return () => {
      observer.disconnect();
      delete span.dataset.tight;
    };
  }, [text, isLong]);
  const [name, pin] = text.split(/(?===)/);
  return (
    <span ref={ref} className={classes("wrapped", { long: isLong })}>
      {name}
      {pin && <wbr />}
      {text.slice(name?.length)}
    </span>
  );
}
