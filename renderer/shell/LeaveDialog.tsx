import type { ReactElement } from "react";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";

export function LeaveDialog({ name, next }: { name: string; next(): void }): ReactElement {
  const { closeDialog, save, discard } = useStore.getState();
  return (
    <Dialog title={`Save your changes to ${name}?`} onCancel={closeDialog}>
      <div className="stack">
        <p>The rules and requirements that you edited here have not been saved.</p>
        <div className="actions">
          <Button onClick={closeDialog}>Cancel</Button>
          <Button onClick={() => discard().then(closeDialog).then(next)}>Discard</Button>
          <Button primary data-autofocus onClick={() => save(next)}>
            Save
          </Button>
        </div>
      </div>
    </Dialog>
  );
}
