import type { ReactElement } from "react";
import { unique } from "../../shared/collections";
import { type Fix, withEdits } from "../../shared/model/resolution";
import type { Draft } from "../../shared/protocol/schemas";
import { describeMoves, fixHeading, fixRisk, fixSteps } from "../../shared/reports/conflicts";
import { useStore } from "../store";

export function FixCard({ fix }: { fix: Fix }): ReactElement {
  const { edit, setRuleForm } = useStore.getState();
  const draft = useStore((state) => state.project?.draft);
  const lines = useStore((state) => state.solved?.requirements) ?? [];
  // A fix belongs to the draft that was solved, so it waits while a newer one is.
  const isCurrent = useStore(({ status }) => status.kind === "idle" || status.kind === "fixing");
  const isInDraft = fix.edits.every(
    ({ from, origins }) => lines.filter(({ text, editable }) => editable && text === from).length === origins.length,
  );
  const [rule, ...otherRules] = fix.rules;
  return (
    <div className="card stack fix">
      <strong>{fixHeading(fix)}</strong>
      <ul>
        {fixSteps(fix).map((step) => (
          <li key={step}>
            <code>{step}</code>
          </li>
        ))}
      </ul>
      <small>
        {fixRisk(fix)} {describeMoves(fix)}
      </small>
      {draft && isInDraft ? (
        <div className="row">
          <button type="button" disabled={!isCurrent} onClick={() => edit(withFix(draft, fix))}>
            Apply
          </button>
          {rule && otherRules.length + fix.edits.length === 0 && (
            <button type="button" onClick={() => setRuleForm({ rule })}>
              Edit…
            </button>
          )}
        </div>
      ) : (
        <small>Make this change in your file, then read the files again.</small>
      )}
    </div>
  );
}

function withFix({ requirements, rules, target }: Draft, fix: Fix): Draft {
  return {
    requirements: unique(withEdits(requirements, fix.edits)),
    rules: [...rules, ...fix.rules],
    target: { ...target, python: fix.python ?? target.python },
  };
}
