import "./install.css";
import { type ReactElement, useState } from "react";
import { describeProgress, type Progress } from "../../shared/model/progress";
import { count } from "../../shared/text";
import { call } from "../backend/connection";
import { Warnings } from "../package/Overview";
import { Failure } from "../sources/Failure";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { Dialog } from "../ui/Dialog";
import { Field } from "../ui/Field";
import { typedPath } from "../ui/typed-path";
import { PlanReview, Unmet } from "./PlanReview";
import type { InstallState } from "./slice";

export function InstallDialog({ project, install }: { project: OpenProject; install: InstallState }): ReactElement {
  const { review, commit, chooseEnvironment, cancelInstall, welcome, attempt } = useStore.getState();
  const [venv, setVenv] = useState(project.environment?.venv ?? project.suggestedVenv ?? "");
  const [python, setPython] = useState(project.environment?.python ?? project.python ?? "");
  const browse = (): Promise<void> => attempt(async () => setVenv((await call("browse", "folder")) ?? venv));
  const showPlan = (): Promise<void> => review({ venv: typedPath(venv), python: typedPath(python) || undefined });
  const cancel = (
    <button type="button" onClick={cancelInstall}>
      Cancel
    </button>
  );

  return (
    <Dialog wide title={install.step === "installed" ? "Installed" : "Review install"} onCancel={cancelInstall}>
      {install.step === "choosing" && (
        <form
          className="stack"
          onSubmit={(event) => {
            event.preventDefault();
            showPlan();
          }}
        >
          {install.failure !== undefined && (
            <div className="stack" role="alert">
              <Failure error={install.failure} onAnswered={showPlan} />
            </div>
          )}
          <Field
            label="Virtual environment"
            hint="It is created if it does not exist."
            value={venv}
            onChange={setVenv}
            data-autofocus
          >
            {welcome?.canBrowse && (
              <button type="button" onClick={browse}>
                Browse…
              </button>
            )}
          </Field>
          <Field
            label="Python to create it with"
            hint="A path or a command. Leave empty for the one on PATH."
            value={python}
            onChange={setPython}
          />
          <div className="actions">
            {cancel}
            <button type="submit" className="primary" disabled={!venv.trim()}>
              Show the plan
            </button>
          </div>
        </form>
      )}

      {(install.step === "planning" || install.step === "installing") && (
        <div className="stack">
          <ProgressView progress={install.progress} />
          <div className="actions">{cancel}</div>
        </div>
      )}

      {install.step === "reviewing" && (
        <div className="stack">
          <PlanReview review={install.review} />
          <div className="actions">
            <button type="button" onClick={chooseEnvironment}>
              Back
            </button>
            <span className="gap" />
            {cancel}
            <button type="button" className="primary" disabled={!install.review.plan?.changes.length} onClick={commit}>
              {install.review.plan?.changes.some(({ file }) => file.source) ? "Build and install" : "Install"}
            </button>
          </div>
        </div>
      )}

      {install.step === "installed" && (
        <div className="stack">
          <p className="callout green" role="status">
            ✓ Installed {count(install.plan.changes.length, "package")} into {install.plan.environment.path}
          </p>
          <Unmet plan={install.plan} />
          <Warnings warnings={install.warnings} />
          <div className="actions">
            <button type="button" className="primary" onClick={cancelInstall}>
              Done
            </button>
          </div>
        </div>
      )}
    </Dialog>
  );
}

function ProgressView({ progress }: { progress?: Progress }): ReactElement {
  const counted = progress && "done" in progress ? progress : undefined;
  return (
    <div className="stack">
      <progress aria-label="Progress" value={counted?.done} max={counted?.total} />
      <p className="muted">{progress ? describeProgress(progress) : "Looking at the environment…"}</p>
    </div>
  );
}
