import "./verify.css";
import { type ReactElement, useState } from "react";
import type { Graph, Verification } from "../../shared/model";
import { Warnings } from "../package/Warnings";
import { FailureAlert } from "../sources/Failure";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Section } from "../ui/Section";
import { Working } from "../ui/Working";
import { useBreaks } from "./breaks";
import { PackageVerdicts } from "./PackageVerdicts";
import { Remedies } from "./Remedies";
import { canVerify } from "./slice";
import { having, summaryOf } from "./summary";
import { TrialForm } from "./TrialForm";
import { TrialOutcome } from "./TrialOutcome";

export function VerifyDialog({ project }: { project: OpenProject }): ReactElement {
  const { verify, cancelVerify, closeDialog } = useStore.getState();
  const graph = useStore((state) => state.graph);
  const verification = useStore((state) => state.verification);
  const verifying = useStore((state) => state.verifying);
  const isSolving = useStore((state) => state.status.kind === "running");
  const isPossible = useStore(canVerify);
  const isPreviewed = useStore((state) => state.preview !== undefined);
  const [isAsking, setAsking] = useState(false);

  const isBusy = verifying.step === "reading" || verifying.step === "running";

  /** Goes back one step. */
  function cancel(): void {
    if (isBusy) cancelVerify();
    if (isAsking) setAsking(false);
    else if (verifying.step !== "running") closeDialog();
  }

  function content(): ReactElement | undefined {
    if (isSolving) return <Working before="Resolving…" onCancel={cancel} />;
    if (isBusy) return <Working progress={verifying.progress} before="Starting…" onCancel={cancel} />;
    if (isAsking) return undefined;
    const isShown = graph && verification && isPossible;
    const cannotRun = project.kind === "sample" ? "The sample has nothing to install, so it cannot be run." : undefined;
    return (
      <div className="stack">
        <FailureAlert error={verifying.failure} />
        {!isPossible && <p className="callout">Only a project that resolves can be verified.</p>}
        {isShown && <Report graph={graph} verification={verification} />}
        <div className="actions">
          {isShown && (
            <Button disabled={cannotRun !== undefined} onClick={() => setAsking(true)}>
              Try it for real…
            </Button>
          )}
          {isPossible && !verification && <Button onClick={() => verify()}>Read again</Button>}
          <small className="gap">{cannotRun}</small>
          <Button primary onClick={closeDialog}>
            Close
          </Button>
        </div>
      </div>
    );
  }

  const isRun = isAsking || verifying.step === "running";
  return (
    <Dialog wide title={isRun ? "Try it for real" : "Verify"} isHidden={isPreviewed} onCancel={cancel}>
      {content()}
      <TrialForm
        isEnvironment={project.kind === "environment"}
        isShown={isAsking && !isSolving && !isBusy}
        onBack={cancel}
        onAgree={(run) => {
          setAsking(false);
          verify(run);
        }}
      />
    </Dialog>
  );
}

function Report({ graph, verification }: { graph: Graph; verification: Verification }): ReactElement {
  const { trial, warningDetails } = verification;
  const breaks = useBreaks();
  const broken = having("breaks", verification);
  const others = (["suspect", "unread", "clear"] as const).flatMap((verdict) => having(verdict, verification));
  return (
    <>
      <div className="stack verify-summary" tabIndex={-1} ref={focus}>
        {trial && <TrialOutcome trial={trial} packages={verification.packages} />}
        <p className={broken.length ? "callout red" : "callout"}>
          <strong>
            {broken.length > 0 && "✕ "}
            {summaryOf(verification)}
          </strong>
          {broken.length === 0 && " That is no proof: a name can be there and behave differently."}
        </p>
      </div>
      <PackageVerdicts heading="What breaks" packages={broken} />
      {breaks.map((each) => (
        <Section key={`${each.from} ${each.to}`} heading={`What would mend ${each.from} with ${each.to}`}>
          <Remedies graph={graph} broken={each} />
        </Section>
      ))}
      <PackageVerdicts heading={broken.length ? "The other packages" : "Packages"} packages={others} />
      <Warnings warnings={warningDetails} />
    </>
  );
}

/** The button that led here is gone, and the answer is what to read first. */
function focus(summary: HTMLElement | null): void {
  summary?.focus();
}
