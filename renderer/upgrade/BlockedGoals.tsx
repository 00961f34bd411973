import type { ReactElement } from "react";
import type { Blocked, Fix, Graph, Upgrade } from "../../shared/model";
import { fixSteps } from "../../shared/reports";
import { count, someOf } from "../../shared/text";
import { FixCard } from "../conflicts/FixCard";
import { fixTitle } from "../conflicts/fix-wording";
import { useStore } from "../store";
import { Button, LinkButton } from "../ui/Button";
import { Few } from "../ui/Few";
import { Section } from "../ui/Section";
import { EvidenceNote } from "../verify/EvidenceNote";

interface Props {
  upgrade: Upgrade;
  /** The plan's own graph, from which its fixes start. */
  after: Graph;
  isSearching: boolean;
}

export function BlockedGoals({ upgrade, after, isSearching }: Props): ReactElement | null {
  const { blocked, conflicts, fixes, fixSearch = "cancelled" } = upgrade;
  const lack = fixSearch === "complete" ? "No fix was found." : "The search for fixes did not finish.";
  const unexplained = conflicts.filter((conflict) => !blocked.some((each) => each.package === conflict.package));
  if (blocked.length + unexplained.length === 0) return null;
  // Not by their fixes, which arrive while the user is reading.
  const mendableFirst = [...blocked].sort((a, b) => Math.sign(b.causes.length) - Math.sign(a.causes.length));
  const own = new Set(blocked.flatMap((each) => each.fixes.map((fix) => fixSteps(fix).join())));
  const forAll = fixes.find((fix) => !own.has(fixSteps(fix).join()));
  const card = (fix: Fix, isBest: boolean, label = "Plan with this"): ReactElement => (
    <PlanFix
      key={fixSteps(fix).join()}
      fix={fix}
      after={after}
      isBest={isBest}
      label={label}
      isSearching={isSearching}
    />
  );
  const goal = ({ package: name, goal, title, explanation, blockers, causes, fixes }: Blocked): ReactElement => {
    const best = fixes.find(({ evidence }) => evidence?.verdict !== "breaks");
    return (
      <details className="blocked" key={`${name} ${goal}`} open={blocked.length <= 2}>
        <summary>
          {title}{" "}
          <small>
            {[
              blockers.length > 0 && `held by ${someOf(blockers, 3)}`,
              fixes.length > 0 && count(fixes.length, "fix", "fixes"),
            ]
              .filter(Boolean)
              .join(", ")}
          </small>
        </summary>
        <div className="stack">
          <p className="explanation">{explanation}</p>
          {fixes.map((fix) => card(fix, fix === best))}
          {fixes.length === 0 && causes.length > 0 && <small>{isSearching ? "Looking for fixes…" : lack}</small>}
          {goal === "secure" && (
            <LinkButton onClick={() => useStore.getState().reveal(name)}>Show its advisories</LinkButton>
          )}
        </div>
      </details>
    );
  };
  return (
    <Section heading={blocked.length ? `Blocked (${blocked.length})` : "Conflicts"}>
      {unexplained.map(({ title, explanation }) => (
        <p className="callout red" key={explanation}>
          <strong>✕ {title}.</strong> {explanation}
        </p>
      ))}
      <Few items={mendableFirst} limit={5}>
        {goal}
      </Few>
      {forAll && card(forAll, false, "Plan with all of these")}
    </Section>
  );
}

interface FixProps extends Omit<Props, "upgrade"> {
  fix: Fix;
  isBest: boolean;
  label: string;
}

function PlanFix({ fix, after, isBest, label, isSearching }: FixProps): ReactElement {
  const { evidence } = fix;
  function choose(): void {
    const { wishes, wish, arrange } = useStore.getState();
    wish({ fixes: [...wishes.fixes, { fix, title: fixTitle(fix, after) }] });
    arrange({ view: "upgrade" });
  }
  return (
    <FixCard
      graph={after}
      fix={fix}
      isBest={isBest}
      verdict={evidence?.verdict ?? (isSearching ? "awaited" : undefined)}
      actions={
        <Button primary={isBest} onClick={choose}>
          {label}
        </Button>
      }
    >
      {evidence && <EvidenceNote gathered={{ evidence }} />}
    </FixCard>
  );
}
