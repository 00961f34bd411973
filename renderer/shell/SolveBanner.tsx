import { CircleAlert, CirclePause, CloudOff, Hammer, ShieldQuestion } from "lucide-react";
import type { ReactElement } from "react";
import { BuildFailed, BuildRefused, NeedsConsent, UnreachableError } from "../../shared/errors";
import { WantedPython } from "../project/WantedPython";
import { ConsentPrompt } from "../sources/ConsentPrompt";
import { Failure, questionIn } from "../sources/Failure";
import { Reading } from "../steps/Reading";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { Button } from "../ui/Button";
import { runCommand } from "./commands";

/** Fills the canvas until there is a graph, and after that speaks up only when the graph is out of date. */
export function SolveBanner({ project }: { project: OpenProject }): ReactElement | null {
  const status = useStore((state) => state.status);
  const hasGraph = useStore((state) => state.graph !== undefined);
  const offline = useStore((state) => state.offline);
  const { reload, cancelSolve, setOffline, undo, welcome } = useStore.getState();
  const isEnvironment = project.kind === "environment";
  if (status.kind === "idle" || status.kind === "fixing" || (status.kind === "running" && hasGraph)) return null;
  if (status.kind === "running") {
    return (
      <div className="solve-banner alone stack">
        <h2>{isEnvironment ? "Reading the environment…" : "Resolving…"}</h2>
        <progress aria-label="Progress" />
        {!isEnvironment && <Reading />}
        <Button onClick={cancelSolve}>Cancel</Button>
      </div>
    );
  }
  const failure = status.kind === "failed" ? status : undefined;
  const isUnreachable = failure?.error instanceof UnreachableError;
  const needsConsent = failure?.error instanceof NeedsConsent;
  const isQuestion = needsConsent || questionIn(failure?.error) !== undefined;
  const asking = needsConsent
    ? { icon: ShieldQuestion, title: "Do you trust this project?" }
    : { icon: Hammer, title: "Build from source?" };
  const Icon = !failure ? CirclePause : isQuestion ? asking.icon : isUnreachable ? CloudOff : CircleAlert;
  const unreachable = offline ? "The cache does not hold enough to work offline" : "The index could not be used";
  const unreadable = isEnvironment ? "The environment could not be read" : "The inputs have a problem";
  const trouble = isQuestion ? asking.title : failure?.error instanceof BuildFailed ? "A build failed" : unreadable;
  const editAsText = !isEnvironment && <Button onClick={() => runCommand("edit-text")}>Edit as text…</Button>;
  return (
    <div className={`solve-banner stack ${hasGraph ? "" : "alone"}`} role="alert">
      <div className="row">
        <Icon size={20} aria-hidden />
        <h2>{!failure ? "Cancelled" : isUnreachable ? unreachable : trouble}</h2>
      </div>
      {failure?.error instanceof NeedsConsent ? (
        <ConsentPrompt permissions={failure.error.permissions}>{editAsText}</ConsentPrompt>
      ) : (
        failure && <Failure error={failure.error} />
      )}
      {hasGraph && <p className="muted">The last result is still on show.</p>}
      <div className="row wrap">
        {failure && !isQuestion && <WantedPython />}
        {!isQuestion && <Button onClick={reload}>Try again</Button>}
        {failure?.error instanceof BuildRefused && !isQuestion && (
          <Button onClick={() => runCommand("sources")}>Your answers…</Button>
        )}
        {isUnreachable && !welcome?.offline && (
          <Button onClick={() => setOffline(!offline)}>{offline ? "Go online" : "Work offline, from the cache"}</Button>
        )}
        {failure && !isUnreachable && !isQuestion && editAsText}
        {hasGraph && project.past.length > 0 && <Button onClick={undo}>Undo the edit</Button>}
      </div>
    </div>
  );
}
