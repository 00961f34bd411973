import type { ReactElement } from "react";
import { distinctWarnings, type Warning } from "../../shared/model";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { Few } from "../ui/Few";
import { Section } from "../ui/Section";

export function Warnings({ warnings }: { warnings: readonly Warning[] }): ReactElement | null {
  if (warnings.length === 0) return null;
  return (
    <Section heading="Warnings">
      <Few items={distinctWarnings(warnings)} limit={4}>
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
