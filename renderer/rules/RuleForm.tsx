import { type ReactElement, useId, useState } from "react";
import { messageOf } from "../../shared/errors";
import { parseRule, RULE_FIELDS, RULE_KINDS, type Rule, type RuleKind } from "../../shared/model/rule";
import { useStore } from "../store";
import { Dialog } from "../ui/Dialog";
import { Field } from "../ui/Field";

const MEANINGS: Record<RuleKind, string> = {
  relax: "Where a package depends on this project, also accept these versions. A bare name accepts any.",
  override: "Replace every requirement on this project, your own included.",
  constrain: "Allow only these versions of the project, if anything wants it.",
  ignore: "Drop the dependency on this project.",
  "no-deps": "Drop all that this package depends on.",
  "ignore-python": "Disregard this package's Requires-Python.",
};

interface Props {
  rule: Rule;
  index?: number;
  rules: Rule[];
}

export function RuleForm({ rule: initial, index, rules }: Props): ReactElement {
  const { edit, setRuleForm, graph } = useStore.getState();
  const kindId = useId();
  const [kind, setKind] = useState(initial.kind);
  const [subject, setSubject] = useState(initial.requirement ?? initial.package ?? "");
  const [from, setFrom] = useState(initial.from ?? "");
  const [when, setWhen] = useState(initial.when ?? "");
  const [reason, setReason] = useState(initial.reason ?? "");

  const fields = RULE_FIELDS[kind];
  const filled = (text: string): string | undefined => text.trim() || undefined;
  const scope = fields.scoped && { from: filled(from), when: filled(when) };
  const rule: Rule = {
    kind,
    [fields.subject]: subject.trim(),
    ...scope,
    reason: filled(reason),
    enabled: initial.enabled,
  };
  const problem = problemWith(rule);
  const names = [...(graph?.packages.keys() ?? [])];
  const close = (): void => setRuleForm(undefined);

  return (
    <Dialog title={index === undefined ? "New rule" : "Edit rule"} onCancel={close}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          edit({ rules: index === undefined ? [...rules, rule] : rules.map((each, i) => (i === index ? rule : each)) });
          close();
        }}
      >
        <div className="field">
          <label htmlFor={kindId}>Kind</label>
          <select
            id={kindId}
            value={kind}
            onChange={(event) => setKind(RULE_KINDS[event.target.selectedIndex] ?? kind)}
          >
            {RULE_KINDS.map((each) => (
              <option key={each}>{each}</option>
            ))}
          </select>
          <small>{MEANINGS[kind]}</small>
        </div>
        <Field
          label={fields.subject === "package" ? "Package" : "Requirement"}
          placeholder={fields.subject === "package" ? "name" : "name>=1.0,<2"}
          suggestions={names}
          value={subject}
          onChange={setSubject}
          data-autofocus
        />
        {fields.scoped && (
          <div className="row top">
            <Field
              label="Declared by"
              hint="Leave empty for every package."
              suggestions={names}
              value={from}
              onChange={setFrom}
            />
            <Field label="At its versions" hint="Such as <1.0. Leave empty for all." value={when} onChange={setWhen} />
          </div>
        )}
        <Field label="Reason" hint="For whoever reads the project later." value={reason} onChange={setReason} />
        {problem && subject.trim() && (
          <p className="callout red" role="alert">
            {problem}
          </p>
        )}
        <div className="actions">
          <button type="button" onClick={close}>
            Cancel
          </button>
          <button type="submit" className="primary" disabled={problem !== undefined}>
            Apply rule
          </button>
        </div>
      </form>
    </Dialog>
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
