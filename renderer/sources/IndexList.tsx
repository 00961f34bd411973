import "./sources.css";
import type { ReactElement } from "react";
import { describeOrigin, displayUrl, type IndexInUse, shortPlace } from "../../shared/model";
import { count } from "../../shared/text";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { Section } from "../ui/Section";

const SHOWN = 2;

export function whyInUse({ origin }: IndexInUse): string {
  return origin ? `named by ${describeOrigin(origin)}` : "the default";
}

/** Where packages are looked for and why, in brief. */
export function IndexList(): ReactElement | null {
  const indexes = useStore((state) => state.unsolved?.indexes ?? state.solved?.resolution.indexes);
  const unbuilt = useStore((state) => state.solved?.unbuilt?.length);
  if (!indexes) return null;
  const open = (): void => useStore.getState().showDialog({ kind: "sources" });
  const tools = (
    <LinkButton title="Indexes and builds" onClick={open}>
      {indexes.length > SHOWN ? `All ${indexes.length}…` : "More…"}
    </LinkButton>
  );
  return (
    <Section heading="Indexes" tools={tools} className="indexes">
      {indexes.length === 0 && <small>None: --no-index is on.</small>}
      <ul hidden={indexes.length === 0}>
        {indexes.slice(0, SHOWN).map((index) => (
          <li key={index.url} title={`${displayUrl(index.url)}, ${whyInUse(index)}`}>
            <code className="clip">{shortPlace(index.url)}</code>
            <small className="clip">{whyInUse(index).replace(/(?<=by ).*[/\\]/, "")}</small>
          </li>
        ))}
      </ul>
      {Boolean(unbuilt) && (
        <LinkButton onClick={open}>{count(unbuilt ?? 0, "source was", "sources were")} not built…</LinkButton>
      )}
    </Section>
  );
}
