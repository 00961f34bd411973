import { ChevronDown, ChevronRight } from "lucide-react";
import { type ReactElement, type ReactNode, useState } from "react";
import { describeChange, describeRule, describeRuleSubject, type Rule, type RuleEffect } from "../../shared/model";
import { count } from "../../shared/text";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { classes } from "../ui/classes";
import { Wrapped } from "../ui/Wrapped";
import { subjectKey } from "../verify/subjects";
import { RuleEvidence } from "./RuleEvidence";

interface Props {
  rule: Rule;
  /** The package that it is about. */
  name: string;
  effect?: RuleEffect;
  startsOpen: boolean;
  /** Absent for a rule from another file. */
  onSwitch?(isOn: boolean): void;
  /** Its buttons, or where it comes from. */
  children: ReactNode;
}

/** One line, which unfolds to the rule's reason, effect and evidence. */
export function RuleRow({ rule, name, effect, startsOpen, onSwitch, children }: Props): ReactElement {
  const [wasOpened, setOpened] = useState<boolean>();
  const isOpen = wasOpened ?? startsOpen;
  const isOn = rule.enabled !== false;
  const breaks = useStore((state) => isOn && state.gathered.get(subjectKey({ rule }))?.evidence?.verdict === "breaks");
  const trouble = breaks ? "breaks" : isOn && effect?.verdict === "conflicts" && "conflict";
  const isUnneeded = isOn && effect?.verdict === "unneeded";
  const Chevron = isOpen ? ChevronDown : ChevronRight;
  return (
    <li className={classes("rule", { open: isOpen, off: !isOn })}>
      <div className="row rule-line">
        <input
          type="checkbox"
          title="On or off"
          aria-label={`Use ${describeRule(rule)}`}
          checked={isOn}
          disabled={!onSwitch}
          onChange={({ target }) => onSwitch?.(target.checked)}
        />
        <Button className="row" title={describeRule(rule)} aria-expanded={isOpen} onClick={() => setOpened(!isOpen)}>
          <span className="rule-names gap">
            {rule.from ? <Wrapped text={rule.from} /> : <span className="muted">{rule.kind}</span>}
            <Wrapped text={rule.from ? `→ ${name}` : name} />
          </span>
          {!isOpen && trouble && <small className="error">✕ {trouble}</small>}
          {!isOpen && !trouble && isUnneeded && <small className="unneeded">unneeded</small>}
          <Chevron size={14} aria-hidden />
        </Button>
      </div>
      {isOpen && (
        <div className="rule-details">
          <div className="row">
            <span className={isOn ? "pill amber" : "pill"}>{isOn ? rule.kind : `${rule.kind}: off`}</span>
            <span className="gap" />
            <span className="row tight">{children}</span>
          </div>
          <code>{describeRuleSubject(rule)}</code>
          {rule.reason && <p className="muted">{rule.reason}</p>}
          {isOn && <Verdict effect={effect} />}
          {isOn && <RuleEvidence rule={rule} />}
        </div>
      )}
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
