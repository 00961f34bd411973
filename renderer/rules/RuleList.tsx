import { Pencil, Trash2 } from "lucide-react";
import type { ReactElement, ReactNode } from "react";
import { describeOrigin } from "../../shared/model/resolution";
import { describeRule, describeRuleSubject, type Rule } from "../../shared/model/rule";
import { useStore } from "../store";
import { IconButton } from "../ui/IconButton";

export function RuleList({ rules }: { rules: Rule[] }): ReactElement {
  const { edit, setRuleForm } = useStore.getState();
  const otherRules = useStore((state) => state.solved?.otherRules) ?? [];
  const replace = (index: number, ...replacement: Rule[]): void =>
    edit({ rules: rules.flatMap((rule, i) => (i === index ? replacement : rule)) });
  return (
    <section className="stack">
      <div className="row spread">
        <h3>Rules</h3>
        <button
          type="button"
          className="link"
          aria-label="Add rule"
          onClick={() => setRuleForm({ rule: { kind: "relax" } })}
        >
          + Add
        </button>
      </div>
      {rules.length + otherRules.length === 0 && (
        <small>A rule overrules what a package declares, where you know better.</small>
      )}
      <ul className="stack">
        {rules.map((rule, index) => (
          <RuleCard key={index} rule={rule}>
            <input
              type="checkbox"
              title="On or off"
              aria-label={`Use ${describeRule(rule)}`}
              checked={rule.enabled !== false}
              onChange={(event) => replace(index, { ...rule, enabled: event.target.checked ? undefined : false })}
            />
            <IconButton
              icon={Pencil}
              label={`Edit ${describeRule(rule)}`}
              onClick={() => setRuleForm({ rule, index })}
            />
            <IconButton icon={Trash2} label={`Remove ${describeRule(rule)}`} onClick={() => replace(index)} />
          </RuleCard>
        ))}
        {otherRules.map(({ rule, origin }) => (
          <RuleCard key={`${describeOrigin(origin)} ${describeRule(rule)}`} rule={rule}>
            <small>{describeOrigin(origin)}</small>
          </RuleCard>
        ))}
      </ul>
    </section>
  );
}

function RuleCard({ rule, children }: { rule: Rule; children: ReactNode }): ReactElement {
  const isOn = rule.enabled !== false;
  return (
    <li className="card">
      <div className="row">
        <span className={isOn ? "pill amber" : "pill"}>{isOn ? rule.kind : `${rule.kind}: off`}</span>
        <span className="gap" />
        <span className="row tight">{children}</span>
      </div>
      <code>{describeRuleSubject(rule)}</code>
      {rule.reason && <p className="muted">{rule.reason}</p>}
    </li>
  );
}
