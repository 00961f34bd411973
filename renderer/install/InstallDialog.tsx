import "./install.css";
import type { ReactElement } from "react";
import { bystandersIn, describeOutcome, isEmptyPlan, type Plan } from "../../shared/model";
import { listOf } from "../../shared/text";
import { Warnings } from "../package/Warnings";
import { FailureAlert } from "../sources/Failure";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { Button } from "../ui/Button";
import { Checkbox } from "../ui/Checkbox";
import { Dialog } from "../ui/Dialog";
import { Working } from "../ui/Working";
import { isBreak, KnownBreaks } from "../verify/KnownBreaks";
import { EnvironmentForm } from "./EnvironmentForm";
import { History } from "./History";
import { NoPlan } from "./NoPlan";
import { PipCheck, PlanReview } from "./PlanReview";
import type { InstallState, Reviewed, Task } from "./slice";

const WORDS = {
  install: { review: "Review install", commit: "Install", done: "Installed", where: "into" },
  uninstall: { review: "Review uninstall", commit: "Uninstall", done: "Uninstalled", where: "from" },
  undo: { review: "Review undo", commit: "Restore", done: "Restored", where: "in" },
};

function titleOf(install: InstallState): string {
  if (install.step === "choosing") return WORDS.install.review;
  return install.step === "history"
    ? "History"
    : WORDS[install.task.kind][install.step === "installed" ? "done" : "review"];
}

export function InstallDialog({ project, install }: { project: OpenProject; install: InstallState }): ReactElement {
  const { cancelInstall, showHistory } = useStore.getState();
  return (
    <Dialog wide title={titleOf(install)} onCancel={cancelInstall}>
      {install.step === "choosing" && (
        <EnvironmentForm project={project} mode={install.mode} failure={install.failure} />
      )}
      {install.step === "history" && (
        <History source={project.source} environment={install.environment} failure={install.failure} />
      )}

      {(install.step === "planning" || install.step === "installing") && (
        <Working progress={install.progress} before="Looking at the environment…" onCancel={cancelInstall} />
      )}

      {install.step === "reviewing" && <Review task={install.task} review={install.review} />}

      {install.step === "failed" && (
        <div className="stack">
          <FailureAlert error={install.failure} />
          <div className="actions">
            <Button onClick={cancelInstall}>Close</Button>
          </div>
        </div>
      )}

      {install.step === "installed" && (
        <div className="stack">
          <p className="callout green" role="status">
            ✓ {describeOutcome(install.plan)} {WORDS[install.task.kind].where} {install.plan.environment.path}
          </p>
          <KnownBreaks warnings={[...install.plan.warningDetails, ...install.warningDetails]} />
          <PipCheck plan={install.plan} />
          <Warnings warnings={install.warningDetails} />
          <div className="actions">
            <Button onClick={() => showHistory(install.task.environment)}>History…</Button>
            <span className="gap" />
            <Button primary onClick={cancelInstall}>
              Done
            </Button>
          </div>
        </div>
      )}
    </Dialog>
  );
}

function Review({ task, review: { plan, resolution } }: { task: Task; review: Reviewed }): ReactElement {
  const { review, leaveReview, commit, cancelInstall } = useStore.getState();
  const bystanders = resolution ? bystandersIn(resolution) : [];
  return (
    <div className="stack">
      {plan ? (
        <PlanReview plan={plan} resolution={resolution} />
      ) : (
        resolution && <NoPlan resolution={resolution} onFixed={() => review(task)} />
      )}
      {task.kind === "uninstall" && plan?.orphans && plan.orphans.length > 0 && (
        <Checkbox checked={task.orphans} onChange={(orphans) => review({ ...task, orphans })}>
          Also remove what nothing else needs: {listOf(plan.orphans)}
        </Checkbox>
      )}
      <div className="actions">
        {task.kind !== "uninstall" && <Button onClick={() => leaveReview(task)}>Back</Button>}
        <span className="gap" />
        <Button onClick={cancelInstall}>Cancel</Button>
        {task.kind === "install" && bystanders.length > 0 ? (
          <Button onClick={() => review({ ...task, mode: { ...task.mode, breakDependents: true } })}>
            Show the plan that breaks {bystanders.length > 1 ? "them" : bystanders[0]}
          </Button>
        ) : (
          <Button primary disabled={!plan || isEmptyPlan(plan)} onClick={commit}>
            {commitLabel(task, plan)}
          </Button>
        )}
      </div>
    </div>
  );
}

function commitLabel({ kind }: Task, plan?: Plan): string {
  const label = plan?.changes.some(({ file }) => file?.source) ? "Build and install" : WORDS[kind].commit;
  return plan?.warningDetails.some(isBreak) ? `${label} anyway` : label;
}
