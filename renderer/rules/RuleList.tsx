import "./rules.css";
import { Import, Pencil, Trash2 } from "lucide-react";
import { type ReactElement, useState } from "react";
import { describeOrigin, describeRule, type Origin, type Rule, type RuleEffect } from "../../shared/model";
import { nearlyIn } from "../../shared/near-names";
import { count, withoutCredentials } from "../../shared/text";
import { useAnswer } from "../backend/use-answer";
import { subjectOf } from "../conflicts/fix-wording";
import { writeRulesIntoUv } from "../project/rules-to-uv";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { type BulkAction, ListTools } from "../ui/ListTools";
import { Section } from "../ui/Section";
import { subjectKey } from "../verify/subjects";
import { RuleRow } from "./RuleRow";
import { removeUnneeded } from "./remove-unneeded";

/** Judging takes a solve for each rule, so it gives way to whatever the user does next. */
const JUDGE_AFTER_MS = 400;
/** So many fit in the pane with all their details. */
const UNFOLDED_UP_TO = 3;

/** A rule of the draft has its place there, and one from another file its origin. */
type Listed = { rule: Rule; index: number; origin?: undefined } | { rule: Rule; origin: Origin; index?: undefined };

export function RuleList({ rules }: { rules: Rule[] }): ReactElement {
  const { edit, showDialog, attempt } = useStore.getState();
  const otherRules = useStore((state) => state.solved?.otherRules) ?? [];
  const isUv = useStore((state) => state.solved?.resolution.project?.tool === "uv");
  const gathered = useStore((state) => state.gathered);
  const [filter, setFilter] = useState("");
  const [isRemoving, setRemoving] = useState(false);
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

  const all: Listed[] = [...rules.map((rule, index) => ({ rule, index })), ...otherRules];
  const wordsOf = (rule: Rule): string => {
    const state =
      rule.enabled === false
        ? ["off"]
        : [effectOf(rule)?.verdict, gathered.get(subjectKey({ rule }))?.evidence?.verdict];
    return [describeRule(rule), rule.reason, ...state].join(" ").toLowerCase();
  };
  const typed = filter.trim().toLowerCase();
  const holding = typed ? all.filter(({ rule }) => wordsOf(rule).includes(typed)) : all;
  const shown =
    holding.length > 0 ? holding : all.filter(({ rule }) => nearlyIn(typed, `${rule.from ?? ""} ${subjectOf(rule)}`));
  const own = shown.flatMap(({ rule, origin }) => (origin ? [] : rule));
  const unneeded = own.filter((rule) => rule.enabled !== false && effectOf(rule)?.verdict === "unneeded");
  const isJudging = own.some((rule) => rule.enabled !== false && !effectOf(rule));
  async function tidy(): Promise<void> {
    setRemoving(true);
    await attempt(() => removeUnneeded(unneeded));
    setRemoving(false);
  }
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
      <ListTools
        noun="rules"
        filter={filter}
        shown={shown.length}
        total={total}
        actions={() => bulkActions(own, rules)}
        onFilter={setFilter}
      />
      {unneeded.length > 0 && (
        <LinkButton disabled={isRemoving} onClick={tidy}>
          Remove {count(unneeded.length, "unneeded rule")}
          {isJudging && " so far"}
        </LinkButton>
      )}
      {total > 0 && shown.length === 0 && <small>No rule matches.</small>}
      <ul hidden={shown.length === 0}>
        {shown.map(({ rule, index, origin }) => (
          <RuleRow
            key={origin ? `${describeOrigin(origin)} ${describeRule(rule)}` : `${index} ${describeRule(rule)}`}
            rule={rule}
            name={subjectOf(rule)}
            effect={effectOf(rule)}
            startsOpen={shown.length <= UNFOLDED_UP_TO}
            onSwitch={origin ? undefined : (isOn) => replace(index, switched(rule, isOn))}
          >
            {origin ? (
              <small>{describeOrigin(origin)}</small>
            ) : (
              <>
                <IconButton
                  icon={Pencil}
                  label={`Edit ${describeRule(rule)}`}
                  onClick={() => showDialog({ kind: "rule", rule, index })}
                />
                <IconButton icon={Trash2} label={`Remove ${describeRule(rule)}`} onClick={() => replace(index)} />
              </>
            )}
          </RuleRow>
        ))}
      </ul>
      {isUv && rules.length > 0 && <LinkButton onClick={writeRulesIntoUv}>Write into [tool.uv]</LinkButton>}
    </Section>
  );
}

function switched(rule: Rule, isOn: boolean): Rule {
  return { ...rule, enabled: isOn ? undefined : false };
}

/** What can be done to the rules that are shown, each as one edit. */
function bulkActions(shown: readonly Rule[], all: readonly Rule[]): BulkAction[] {
  function action(verb: string, subjects: readonly Rule[], change: (rule: Rule) => Rule | []): BulkAction {
    const run = (): void =>
      useStore.getState().edit({ rules: all.flatMap((rule) => (subjects.includes(rule) ? change(rule) : rule)) });
    return { label: `${verb} ${count(subjects.length, "rule")}`, run: subjects.length > 0 ? run : undefined };
  }
  return [
    action(
      "Switch on",
      shown.filter(({ enabled }) => enabled === false),
      (rule) => switched(rule, true),
    ),
    action(
      "Switch off",
      shown.filter(({ enabled }) => enabled !== false),
      (rule) => switched(rule, false),
    ),
    action("Remove", shown, () => []),
  ];
}
