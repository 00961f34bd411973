import "./preview.css";
import { X } from "lucide-react";
import type { ReactElement } from "react";
import { useStore } from "../store";
import { IconButton } from "../ui/IconButton";
import { summaryOf } from "./change";

/** Says what the marks in the views mean: what a preview would do, or what the last edit did. */
export function ChangeBar(): ReactElement | null {
  const preview = useStore((state) => state.preview);
  const change = useStore((state) => state.change);
  const { edit, endPreview, dismissChange, setScope, arrange } = useStore.getState();
  if (preview) {
    return (
      <section className="change-bar row" aria-label="Preview">
        <p role="status">
          <strong>Preview: {preview.title}.</strong>{" "}
          {preview.change ? summaryOf(preview.change) || "No version changes" : "Resolving…"}
        </p>
        <button type="button" className="primary" onClick={() => edit(preview.draft)}>
          Apply
        </button>
        <button type="button" onClick={endPreview}>
          Discard
        </button>
      </section>
    );
  }
  const summary = change && summaryOf(change);
  if (!summary) return null;
  function show(): void {
    setScope({ kind: "changes" });
    arrange({ view: "graph" });
  }
  return (
    <section className="change-bar row" aria-label="Last change">
      <p role="status">
        <strong>Last change:</strong> {summary}
      </p>
      <button type="button" onClick={show}>
        Show
      </button>
      <IconButton icon={X} label="Clear the marks" onClick={dismissChange} />
    </section>
  );
}
