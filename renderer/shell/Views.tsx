import { ReactFlowProvider } from "@xyflow/react";
import { PackagePlus } from "lucide-react";
import type { ReactElement } from "react";
import { ConflictsView } from "../conflicts/ConflictsView";
import { useOpeningView } from "../conflicts/use-opening-view";
import { GraphView } from "../graph/GraphView";
import { OverviewView } from "../overview/OverviewView";
import { ChangeBar } from "../preview/ChangeBar";
import { ProjectBanner } from "../project/ProjectBanner";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { inputLines } from "../store/view";
import { TableView } from "../table/TableView";
import { TreeView } from "../tree/TreeView";
import { Button } from "../ui/Button";
import { Contained } from "../ui/Contained";
import { UpgradeView } from "../upgrade/UpgradeView";
import { runCommand } from "./commands";
import { SolveBanner } from "./SolveBanner";
import { ViewTabs } from "./ViewBar";

/** The middle pane: several views of one selection. */
export function Views({ project }: { project: OpenProject }): ReactElement {
  const graph = useStore((state) => state.graph);
  const view = useStore((state) => state.arrangement.view ?? "graph");
  const isEmpty = useStore((state) => state.graph?.resolution.dependencies.length === 0 && !state.preview);
  useOpeningView();
  return (
    <main data-pane tabIndex={-1}>
      <SolveBanner project={project} />
      <ProjectBanner />
      {graph && isEmpty && <Empty isEnvironment={graph.isEnvironment} />}
      {graph && !isEmpty && (
        <div className="views">
          <ViewTabs />
          <Contained>
            <ReactFlowProvider>
              <GraphView graph={graph} isShown={view === "graph"} />
            </ReactFlowProvider>
            {view === "tree" && <TreeView graph={graph} />}
            {view === "table" && <TableView graph={graph} />}
            {view === "overview" && <OverviewView graph={graph} />}
            <ConflictsView graph={graph} isShown={view === "conflicts"} />
            {view === "upgrade" && <UpgradeView graph={graph} />}
          </Contained>
        </div>
      )}
      <ChangeBar />
    </main>
  );
}

function Empty({ isEnvironment }: { isEnvironment: boolean }): ReactElement {
  const hasLines = useStore((state) => Boolean(inputLines(state)?.requirements.length));
  return (
    <div className="solve-banner alone stack">
      <PackagePlus size={28} aria-hidden />
      <h2>
        {isEnvironment
          ? "Nothing is installed here"
          : hasLines
            ? "No requirement applies to this target"
            : "No requirements yet"}
      </h2>
      {!isEnvironment && (
        <>
          <p className="muted">Try a package to see what it brings in, or paste a whole list.</p>
          <div className="row">
            <Button primary onClick={() => runCommand("add-requirement")}>
              Try a package…
            </Button>
            <Button onClick={() => runCommand("edit-text")}>Edit as text…</Button>
          </div>
        </>
      )}
    </div>
  );
}
