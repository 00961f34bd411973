import { Import, Pencil, Trash2 } from "lucide-react";
import type { ReactElement, ReactNode } from "react";
import {
  describeChange,
  describeOrigin,
  describeRule,
  describeRuleSubject,
  type Rule,
  type RuleEffect,
} from "../../shared/model";
import { count, withoutCredentials } from "../../shared/text";
import { useAnswer } from "../backend/use-answer";
import { writeRulesIntoUv } from "../project/rules-to-uv";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { Section } from "../ui/Section";
import { RuleEvidence } from "./RuleEvidence";

/** Judging takes a solve for each rule, so it gives way to whatever the user does next. */
const JUDGE_AFTER_MS = 400;

export function RuleList({ rules }: { rules: Rule[] }): ReactElement {
  const { edit, showDialog } = useStore.getState();
  const otherRules = useStore((state) => state.solved?.otherRules) ?? [];
  const isUv = useStore((state) => state.solved?.resolution.project?.tool === "uv");
  const total = rules.length + otherRules.length;
  const question = useStore((state) => (total > 0 && state.status.kind === "idle" ? state.question : undefined));
  const { answer, isAwaited } = useAnswer("ruleEffects", question, JUDGE_AFTER_MS);
  const effectOf = (rule: Rule): RuleEffect | undefined =>
    isAwaited
      ? undefined
      : answer?.find(
          (each) =>
            describeRule(each.rule) === withoutCredentials(describeRule(rule)) && each.rule.enabled === rule.enabled,
        );
  const replace = (index: number, ...replacement: Rule[]): void =>
    edit({ rules: rules.flatMap((rule, i) => (i === index ? replacement : rule)) });
  const tools = (
    <>
      <IconButton icon={Import} label="Import rules" onClick={() => showDialog({ kind: "import-rules" })} />
      <LinkButton aria-label="Add rule" onClick={() => showDialog({ kind: "rule", rule: { kind: "relax" } })}>
        + Add
      </LinkButton>
    </>
  );
  return (
    <Section heading="Rules" tools={tools} className={total ? "rules" : undefined}>
      {total === 0 && <small>A rule overrules what a package declares, where you know better.</small>}
      <ul className="stack" hidden={total === 0}>
        {rules.map((rule, index) => (
          <RuleCard key={index} rule={rule} effect={effectOf(rule)}>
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
              onClick={() => showDialog({ kind: "rule", rule, index })}
            />
            <IconButton icon={Trash2} label={`Remove ${describeRule(rule)}`} onClick={() => replace(index)} />
          </RuleCard>
        ))}
        {otherRules.map(({ rule, origin }) => (
          <RuleCard key={`${describeOrigin(origin)} ${describeRule(rule)}`} rule={rule} effect={effectOf(rule)}>
            <small>{describeOrigin(origin)}</small>
          </RuleCard>
        ))}
      </ul>
      {isUv && rules.length > 0 && <LinkButton onClick={writeRulesIntoUv}>Write into [tool.uv]</LinkButton>}
    </Section>
  );
}

function RuleCard({ rule, effect, children }: { rule: Rule; effect?: RuleEffect; children: ReactNode }): ReactElement {
  const isOn = rule.enabled !== false;
  return (
    <li className="card rule">
      <div className="row">
        <span className={isOn ? "pill amber" : "pill"}>{isOn ? rule.kind : `${rule.kind}: off`}</span>
        <span className="gap" />
        <span className="row tight">{children}</span>
      </div>
      <code>{describeRuleSubject(rule)}</code>
      {rule.reason && <p className="muted">{rule.reason}</p>}
      {isOn && <Verdict effect={effect} />}
      {isOn && <RuleEvidence rule={rule} />}
    </li>
  );
}

function Verdict({ effect }: { effect?: RuleEffect }): ReactElement {
  if (effect?.verdict === "unneeded") return <p className="pill green">No longer needed</p>;
  if (effect?.verdict === "conflicts") return <p className="pill red">✕ Causes a conflict</p>;
  const moved = `Without it, ${count(effect?.without.length ?? 0, "package")} would change.`;
  return (
    <p title={effect?.without.map(describeChange).join("\n")}>
      <small>{!effect ? "\u00a0" : effect.verdict === "needed" ? "Needed to resolve." : moved}</small>
    </p>
  );
}
