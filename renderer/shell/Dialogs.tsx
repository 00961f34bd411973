import type { ReactElement } from "react";
import { RequirementDialog } from "../inputs/RequirementDialog";
import { TextDialog } from "../inputs/TextDialog";
import { InstallDialog } from "../install/InstallDialog";
import { ExportDialog } from "../rules/ExportDialog";
import { ImportDialog } from "../rules/ImportDialog";
import { RuleForm } from "../rules/RuleForm";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { LeaveDialog } from "./LeaveDialog";
import { Palette } from "./Palette";
import { SaveAsDialog } from "./SaveAsDialog";

export function Dialogs({ project }: { project?: OpenProject }): ReactElement | null {
  const dialog = useStore((state) => state.dialog);
  const install = useStore((state) => state.install);
  if (dialog?.kind === "palette") return <Palette />;
  if (!project) return null;
  if (install) return <InstallDialog project={project} install={install} />;
  switch (dialog?.kind) {
    case "rule":
      return <RuleForm rule={dialog.rule} index={dialog.index} draft={project.draft} />;
    case "requirement":
      return <RequirementDialog project={project} text={dialog.text} line={dialog.line} />;
    case "text":
      return <TextDialog project={project} />;
    case "import-rules":
      return <ImportDialog draft={project.draft} />;
    case "export-rules":
      return <ExportDialog rules={project.draft.rules} />;
    case "leave":
      return <LeaveDialog name={project.name} next={dialog.next} />;
    case "save-as":
      return <SaveAsDialog next={dialog.next} />;
    default:
      return null;
  }
}
