import type { ReactElement } from "react";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";

export function LeaveDialog({ name, next }: { name: string; next(): void }): ReactElement {
  const { showDialog, save, discard } = useStore.getState();
  const close = (): void => showDialog(undefined);
  return (
    <Dialog title={`Save your changes to ${name}?`} onCancel={close}>
      <div className="stack">
        <p>The rules and requirements that you edited here have not been saved.</p>
        <div className="actions">
          <Button onClick={close}>Cancel</Button>
          <Button onClick={() => discard().then(close).then(next)}>Discard</Button>
          <Button primary data-autofocus onClick={() => save(next)}>
            Save
          </Button>
        </div>
      </div>
    </Dialog>
  );
}
