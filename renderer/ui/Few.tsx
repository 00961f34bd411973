import { type ReactElement, type ReactNode, useState } from "react";
import { LinkButton } from "./Button";

interface Props<T> {
  items: readonly T[];
  limit: number;
  children(shown: readonly T[]): ReactNode;
}

/** The first few of a list, and a button for the rest. */
export function Few<T>({ items, limit, children }: Props<T>): ReactElement {
  const [showsAll, setShowsAll] = useState(false);
  const isLong = items.length > limit + 1;
  return (
    <>
      {children(isLong && !showsAll ? items.slice(0, limit) : items)}
      {isLong && (
        <LinkButton aria-expanded={showsAll} onClick={() => setShowsAll(!showsAll)}>
          {showsAll ? "Show fewer" : `Show all ${items.length}`}
        </LinkButton>
      )}
    </>
  );
}
