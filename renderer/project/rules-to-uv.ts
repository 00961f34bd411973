import { rulesMovedReport } from "../../shared/reports";
import { call } from "../backend/connection";
import { useStore } from "../store";

/** An edit like any other: it can be undone, and is on disk only once it is saved. */
export function writeRulesIntoUv(): Promise<void> {
  const { attempt, project, offline, edit, notify } = useStore.getState();
  return attempt(async () => {
    if (!project) return;
    const { draft, ...outcome } = await call("rulesToUv", { source: project.source, draft: project.draft, offline });
    if (useStore.getState().project?.draft !== project.draft) return;
    edit(draft);
    notify({ text: rulesMovedReport(outcome).replaceAll("\n", " ") });
  });
}
