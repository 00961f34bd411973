import "./sources.css";
import type { ReactElement } from "react";
import { BuildFailed, type BuildQuestion, BuildRefused, messageOf, NeedsConsent } from "../../shared/errors";
import { Log } from "../ui/Log";
import { BuildPrompt } from "./BuildPrompt";
import { ConsentPrompt } from "./ConsentPrompt";

export function questionIn(error: unknown): BuildQuestion | undefined {
  return error instanceof BuildRefused ? error.question : undefined;
}

interface Props {
  error: unknown;
  onAnswered?(): void;
}

/** Why a solve or an install stopped: a question, a build's log, or just a message. */
export function Failure({ error, onAnswered }: Props): ReactElement {
  const question = questionIn(error);
  if (error instanceof NeedsConsent) return <ConsentPrompt permissions={error.permissions} onAnswered={onAnswered} />;
  if (question) return <BuildPrompt key={question.subject} question={question} onAnswered={onAnswered} />;
  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must be able to reach it */}
      <p className="callout red failure" tabIndex={0}>
        {messageOf(error)}
      </p>
      {error instanceof BuildFailed && error.log && <Log label="Build log" text={error.log} />}
    </>
  );
}

/** A failure, if there is one, as an alert in a dialog. */
export function FailureAlert({ error, onAnswered }: Props): ReactElement | null {
  if (error === undefined) return null;
  return (
    <div className="stack" role="alert">
      <Failure error={error} onAnswered={onAnswered} />
    </div>
  );
}
