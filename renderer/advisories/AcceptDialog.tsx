import { type ReactElement, useState } from "react";
import type { AcceptedAdvisory, Advisory } from "../../shared/model";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Field } from "../ui/Field";
import { Form } from "../ui/Form";

/** Any of its aliases may be what the project names it by. */
export function isAbout({ id, aliases }: Advisory, accepted: AcceptedAdvisory): boolean {
  return [id, ...aliases].some((each) => each.toLowerCase() === accepted.id.toLowerCase());
}

/** One undoable edit. With nothing in its place, the acceptance is taken back. */
export function setAcceptance(advisory: Advisory, acceptance?: AcceptedAdvisory): void {
  const { project, edit } = useStore.getState();
  const others = project?.draft.accepted?.filter((each) => !isAbout(advisory, each)) ?? [];
  const accepted = acceptance ? [...others, acceptance] : others;
  edit({ accepted: accepted.length ? accepted : undefined });
}

export function AcceptDialog({ advisory }: { advisory: Advisory }): ReactElement {
  const { closeDialog } = useStore.getState();
  const [reason, setReason] = useState("");
  const [until, setUntil] = useState("");
  function accept(): void {
    setAcceptance(advisory, { id: advisory.id, reason: reason.trim(), ...(until && { until }) });
    closeDialog();
  }
  return (
    <Dialog title={`Accept ${advisory.id}`} onCancel={closeDialog}>
      <Form className="stack" onSubmit={accept}>
        <p className="muted">
          It stays listed, and upgrades no longer try to clear it. This is saved with the project.
        </p>
        <Field label="Reason" hint="Why it does no harm here." value={reason} onChange={setReason} data-autofocus />
        <Field
          label="Until"
          hint="Optional. After this day it counts again."
          type="date"
          min={new Date().toISOString().slice(0, 10)}
          max="9999-12-31"
          value={until}
          onChange={setUntil}
        />
        <div className="actions">
          <Button onClick={closeDialog}>Cancel</Button>
          <Button type="submit" primary disabled={!reason.trim()}>
            Accept
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
