import { ChevronDown, ChevronUp, CloudOff } from "lucide-react";
import type { ReactElement } from "react";
import { describeTraffic } from "../../shared/model";
import { count } from "../../shared/text";
import { AdvisoryAge } from "../advisories/DataNote";
import { wheelBytes } from "../package/provenance";
import { Reading } from "../steps/Reading";
import { useStore } from "../store";
import { isDirty, type OpenProject } from "../store/project";
import { LinkButton } from "../ui/Button";

export function StatusBar({ project }: { project: OpenProject }): ReactElement {
  const { cancelSolve, toggleSteps, setOffline, welcome } = useStore.getState();
  const { kind } = useStore((state) => state.status);
  const solved = useStore((state) => state.solved);
  const graph = useStore((state) => state.graph);
  const offline = useStore((state) => state.offline);
  const showsSteps = useStore((state) => state.showsSteps);
  const { packages = [], target, environment } = solved?.resolution ?? {};
  const Chevron = showsSteps ? ChevronDown : ChevronUp;
  return (
    <footer className="status-bar row">
      {target && (
        <span>
          {count(packages.length, "package")} for {target.label}
        </span>
      )}
      {solved && kind === "running" && <Reading isBrief />}
      {kind === "fixing" && <span>Looking for fixes…</span>}
      {solved && (kind === "running" || kind === "fixing") && <LinkButton onClick={cancelSolve}>Cancel</LinkButton>}
      {solved && kind === "idle" && (
        <span className="clip">{environment ?? describeTraffic(solved.traffic, wheelBytes(packages))}</span>
      )}
      <span className="gap" />
      {graph && <AdvisoryAge />}
      {offline && (
        <span className="row">
          <CloudOff size={14} aria-hidden /> Offline
          {!welcome?.offline && <LinkButton onClick={() => setOffline(false)}>Go online</LinkButton>}
        </span>
      )}
      {isDirty(project) && <span>Unsaved changes</span>}
      {project.kind === "sample" && <span className="clip">Recorded metadata, with nothing to install</span>}
      {project.kind !== "environment" && (
        <LinkButton className="row tight" aria-expanded={showsSteps} onClick={toggleSteps}>
          Resolver steps <Chevron size={14} aria-hidden />
        </LinkButton>
      )}
    </footer>
  );
}
