import "./bundle.css";
import { type ReactElement, useMemo, useState } from "react";
import { describeCell } from "../../shared/model";
import { useAnswer } from "../backend/use-answer";
import { FailureAlert } from "../sources/Failure";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Working } from "../ui/Working";
import { MatrixView } from "./MatrixView";
import { Review } from "./Review";
import { SettingsForm } from "./SettingsForm";
import { Written } from "./Written";

const TITLES = {
  choosing: "Bundle",
  planning: "Review bundle",
  reviewing: "Review bundle",
  writing: "Bundling",
  written: "Bundled",
};

function close(): void {
  const { leaveBundleStep, closeDialog } = useStore.getState();
  leaveBundleStep();
  closeDialog();
}

export function BundleDialog({ project }: { project: OpenProject }): ReactElement {
  const bundling = useStore((state) => state.bundling);
  const { leaveBundleStep } = useStore.getState();
  const { step } = bundling;
  const isRunning = step === "planning" || step === "writing";
  return (
    <Dialog
      wide
      className={step === "choosing" ? "bundle" : undefined}
      title={TITLES[step]}
      onCancel={isRunning ? leaveBundleStep : close}
    >
      <Choosing
        project={project}
        isShown={step === "choosing"}
        failure={step === "choosing" ? bundling.failure : undefined}
      />
      {isRunning && <Working progress={bundling.progress} before="Starting…" onCancel={leaveBundleStep} />}
      {step === "reviewing" && <Review review={bundling.review} leftOut={bundling.leftOut} onClose={close} />}
      {step === "written" && <Written made={bundling.made} onClose={close} />}
    </Dialog>
  );
}

interface ChoosingProps {
  project: OpenProject;
  isShown: boolean;
  failure: unknown;
}

/** It stays mounted behind the later steps, so that Back finds everything as it was. */
function Choosing({ project: { source, draft, stamp }, isShown, failure }: ChoosingProps): ReactElement {
  const offline = useStore((state) => state.offline);
  const answered = useStore((state) => state.buildsAnswered);
  // What a bundle is called, and where it goes, is no reason to solve again.
  const labels = { name: undefined, version: undefined, output: undefined, repack: undefined };
  const key = JSON.stringify({ source, draft: { ...draft, bundle: { ...draft.bundle, ...labels } }, offline });
  const params = useMemo(() => ({ source, draft, offline }), [key, answered, stamp]);
  const { answer: matrix, failure: unsolved, isAwaited } = useAnswer("matrix", params);
  const [skipped, setSkipped] = useState<string[]>([]);
  const chosen =
    matrix?.cells.flatMap(({ id, status }) => (status === "ready" && !skipped.includes(id) ? id : [])) ?? [];
  const leftOut = matrix?.cells.filter(({ id }) => !chosen.includes(id)).map(describeCell) ?? [];
  return (
    <div className="stack choosing" hidden={!isShown}>
      <div className="bundle-panes">
        <SettingsForm settings={draft.bundle ?? {}} />
        <div className="stack" aria-busy={isAwaited}>
          <FailureAlert error={failure ?? unsolved} />
          {isAwaited && <progress aria-label="Resolving" />}
          {matrix && <MatrixView matrix={matrix} skipped={skipped} onSkip={setSkipped} />}
        </div>
      </div>
      <div className="actions">
        <small className="gap">These settings are a part of the project, and are saved with it.</small>
        <Button onClick={close}>Close</Button>
        <Button
          primary
          disabled={chosen.length === 0}
          onClick={() => useStore.getState().reviewBundles(chosen, leftOut)}
        >
          {chosen.length > 1 ? `Review ${chosen.length} bundles…` : "Review bundle…"}
        </Button>
      </div>
    </div>
  );
}
