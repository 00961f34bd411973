import { Fragment, type ReactElement, useMemo } from "react";
import { AcceptDialog } from "../advisories/AcceptDialog";
import { DataDialog } from "../advisories/DataDialog";
import { BundleDialog } from "../bundle/BundleDialog";
import { CompareDialog } from "../compare/CompareDialog";
import { PinsDialog } from "../export/PinsDialog";
import { RequirementDialog } from "../inputs/RequirementDialog";
import { TextDialog } from "../inputs/TextDialog";
import { InstallDialog } from "../install/InstallDialog";
import { ExportDialog } from "../rules/ExportDialog";
import { ImportDialog } from "../rules/ImportDialog";
import { RuleForm } from "../rules/RuleForm";
import { SourcesDialog } from "../sources/SourcesDialog";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import type { OpenDialog } from "../store/session";
import { VerifyDialog } from "../verify/VerifyDialog";
import { LeaveDialog } from "./LeaveDialog";
import { Palette } from "./Palette";
import { SaveAsDialog } from "./SaveAsDialog";

export function Dialogs({ project }: { project?: OpenProject }): ReactElement | null {
  const dialog = useStore((state) => state.dialog);
  const install = useStore((state) => state.install);
  // A form edits the project as it was when the form opened, since its line numbers and places are of that time.
  const base = useMemo(() => project, [dialog]);
  if (dialog?.kind === "palette") return <Palette />;
  if (!project) return null;
  if (install) return <InstallDialog project={project} install={install} />;
  return <Fragment key={JSON.stringify(dialog)}>{formFor(dialog, project, base ?? project)}</Fragment>;
}

function formFor(dialog: OpenDialog | undefined, project: OpenProject, base: OpenProject): ReactElement | null {
  switch (dialog?.kind) {
    case "rule":
      return <RuleForm rule={dialog.rule} index={dialog.index} draft={base.draft} />;
    case "requirement":
      return <RequirementDialog project={base} text={dialog.text} line={dialog.line} />;
    case "text":
      return <TextDialog project={base} />;
    case "import-rules":
      return <ImportDialog draft={base.draft} />;
    case "export-rules":
      return <ExportDialog rules={project.draft.rules} />;
    case "sources":
      return <SourcesDialog />;
    case "advisories":
      return <DataDialog />;
    case "accept":
      return <AcceptDialog advisory={dialog.advisory} />;
    case "pins":
      return <PinsDialog />;
    case "verify":
      return <VerifyDialog project={project} />;
    case "bundle":
      return <BundleDialog project={project} />;
    case "diff":
    case "audit":
    case "sbom":
      return <CompareDialog project={project} task={dialog.kind} />;
    case "leave":
      return <LeaveDialog name={project.name} next={dialog.next} />;
    case "save-as":
      return <SaveAsDialog next={dialog.next} />;
    default:
      return null;
  }
}
