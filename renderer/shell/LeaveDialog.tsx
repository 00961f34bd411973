import type { ReactElement } from "react";
import { useStore } from "../store";
import { isDirty } from "../store/project";
import { Dialog } from "../ui/Dialog";

export function LeaveDialog({ name, leave }: { name: string; leave(): void }): ReactElement {
  const { stay, save } = useStore.getState();
  async function saveAndLeave(): Promise<void> {
    await save();
    if (isDirty(useStore.getState().project)) stay();
    else leave();
  }
  return (
    <Dialog title={`Save your changes to ${name}?`} onCancel={stay}>
      <div className="stack">
        <p>The rules and requirements that you edited here have not been saved.</p>
        <div className="actions">
          <button type="button" onClick={stay}>
            Cancel
          </button>
          <button type="button" onClick={leave}>
            Discard
          </button>
          <button type="button" className="primary" data-autofocus onClick={saveAndLeave}>
            Save
          </button>
        </div>
      </div>
    </Dialog>
  );
}
