import { type ReactElement, type ReactNode, useState } from "react";
import { LinkButton } from "./Button";

/** The first few of a list, and a button for the rest. */
export function useFew<T>(items: readonly T[], limit: number): { shown: readonly T[]; toggle: ReactNode } {
  const [showsAll, setShowsAll] = useState(false);
  if (items.length <= limit + 1) return { shown: items, toggle: null };
  const toggle = (
    <LinkButton aria-expanded={showsAll} onClick={() => setShowsAll(!showsAll)}>
      {showsAll ? "Show fewer" : `Show all ${items.length}`}
    </LinkButton>
  );
  return { shown: showsAll ? items : items.slice(0, limit), toggle };
}

interface Props<T> {
  items: readonly T[];
  limit: number;
  children(item: T): ReactNode;
}

/** `useFew` for items that need no element around them. */
export function Few<T>({ items, limit, children }: Props<T>): ReactElement {
  const { shown, toggle } = useFew(items, limit);
  return (
    <>
      {shown.map(children)}
      {toggle}
    </>
  );
}
