import { type ReactElement, type ReactNode, useMemo, useState } from "react";
import { mergeDrafts } from "../../shared/model";
import type { Draft } from "../../shared/protocol/schemas";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Form } from "../ui/Form";
import { Effect } from "./Effect";

interface Props {
  heading: string;
  /** Absent while the form is empty or has an error. */
  draft?: Draft;
  previewTitle: string;
  submit: string;
  /** What stands in the place of the effect until there is a draft. */
  idle: string;
  /** More about the draft, shown in its effect once it has been solved. */
  outlook?: ReactNode;
  /** Whether so much may have been typed that one Escape must not throw it away. */
  isPrecious?: boolean;
  children: ReactNode;
}

/** A form that makes a new draft, with that draft's effect below it. */
export function DraftDialog({
  heading,
  draft: made,
  previewTitle,
  submit,
  idle,
  outlook,
  isPrecious,
  children,
}: Props): ReactElement {
  const { edit, closeDialog, startPreview } = useStore.getState();
  const hasGraph = useStore((state) => state.graph !== undefined);
  const isPreviewed = useStore((state) => state.preview !== undefined);
  // A file may change on disk while this is open.
  const current = useStore((state) => state.project?.draft);
  const [base] = useState(current);
  const draft = useMemo(
    () => (made && base && current && base !== current ? mergeDrafts(base, made, current) : made),
    [base, made, current],
  );
  const [isWarned, setWarned] = useState(false);
  function apply(): void {
    if (!draft) return;
    edit(draft);
    closeDialog();
  }
  return (
    <Dialog
      title={heading}
      wide
      isHidden={isPreviewed}
      onCancel={() => (isPrecious && !isWarned ? setWarned(true) : closeDialog())}
    >
      <Form
        className="stack"
        onKeyDown={(event) =>
          event.key === "Enter" && (event.ctrlKey || event.metaKey) && event.currentTarget.requestSubmit()
        }
        onSubmit={apply}
      >
        {children}
        <Effect draft={draft} idle={idle}>
          {outlook}
        </Effect>
        <div className="actions">
          {isWarned && (
            <small className="gap error" role="alert">
              Press Escape again to discard what you typed.
            </small>
          )}
          <Button onClick={closeDialog}>Cancel</Button>
          <Button disabled={!draft || !hasGraph} onClick={() => draft && startPreview(previewTitle, draft)}>
            Preview in graph
          </Button>
          <Button type="submit" primary disabled={!draft}>
            {submit}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
