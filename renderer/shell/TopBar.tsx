import { House, Redo2, RefreshCw, Undo2 } from "lucide-react";
import type { ReactElement } from "react";
import { count } from "../../shared/text";
import { useStore } from "../store";
import { isDirty, type OpenProject } from "../store/project";
import { IconButton } from "../ui/IconButton";
import { TargetPicker } from "./TargetPicker";

export function TopBar({ project }: { project: OpenProject }): ReactElement {
  const { close, reload, undo, redo, save, select, chooseEnvironment } = useStore.getState();
  const solved = useStore((state) => state.solved);
  const isCurrent = useStore((state) => state.status.kind === "idle");
  const conflicts = solved?.resolution.conflicts.length ?? 0;
  const rules = [...project.draft.rules, ...(solved?.otherRules.map(({ rule }) => rule) ?? [])].filter(
    (rule) => rule.enabled !== false,
  );
  const isResolved = isCurrent && solved?.resolution.status === "resolved";
  const cannotInstall = !project.projectFile
    ? "The sample holds only metadata. Open a file of your own to install."
    : isResolved
      ? undefined
      : "Only a project that resolves can be installed.";
  return (
    <header className="top-bar row">
      <IconButton icon={House} label="Close project" onClick={close} />
      <h1 title={project.projectFile}>{project.name}</h1>
      <TargetPicker target={project.draft.target} />
      {conflicts > 0 && (
        <button type="button" className="pill red" onClick={() => select({ kind: "conflict", index: 0 })}>
          ✕ {count(conflicts, "conflict")}
        </button>
      )}
      {isResolved && <span className="pill green">✓ Resolved</span>}
      {rules.length > 0 && <span className="pill amber">{count(rules.length, "rule")}</span>}
      <span className="gap" />
      <IconButton icon={Undo2} label="Undo" disabled={project.past.length === 0} onClick={undo} />
      <IconButton icon={Redo2} label="Redo" disabled={project.future.length === 0} onClick={redo} />
      <IconButton icon={RefreshCw} label="Read the files again" onClick={reload} />
      {project.projectFile && (
        <button type="button" title={`Save to ${project.projectFile}`} disabled={!isDirty(project)} onClick={save}>
          Save
        </button>
      )}
      <button
        type="button"
        className="primary"
        title={cannotInstall}
        disabled={cannotInstall !== undefined}
        onClick={chooseEnvironment}
      >
        Review install…
      </button>
    </header>
  );
}
