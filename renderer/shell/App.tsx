import "./shell.css";
import { X } from "lucide-react";
import { type ReactElement, useEffect } from "react";
import { ConflictPanel } from "../conflicts/ConflictPanel";
import { GraphView } from "../graph/GraphView";
import { RequirementList } from "../inputs/RequirementList";
import { InstallDialog } from "../install/InstallDialog";
import { Overview } from "../package/Overview";
import { PackagePanel } from "../package/PackagePanel";
import { RuleForm } from "../rules/RuleForm";
import { RuleList } from "../rules/RuleList";
import { StartScreen } from "../start/StartScreen";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { currentConflict, selectedName } from "../store/view";
import { Contained } from "../ui/Contained";
import { IconButton } from "../ui/IconButton";
import { LeaveDialog } from "./LeaveDialog";
import { SolveBanner } from "./SolveBanner";
import { StatusBar } from "./StatusBar";
import { useShortcuts } from "./shortcuts";
import { TopBar } from "./TopBar";

export function App(): ReactElement {
  const project = useStore((state) => state.project);
  const welcome = useStore((state) => state.welcome);
  const notice = useStore((state) => state.notice);
  const name = project?.name;
  useShortcuts();
  useEffect(() => {
    document.title = name ? `${name} – Unknot` : "Unknot";
  }, [name]);
  return (
    <div className="app">
      {notice && (
        <div className="notice row spread red" role="alert">
          <span>{notice}</span>
          <IconButton icon={X} label="Dismiss" onClick={useStore.getState().notify} />
        </div>
      )}
      {project ? <Workbench project={project} /> : welcome && <StartScreen welcome={welcome} />}
    </div>
  );
}

function Workbench({ project }: { project: OpenProject }): ReactElement {
  const graph = useStore((state) => state.graph);
  const ruleForm = useStore((state) => state.ruleForm);
  const install = useStore((state) => state.install);
  const leaving = useStore((state) => state.leaving);
  const name = useStore(selectedName);
  const conflict = useStore(currentConflict);
  return (
    <>
      <TopBar project={project} />
      <div className="panes">
        <aside className="pane left" aria-label="Inputs">
          <RequirementList draft={project.draft} />
          <RuleList rules={project.draft.rules} />
        </aside>
        <main>
          <SolveBanner />
          <Contained>{graph && <GraphView graph={graph} />}</Contained>
        </main>
        <aside className="pane right" aria-label="Details">
          <Contained>
            {graph && name && <PackagePanel graph={graph} name={name} />}
            {graph &&
              !name &&
              (conflict ? <ConflictPanel graph={graph} conflict={conflict} /> : <Overview graph={graph} />)}
          </Contained>
        </aside>
      </div>
      <StatusBar project={project} />
      {ruleForm && <RuleForm {...ruleForm} rules={project.draft.rules} />}
      {install && <InstallDialog project={project} install={install} />}
      {leaving && <LeaveDialog name={project.name} leave={leaving} />}
    </>
  );
}
