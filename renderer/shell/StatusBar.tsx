import type { ReactElement } from "react";
import { describeProgress, type Traffic } from "../../shared/model/progress";
import { count, formatBytes } from "../../shared/text";
import { useStore } from "../store";
import { isDirty, type OpenProject } from "../store/project";

export function StatusBar({ project }: { project: OpenProject }): ReactElement {
  const status = useStore((state) => state.status);
  const solved = useStore((state) => state.solved);
  return (
    <footer className="status-bar row">
      {solved && (
        <span>
          {count(solved.resolution.packages.length, "package")} for {solved.resolution.target.label}
        </span>
      )}
      {solved && (status.kind === "running" || status.kind === "fixing") && (
        <>
          <span>
            {status.kind === "fixing"
              ? "Looking for fixes…"
              : status.progress
                ? describeProgress(status.progress)
                : "Resolving…"}
          </span>
          <button type="button" className="link" onClick={useStore.getState().cancelSolve}>
            Cancel
          </button>
        </>
      )}
      {solved && status.kind === "idle" && <span>{describeTraffic(solved.traffic)}</span>}
      <span className="gap" />
      {isDirty(project) && <span>Unsaved changes</span>}
      {!project.projectFile && <span>Recorded metadata: explore freely, there is nothing to install</span>}
    </footer>
  );
}

function describeTraffic({ requests, bytes }: Traffic): string {
  if (requests === 0) return "No network needed";
  return bytes ? `Read ${formatBytes(bytes)} in ${count(requests, "request")}` : "The index has nothing new";
}
