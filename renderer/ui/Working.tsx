import type { ReactElement } from "react";
import { describeProgress, type Progress } from "../../shared/model";
import { Button } from "./Button";

interface Props {
  progress?: Progress;
  /** What to say until there is progress. */
  before: string;
  onCancel(): void;
}

export function Working({ progress, before, onCancel }: Props): ReactElement {
  const counted = progress && "done" in progress ? progress : undefined;
  return (
    <div className="stack">
      <progress aria-label="Progress" value={counted?.done} max={counted?.total} />
      <p className="muted">{progress ? describeProgress(progress) : before}</p>
      <div className="actions">
        <Button onClick={onCancel}>Cancel</Button>
      </div>
    </div>
  );
}
