import "./preview.css";
import { X } from "lucide-react";
import { type ReactElement, useState } from "react";
import { useStore } from "../store";
import { Button, LinkButton } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { canApply } from "../upgrade/slice";
import { summaryOf } from "./change";
import { EffectBox, Outcome } from "./Effect";

/** Says what the marks in the views mean: what a preview would do, or what the last edit did. */
export function ChangeBar(): ReactElement | null {
  const preview = useStore((state) => state.preview);
  const change = useStore((state) => (state.status.kind === "failed" ? undefined : state.change));
  const { edit, endPreview, dismissChange, setScope, closeDialog, applyPlan, arrange } = useStore.getState();
  const hasForm = useStore((state) => state.dialog !== undefined);
  const isApplicable = useStore((state) => state.preview?.draft !== undefined || canApply(state));
  const [isListed, setListed] = useState(false);
  const shown = preview ? preview.change : change;
  const summary = shown && summaryOf(shown);
  if (!preview && !summary) return null;
  function apply(): void {
    closeDialog();
    if (preview?.draft) edit(preview.draft);
    else applyPlan();
  }
  function leave(): void {
    endPreview();
    if (preview?.isUpgrade) arrange({ view: "upgrade" });
  }
  return (
    <section className="change-bar" aria-label={preview ? "Preview" : "Last change"}>
      <div className="row">
        <p role="status">
          <strong>{preview ? `Preview: ${preview.title}.` : "Last change:"}</strong>{" "}
          {shown ? summary || "No version changes" : "Resolving…"}
        </p>
        <LinkButton aria-expanded={isListed} onClick={() => setListed(!isListed)}>
          List
        </LinkButton>
        {preview ? (
          <>
            {isApplicable && (
              <Button primary onClick={apply} ref={focus}>
                Apply
              </Button>
            )}
            <Button onClick={leave}>{hasForm || preview.isUpgrade ? "Back" : "Discard"}</Button>
          </>
        ) : (
          <>
            <Button onClick={() => setScope({ kind: "changes" })}>Show</Button>
            <IconButton icon={X} label="Clear the marks" onClick={dismissChange} />
          </>
        )}
      </div>
      {isListed && shown && (
        <EffectBox label="List of changes">
          <Outcome change={shown} />
        </EffectBox>
      )}
    </section>
  );
}

/** A frame later, once a form that steps aside has let go of the focus. */
function focus(button: HTMLElement | null): void {
  requestAnimationFrame(() => button?.focus());
}
