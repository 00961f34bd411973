import "./shell.css";
import { X } from "lucide-react";
import { type ReactElement, useEffect } from "react";
import { useDropAndPaste } from "../start/drop-and-paste";
import { StartScreen } from "../start/StartScreen";
import { useStore } from "../store";
import { isDirty } from "../store/project";
import type { Notice } from "../store/session";
import { Button } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { Dialogs } from "./Dialogs";
import { Workbench } from "./Workbench";

export function App(): ReactElement {
  const project = useStore((state) => state.project);
  const welcome = useStore((state) => state.welcome);
  const notice = useStore((state) => state.notice);
  const title = project ? `${isDirty(project) ? "• " : ""}${project.name} – Unknot` : "Unknot";
  const isDragging = useDropAndPaste();
  useEffect(() => {
    document.title = title;
  }, [title]);
  return (
    <div className="app">
      {project ? <Workbench project={project} /> : welcome && <StartScreen welcome={welcome} />}
      {notice && <NoticeBar notice={notice} />}
      {isDragging && <p className="drop-zone">Drop a requirements file to open it</p>}
      <Dialogs project={project} />
    </div>
  );
}

function NoticeBar({ notice: { text, isError, action } }: { notice: Notice }): ReactElement {
  const dismiss = (): void => useStore.getState().notify(undefined);
  function act(): void {
    dismiss();
    action?.run();
  }
  return (
    <div className={isError ? "notice row red" : "notice row"} role={isError ? "alert" : "status"}>
      <span className="gap">{text}</span>
      {action && <Button onClick={act}>{action.label}</Button>}
      <IconButton icon={X} label="Dismiss" onClick={dismiss} />
    </div>
  );
}
