import { X } from "lucide-react";
import type { ReactElement } from "react";
import { fixSteps } from "../../shared/reports";
import { useStore } from "../store";
import { Few } from "../ui/Few";
import { IconButton } from "../ui/IconButton";
import { Section } from "../ui/Section";
import { EvidenceNote } from "../verify/EvidenceNote";
import { VerdictPill } from "../verify/VerdictPill";

export function ChosenFixes(): ReactElement | null {
  const fixes = useStore((state) => state.wishes.fixes);
  if (fixes.length === 0) return null;
  // A later fix was found for a draft with the earlier ones, so only the last can be left out alone.
  const leaveOut = (): void => useStore.getState().wish({ fixes: fixes.slice(0, -1) });
  return (
    <Section heading="Applied with the plan">
      {fixes.map(({ fix, title }, i) => (
        <article className="card stack fix" aria-label={title} key={fixSteps(fix).join()}>
          <div className="row">
            <strong className="gap">{title}</strong>
            {i === fixes.length - 1 && <IconButton icon={X} label="Plan without this" onClick={leaveOut} />}
          </div>
          <Few items={fixSteps(fix)} limit={3}>
            {(step) => <small key={step}>{step}</small>}
          </Few>
          {fix.evidence && (
            <EvidenceNote gathered={{ evidence: fix.evidence }} lead={<VerdictPill verdict={fix.evidence.verdict} />} />
          )}
        </article>
      ))}
    </Section>
  );
}
