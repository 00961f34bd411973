import type { ReactElement } from "react";
import type { Planned } from "../../shared/protocol/api";
import { upgradeMarkdown } from "../../shared/reports";
import { useStore } from "../store";
import { Button } from "../ui/Button";

interface Props {
  planned: Planned;
  hasMoves: boolean;
  isRunning: boolean;
}

export function PlanActions({ planned: { upgrade, draft, next }, hasMoves, isRunning }: Props): ReactElement {
  const { applyPlan, previewPlan, attempt, notify } = useStore.getState();
  const isEnvironment = useStore((state) => state.project?.kind === "environment");
  const isPreviewed = useStore((state) => state.preview?.isUpgrade);
  const hasEffect = hasMoves || upgrade.goals.toPython !== undefined;
  const copy = (text: string) => (): Promise<void> =>
    attempt(async () => {
      await navigator.clipboard.writeText(text);
      notify({ text: "Copied." });
    });
  return (
    <>
      <div className="row wrap plan-actions">
        {!isEnvironment && !isPreviewed && (
          <Button primary disabled={!draft || !hasEffect} onClick={applyPlan}>
            Apply
          </Button>
        )}
        {!isPreviewed && (
          <Button disabled={!hasMoves} onClick={previewPlan}>
            Preview
          </Button>
        )}
        <Button disabled={isRunning} onClick={() => copy(upgradeMarkdown(upgrade))()}>
          Copy as Markdown
        </Button>
      </div>
      {next && <p>{next}</p>}
    </>
  );
}
