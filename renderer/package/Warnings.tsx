import type { ReactElement } from "react";
import { groupBy } from "../../shared/collections";
import { distinctWarnings, type Warning } from "../../shared/model";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { Few } from "../ui/Few";
import { Section } from "../ui/Section";
import { isBreak } from "../verify/KnownBreaks";

/** All but the breaks, which `KnownBreaks` shows first. One of each kind leads, so that many alike hide no other. */
export function listedWarnings(warnings: readonly Warning[]): Warning[] {
  const kinds = [...groupBy(distinctWarnings(warnings.filter((each) => !isBreak(each))), ({ kind }) => kind).values()];
  return [...kinds.flatMap((alike) => alike.slice(0, 1)), ...kinds.flatMap((alike) => alike.slice(1))];
}

export function Warnings({ warnings }: { warnings: readonly Warning[] }): ReactElement | null {
  const shown = listedWarnings(warnings);
  if (shown.length === 0) return null;
  return (
    <Section heading={shown.length > 1 ? `Warnings (${shown.length})` : "Warning"}>
      <Few items={shown} limit={4}>
        {({ text, suggestion }) => (
          <p className="callout" key={text}>
            {text}{" "}
            {suggestion && (
              <LinkButton onClick={() => useStore.getState().showDialog({ kind: "requirement", text: suggestion })}>
                Try {suggestion}…
              </LinkButton>
            )}
          </p>
        )}
      </Few>
    </Section>
  );
}
