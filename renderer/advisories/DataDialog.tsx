import type { ReactElement } from "react";
import { describeAdvisoryData } from "../../shared/reports";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { DataNote, Terms } from "./DataNote";

/** Where the user agrees to the download, and takes that back. */
export function DataDialog(): ReactElement {
  const { closeDialog, allowAdvisories } = useStore.getState();
  const { leave, address } = useStore((state) => state.advised) ?? {};
  const data = useStore((state) => state.advised?.report?.data);
  const isAgreed = leave === "agreed";
  const cannotFetch = useStore((state) => state.offline || state.project?.kind === "sample");
  function agree(): void {
    closeDialog();
    allowAdvisories(true);
  }
  return (
    <Dialog title="Advisory data" onCancel={closeDialog}>
      <div className="stack">
        {address && (
          <p>
            {leave === "named" ? (
              <>
                The command line names the copy to use: <code>{address}</code>.
              </>
            ) : (
              <>
                <Terms /> {isAgreed ? "You have agreed to that." : "Your answer holds for every project."}
              </>
            )}
          </p>
        )}
        {data && <p className="muted advisory">{describeAdvisoryData(data)}</p>}
        <DataNote asks="nowhere" />
        <div className="actions">
          {isAgreed && <Button onClick={() => allowAdvisories(false)}>Stop fetching</Button>}
          <span className="gap" />
          <Button onClick={closeDialog}>Close</Button>
          {address && !leave && (
            <Button primary disabled={cannotFetch} onClick={agree}>
              Fetch advisories
            </Button>
          )}
        </div>
      </div>
    </Dialog>
  );
}
