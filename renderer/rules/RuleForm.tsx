import { type ReactElement, useMemo, useState } from "react";
import { unique } from "../../shared/collections";
import { messageOf } from "../../shared/errors";
import { describeRule, parseRule, RULE_FIELDS, RULE_KINDS, type Rule, type RuleKind } from "../../shared/model";
import type { Draft } from "../../shared/protocol/schemas";
import { useFacts } from "../backend/use-answer";
import { completions, nameIn } from "../inputs/completion";
import { RequirementField } from "../inputs/RequirementField";
import { DraftDialog } from "../preview/DraftDialog";
import { useStore } from "../store";
import { Field } from "../ui/Field";
import { Select } from "../ui/Select";
import { RuleOutlook } from "./RuleEvidence";

const MEANINGS: Record<RuleKind, string> = {
  relax: "where a package depends on this project, also accept these versions",
  override: "replace every requirement on this project, your own included",
  constrain: "allow only these versions, if anything wants the project",
  ignore: "drop the dependency on this project",
  "no-deps": "drop all that this package depends on",
  "ignore-python": "disregard this package's Requires-Python",
  index: "take this package from one index, and from no other",
};
const KINDS = RULE_KINDS.map((kind) => [kind, `${kind}: ${MEANINGS[kind]}`] as const);

interface Props {
  rule: Rule;
  index?: number;
  draft: Draft;
}

export function RuleForm({ rule: initial, index, draft: current }: Props): ReactElement {
  const graph = useStore((state) => state.graph);
  const [kind, setKind] = useState(initial.kind);
  const [subject, setSubject] = useState(initial.requirement ?? initial.package ?? "");
  const [from, setFrom] = useState(initial.from ?? "");
  const [when, setWhen] = useState(initial.when ?? "");
  const [url, setUrl] = useState(initial.url ?? "");
  const [reason, setReason] = useState(initial.reason ?? "");

  const fields = RULE_FIELDS[kind];
  const filled = (text: string): string | undefined => text.trim() || undefined;
  const bare: Rule = { kind, [fields.subject]: subject.trim(), ...(kind === "index" && { url: url.trim() }) };
  const scoped = { ...bare, ...(fields.scoped && { from: filled(from) }) };
  const whole = { ...scoped, ...(fields.scoped && { when: filled(when) }) };
  // Each field is blamed for the first error that it adds.
  const [subjectError, fromError, whenError] = [bare, scoped, whole].map(problemWith);
  const rule: Rule = { ...whole, reason: filled(reason), enabled: initial.enabled };
  const written = whenError ? undefined : JSON.stringify(rule);
  const draft = useMemo((): Draft | undefined => {
    if (written === undefined) return undefined;
    const rules = [...current.rules];
    rules[index ?? rules.length] = JSON.parse(written);
    return { ...current, rules };
  }, [current, index, written]);

  const [name, declarer] = [nameIn(subject), nameIn(from)];
  const names = useMemo(() => graph?.names() ?? [], [graph]);
  const declarers = unique(graph?.dependentsOf(name ?? "").flatMap((each) => each.from ?? []) ?? []);
  const { answer: declarerFacts } = useFacts(declarer && graph?.has(declarer) ? declarer : undefined);
  const isStranger = declarer !== undefined && declarers.length > 0 && !declarers.includes(declarer);

  function changeKind(next: RuleKind): void {
    if (RULE_FIELDS[next].subject === "package") setSubject(name ?? subject);
    setKind(next);
  }

  return (
    <DraftDialog
      heading={index === undefined ? "New rule" : "Edit rule"}
      draft={draft}
      previewTitle={describeRule(rule)}
      submit="Apply rule"
      outlook={draft && <RuleOutlook draft={draft} index={index ?? current.rules.length} />}
      idle="What the rule would change is shown here before you apply it."
    >
      <Select label="Kind" choices={KINDS} value={kind} onChange={changeKind} />
      {fields.subject === "requirement" ? (
        <RequirementField value={subject} error={subjectError} rangeLabel="This rule" onChange={setSubject} />
      ) : (
        <Field
          label="Package"
          error={filled(subject) && filled(kind === "index" ? url : subject) && subjectError}
          completions={completions(subject, names)}
          value={subject}
          onChange={setSubject}
          data-autofocus
        />
      )}
      {kind === "index" && (
        <Field
          label="Index"
          placeholder="https://host/simple/"
          completions={(graph?.resolution.indexes ?? [])
            .map((each) => each.url)
            .filter((each) => each !== url && each.includes(url))}
          value={url}
          onChange={setUrl}
        />
      )}
      <div className="row top">
        {fields.scoped && (
          <>
            <Field
              label="Declared by"
              placeholder="every package"
              hint={isStranger ? `Here it does not need ${name}.` : undefined}
              error={subjectError ? undefined : fromError}
              completions={completions(from, declarers.length ? declarers : names)}
              value={from}
              onChange={setFrom}
            />
            <Field
              label="At its versions"
              placeholder="all, or such as <1.0"
              error={fromError ? undefined : whenError}
              completions={completions(when, [], declarerFacts?.releases)}
              value={when}
              onChange={setWhen}
            />
          </>
        )}
        <Field label="Reason" placeholder="for later readers" value={reason} onChange={setReason} />
      </div>
    </DraftDialog>
  );
}

function problemWith(rule: Rule): string | undefined {
  try {
    parseRule(rule);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
