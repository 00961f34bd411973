import type { ReactElement } from "react";
import { type BundlePlan, type BundleReview, type Cell, describeCell } from "../../shared/model";
import { describeKind, planSentences, shippedSentences } from "../../shared/reports";
import { compareText, count } from "../../shared/text";
import { Shipped } from "../advisories/Shipped";
import { PipCheck } from "../install/PlanReview";
import { Warnings } from "../package/Warnings";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { isBreak, KnownBreaks } from "../verify/KnownBreaks";
import { VerdictPill } from "../verify/VerdictPill";
import { Obstacles } from "./Obstacles";

/** Without its advisories, which get a table. */
function describePlan(plan: BundlePlan): string {
  const tabled = shippedSentences(plan.advisories);
  return planSentences(plan)
    .filter((each) => !tabled.includes(each))
    .join(" ");
}

interface Props {
  review: BundleReview;
  leftOut: string[];
  onClose(): void;
}

export function Review({ review, leftOut, onClose }: Props): ReactElement {
  const { leaveBundleStep, writeBundles } = useStore.getState();
  const { cells, plans } = review;
  const warnings = [...cells, ...plans].flatMap((each) => each.warningDetails);
  return (
    <div className="stack">
      <KnownBreaks warnings={warnings} />
      {plans.length === 0 && <Obstacles matrix={review} />}
      {plans.map((plan, i) => (
        <section className="card stack" key={plan.cell}>
          <div className="row spread">
            <strong>
              {describeKind(plan)} for {cells[i] && describeCell(cells[i])}
            </strong>
            {plan.warningDetails.some(isBreak) && <VerdictPill verdict="breaks" />}
          </div>
          <code className="place">{plan.output}</code>
          <p>{describePlan(plan)}</p>
          {cells[i] && <Packages cell={cells[i]} plan={plan} isOpen={plans.length === 1} />}
          <Shipped changes={plan.advisories} isOpen={plans.length === 1} />
          <PipCheck plan={{ ...plan, unusable: [] }} />
        </section>
      ))}
      {leftOut.length > 0 && <p className="callout">Left out: {leftOut.join("; ")}.</p>}
      <Warnings warnings={warnings} />
      <div className="actions">
        <Button onClick={leaveBundleStep}>Back</Button>
        <span className="gap" />
        <Button onClick={onClose}>Cancel</Button>
        <Button primary disabled={plans.length === 0} onClick={writeBundles}>
          Make {plans.length > 1 ? count(plans.length, "bundle") : "the bundle"}
          {warnings.some(isBreak) && " anyway"}
        </Button>
      </div>
    </div>
  );
}

function Packages({ cell, plan, isOpen }: { cell: Cell; plan: BundlePlan; isOpen: boolean }): ReactElement {
  const changes = new Map(plan.changes?.map((each) => [each.name, each]));
  const gone = plan.changes?.filter(({ to }) => to === null) ?? [];
  const versions = new Map([...plan.included.map((name) => [name, ""] as const), ...Object.entries(cell.versions)]);
  const notesOn = (name: string): string[] => {
    const from = changes.get(name)?.from;
    return [
      from === undefined ? [] : from === null ? "new" : `was ${from}`,
      plan.included.includes(name) ? "from the base" : [],
      plan.builds.includes(name) ? "built here" : [],
      plan.repacks.includes(name) ? "repacked" : [],
    ].flat();
  };
  return (
    <details open={isOpen}>
      <summary>What it holds</summary>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must be able to reach it */}
      <div className="bundle-packages" tabIndex={0}>
        <ul aria-label="Packages">
          {[...versions]
            .sort(([a], [b]) => compareText(a, b))
            .map(([name, version]) => (
              <li key={name}>
                {name} <code className="muted">{version}</code> <small>{notesOn(name).join(", ")}</small>
              </li>
            ))}
          {gone.map(({ name, from }) => (
            <li key={name}>
              <s>
                {name} {from}
              </s>{" "}
              <small>removed</small>
            </li>
          ))}
        </ul>
      </div>
    </details>
  );
}
