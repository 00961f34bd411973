import { type ReactElement, useEffect, useRef, useState } from "react";
import { DEFAULT_TIME_LIMITS, NO_SANDBOX } from "../../shared/model";
import { wordsOf } from "../../shared/packaging/words";
import type { TrialChoice } from "../../shared/protocol/schemas";
import { Button } from "../ui/Button";
import { Field } from "../ui/Field";
import { Form } from "../ui/Form";

const MAX_SECONDS = 86_400;

interface Props {
  isEnvironment: boolean;
  /** While it is not, it keeps what was typed, for the next run. */
  isShown: boolean;
  onBack(): void;
  onAgree(run: TrialChoice): void;
}

/** Asks before the packages' code is run. It asks each time, and no answer is remembered. */
export function TrialForm({ isEnvironment, isShown, onBack, onAgree }: Props): ReactElement | null {
  const [command, setCommand] = useState("");
  const [limit, setLimit] = useState("");
  const back = useRef<HTMLButtonElement>(null);
  // On Back, so that one Enter too many runs nothing.
  useEffect(() => back.current?.focus(), [isShown]);
  if (!isShown) return null;

  const words = wordsOf(command.trim(), 0).map(({ text }) => text);
  const seconds = limit.trim() ? Number(limit) : undefined;
  const isValid = seconds === undefined || (seconds > 0 && seconds <= MAX_SECONDS);
  const agree = (): void => onAgree({ command: words.length ? words : undefined, timeLimitSeconds: seconds });
  return (
    <Form className="stack" onSubmit={agree}>
      <p className="callout amber" role="alert">
        <strong>{NO_SANDBOX}</strong> Go on only if you would install these packages.
      </p>
      <p>
        {isEnvironment
          ? "They are run where they are installed."
          : "They are installed into a throw-away environment, which is removed afterwards."}
      </p>
      <Field
        label="Command"
        placeholder="none, or such as pytest -x"
        hint="Without one, each package is imported in a process of its own. No shell reads the command."
        value={command}
        onChange={setCommand}
      />
      <Field
        label="Time limit in seconds"
        placeholder={
          words.length
            ? `${DEFAULT_TIME_LIMITS.command} for the command`
            : `${DEFAULT_TIME_LIMITS.import} for each import`
        }
        error={isValid ? undefined : `Give a number above 0, up to ${MAX_SECONDS}.`}
        value={limit}
        onChange={setLimit}
      />
      <div className="actions">
        <Button ref={back} onClick={onBack}>
          Back
        </Button>
        <span className="gap" />
        <Button type="submit" primary disabled={!isValid}>
          {words.length ? "Run the command" : "Run the imports"}
        </Button>
      </div>
    </Form>
  );
}
