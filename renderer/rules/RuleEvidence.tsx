import { type ReactElement, useMemo } from "react";
import type { Rule } from "../../shared/model";
import type { Draft } from "../../shared/protocol/schemas";
import { useAnswer } from "../backend/use-answer";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { useHeld } from "../ui/use-held";
import { toBreaks } from "../verify/breaks";
import { EvidenceNote, verdictOf } from "../verify/EvidenceNote";
import { subjectKey } from "../verify/subjects";
import { VerdictPill } from "../verify/VerdictPill";

/** What the code says about a rule of the list. */
export function RuleEvidence({ rule }: { rule: Rule }): ReactElement | null {
  const key = subjectKey({ rule });
  const gathered = useStore((state) => state.gathered.get(key));
  // After an edit the last sentence keeps its place until the next comes, so that the list does not jump.
  const shown = useHeld(gathered, !gathered, key);
  if (!shown) return null;
  const [broken] = toBreaks([shown]);
  return (
    <EvidenceNote gathered={shown} lead={<VerdictPill verdict={verdictOf(gathered)} />}>
      {broken && <LinkButton onClick={() => useStore.getState().revealEdge(broken)}>What would mend it</LinkButton>}
    </EvidenceNote>
  );
}

/** The same for a rule that is still in its form, and stands at `index` in `draft`. */
export function RuleOutlook({ draft, index }: { draft: Draft; index: number }): ReactElement | null {
  const source = useStore((state) => state.project?.source);
  const offline = useStore((state) => state.offline);
  const params = useMemo(() => {
    const rule = draft.rules[index];
    return source && rule && rule.enabled !== false ? { source, draft, offline, subject: { rule } } : undefined;
  }, [source, draft, offline, index]);
  const { answer, error, isAwaited } = useAnswer("evidence", params);
  if (!params) return null;
  if (isAwaited) return <small>Reading the code…</small>;
  const gathered = { evidence: answer, error };
  return <EvidenceNote gathered={gathered} lead={<VerdictPill verdict={verdictOf(gathered)} />} />;
}
