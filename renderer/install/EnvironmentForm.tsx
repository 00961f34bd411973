import { type ReactElement, useState } from "react";
import type { InstallMode } from "../../shared/protocol/schemas";
import { call } from "../backend/connection";
import { FailureAlert } from "../sources/Failure";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { Button } from "../ui/Button";
import { Checkbox } from "../ui/Checkbox";
import { Field } from "../ui/Field";
import { Form } from "../ui/Form";
import { typedPath } from "../ui/typed-path";
import { environmentOf } from "./slice";

const MODES: [keyof InstallMode, string][] = [
  ["exact", "Remove what this project does not ask for"],
  ["forceReinstall", "Install again what is there already"],
  ["compile", "Compile bytecode"],
];

interface Props {
  project: OpenProject;
  mode?: InstallMode;
  failure?: unknown;
}

export function EnvironmentForm({ project, mode: lastMode = {}, failure }: Props): ReactElement {
  const { review, showHistory, cancelInstall, welcome, attempt } = useStore.getState();
  const [venv, setVenv] = useState(environmentOf(project).venv ?? "");
  const [python, setPython] = useState(environmentOf(project).python ?? "");
  const [mode, setMode] = useState(lastMode);
  const environment = { venv: typedPath(venv) || undefined, python: typedPath(python) || undefined };
  const isNamed = Boolean(environment.venv ?? environment.python);
  const browse = (): Promise<void> => attempt(async () => setVenv((await call("browse", "folder")) ?? venv));
  const showPlan = (): Promise<void> => review({ kind: "install", environment, mode });
  return (
    <Form className="stack" onSubmit={showPlan}>
      <FailureAlert error={failure} onAnswered={showPlan} />
      <Field
        label="Virtual environment"
        hint="It is created if it does not exist. Leave empty to install into the Python below."
        value={venv}
        onChange={setVenv}
        data-autofocus
      >
        {!environment.venv && project.suggestedVenv && (
          <Button onClick={() => setVenv(project.suggestedVenv ?? "")}>Use the project's .venv</Button>
        )}
        {welcome?.canBrowse && <Button onClick={browse}>Browse…</Button>}
      </Field>
      <Field
        label={environment.venv ? "Python to create it with" : "Python to install into"}
        hint={`A path or a command.${environment.venv ? " Leave empty for the target's Python." : ""}`}
        value={python}
        onChange={setPython}
      />
      {MODES.map(([key, label]) => (
        <Checkbox key={key} checked={mode[key]} onChange={(checked) => setMode({ ...mode, [key]: checked })}>
          {label}
        </Checkbox>
      ))}
      <div className="actions">
        <Button disabled={!isNamed} onClick={() => showHistory(environment)}>
          History…
        </Button>
        <span className="gap" />
        <Button onClick={cancelInstall}>Cancel</Button>
        <Button type="submit" primary disabled={!isNamed}>
          Show the plan
        </Button>
      </div>
    </Form>
  );
}
