import "./sources.css";
import { type ReactElement, useState } from "react";
import type { BuildQuestion } from "../../shared/errors";
import type { BuildAnswer } from "../../shared/protocol/schemas";
import { useStore } from "../store";
import { Button } from "../ui/Button";

/** Asks before a source's own code is run. */
export function BuildPrompt({ question, onAnswered }: { question: BuildQuestion; onAnswered?(): void }): ReactElement {
  const [remember, setRemember] = useState(false);
  const { subject, source } = question;
  const answer = (given: BuildAnswer) => () => useStore.getState().answerBuild(given).then(onAnswered);
  return (
    <div className="build-prompt stack">
      <p>
        <code>{source}</code> says what it needs only when it is built. Building runs its code on this machine, with
        your rights.
      </p>
      <label className="row">
        <input type="checkbox" checked={remember} onChange={(event) => setRemember(event.target.checked)} />
        Remember the answer for {subject}
      </label>
      <div className="row wrap">
        <Button primary onClick={answer({ subject, allow: true, remember })}>
          Build it
        </Button>
        <Button onClick={answer({ subject, allow: false, remember })}>Do not build it</Button>
        <Button disabled={remember} onClick={answer({ allow: true })}>
          Build all that this project needs
        </Button>
      </div>
    </div>
  );
}
