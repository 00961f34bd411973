import { Copy } from "lucide-react";
import type { ReactElement } from "react";
import type { Planned } from "../../shared/protocol/api";
import { upgradeMarkdown } from "../../shared/reports";
import { copy } from "../project/Command";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { canApply } from "./slice";

interface Props {
  planned: Planned;
  hasMoves: boolean;
  isRunning: boolean;
}

export function PlanActions({ planned: { upgrade, next }, hasMoves, isRunning }: Props): ReactElement {
  const { applyPlan, previewPlan } = useStore.getState();
  const isEnvironment = useStore((state) => state.project?.kind === "environment");
  const isPreviewed = useStore((state) => state.preview?.isUpgrade);
  const isApplicable = useStore(canApply);
  return (
    <>
      <div className="row wrap plan-actions">
        {!isEnvironment && !isPreviewed && (
          <Button primary disabled={!isApplicable} onClick={applyPlan}>
            Apply
          </Button>
        )}
        {!isPreviewed && (
          <Button disabled={!hasMoves} onClick={previewPlan}>
            Preview
          </Button>
        )}
        <Button disabled={isRunning} onClick={() => copy(upgradeMarkdown(upgrade))}>
          Copy as Markdown
        </Button>
      </div>
      {next?.split("\n").map((line) =>
        // The commands are the lines that are indented.
        line.startsWith(" ") ? (
          <p className="callout row top plan-command" key={line}>
            <code className="gap">{line.trim()}</code>
            <IconButton icon={Copy} label="Copy the command" onClick={() => copy(line.trim())} />
          </p>
        ) : (
          <p key={line}>{line}</p>
        ),
      )}
    </>
  );
}
