import type { ReactElement } from "react";
import { useStore } from "../store";
import { Dialog } from "../ui/Dialog";

export function LeaveDialog({ name, next }: { name: string; next(): void }): ReactElement {
  const { showDialog, save, discard } = useStore.getState();
  const close = (): void => showDialog(undefined);
  return (
    <Dialog title={`Save your changes to ${name}?`} onCancel={close}>
      <div className="stack">
        <p>The rules and requirements that you edited here have not been saved.</p>
        <div className="actions">
          <button type="button" onClick={close}>
            Cancel
          </button>
          <button type="button" onClick={() => discard().then(close).then(next)}>
            Discard
          </button>
          <button type="button" className="primary" data-autofocus onClick={() => save(next)}>
            Save
          </button>
        </div>
      </div>
    </Dialog>
  );
}
