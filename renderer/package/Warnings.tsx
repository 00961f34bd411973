import type { ReactElement } from "react";
import { distinctWarnings, type Warning } from "../../shared/model";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { Few } from "../ui/Few";
import { Section } from "../ui/Section";
import { isBreak } from "../verify/KnownBreaks";

/** All but the breaks, which `KnownBreaks` shows first. */
export function Warnings({ warnings }: { warnings: readonly Warning[] }): ReactElement | null {
  const shown = distinctWarnings(warnings.filter((each) => !isBreak(each)));
  if (shown.length === 0) return null;
  return (
    <Section heading="Warnings">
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
