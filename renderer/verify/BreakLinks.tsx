import type { ReactElement } from "react";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { Few } from "../ui/Few";
import { useBreaks } from "./breaks";

/** The breaks that a package has a part in. Each leads to its edge. */
export function BreakLinks({ name }: { name: string }): ReactElement {
  const { revealEdge } = useStore.getState();
  const own = useStore((state) => state.verification?.packages.find((each) => each.name === name));
  const breaks = useBreaks().filter(
    ({ from, to }) =>
      from === name || to === name || own?.findings.some((each) => each.package === from && each.dependency === to),
  );
  return (
    <Few items={breaks} limit={2}>
      {({ from, to }) => (
        <LinkButton className="callout red" key={`${from} ${to}`} onClick={() => revealEdge({ from, to })}>
          ✕ {from} breaks with {to}
        </LinkButton>
      )}
    </Few>
  );
}
