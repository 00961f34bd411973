import "./verify.css";
import type { ReactElement, ReactNode } from "react";
import type { Verdict } from "../../shared/model";
import { describeEvidence } from "../../shared/reports";
import { Prose } from "../ui/Prose";
import { SourceLine } from "./Findings";
import type { Gathered } from "./slice";

export function verdictOf(gathered: Gathered | undefined): Verdict | "awaited" {
  return gathered ? (gathered.evidence?.verdict ?? "unread") : "awaited";
}

interface Props {
  gathered: Gathered;
  /** Stands before the sentence. */
  lead?: ReactNode;
  children?: ReactNode;
}

/** What the code says about one rule or fix, in a sentence. */
export function EvidenceNote({ gathered, lead, children }: Props): ReactElement {
  const { evidence, error } = gathered;
  return (
    <div className={`evidence stack ${verdictOf(gathered)}`}>
      <p>
        {lead} {evidence ? <Prose text={describeEvidence(evidence)} /> : `The code could not be read: ${error}`}
      </p>
      <SourceLine finding={evidence?.findings[0]} />
      {children}
    </div>
  );
}
