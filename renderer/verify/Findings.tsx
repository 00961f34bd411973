import "./verify.css";
import type { ReactElement } from "react";
import type { CodeFinding } from "../../shared/model";
import { DOUBTS } from "../../shared/reports";
import { inert } from "../../shared/text";
import { Few } from "../ui/Few";
import { Prose } from "../ui/Prose";
import { findingKey } from "./breaks";

/** Each with its line of source, and the imports that lead there. */
export function Findings({ findings, limit = 2 }: { findings: readonly CodeFinding[]; limit?: number }): ReactElement {
  return (
    <Few items={findings} limit={limit}>
      {(finding) => (
        <div key={findingKey(finding)} className={`finding stack ${finding.verdict}`}>
          <p>
            <Prose text={finding.text} />
          </p>
          <SourceLine finding={finding} />
          {finding.doubt && <small>Not certain. {DOUBTS[finding.doubt]}</small>}
          {finding.chain.length > (finding.doubt ? 1 : 0) && (
            <small>
              Reached by importing <code>{finding.chain.join(" → ")}</code>
            </small>
          )}
        </div>
      )}
    </Few>
  );
}

export function SourceLine({ finding }: { finding?: CodeFinding }): ReactElement | null {
  return finding?.source ? <code className="source-line">{inert(finding.source)}</code> : null;
}
