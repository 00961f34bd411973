import "./sources.css";
import { type ReactElement, type ReactNode, useState } from "react";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Checkbox } from "../ui/Checkbox";

interface Props {
  permissions: string[];
  onAnswered?(): void;
  /** Other buttons. */
  children?: ReactNode;
}

/** Asks before a project uses the user's variables, logins or repositories. */
export function ConsentPrompt({ permissions, onAnswered, children }: Props): ReactElement {
  const [remember, setRemember] = useState(true);
  const allow = (): unknown => useStore.getState().consent(permissions, remember).then(onAnswered);
  return (
    <div className="build-prompt stack">
      <p>This project wants to:</p>
      <ul className="permissions" aria-label="What the project wants">
        {permissions.map((permission) => (
          <li key={permission}>{permission}</li>
        ))}
      </ul>
      <p>None of this has been done. Allow it only if you trust whoever wrote the project.</p>
      <Checkbox checked={remember} onChange={setRemember}>
        Remember this for the project's folder
      </Checkbox>
      <div className="row wrap">
        <Button primary onClick={allow}>
          Allow
        </Button>
        {children}
      </div>
    </div>
  );
}
