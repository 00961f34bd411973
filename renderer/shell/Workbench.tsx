import { type ReactElement, useState } from "react";
import { Group, Panel, Separator, usePanelRef } from "react-resizable-panels";
import { ConflictList } from "../conflicts/ConflictList";
import { EnvironmentPane } from "../environment/EnvironmentPane";
import { Choices } from "../inputs/Choices";
import { RequirementList } from "../inputs/RequirementList";
import { Found } from "../project/Found";
import { RuleList } from "../rules/RuleList";
import { IndexList } from "../sources/IndexList";
import { StepsDrawer } from "../steps/StepsDrawer";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { Contained } from "../ui/Contained";
import { Details } from "./Details";
import { StatusBar } from "./StatusBar";
import { TopBar } from "./TopBar";
import { Views } from "./Views";

const clamp = (least: number, value: number, most: number): number =>
  Math.round(Math.max(least, Math.min(value, most)));

export function Workbench({ project }: { project: OpenProject }): ReactElement {
  const graph = useStore((state) => state.graph);
  const listsConflicts = useStore((state) => state.arrangement.view !== "conflicts");
  const showsSteps = useStore((state) => state.showsSteps && project.kind !== "environment");
  const [widths] = useState(() => ({
    left: clamp(216, innerWidth * 0.18, 300),
    right: clamp(300, innerWidth * 0.27, 440),
    ...useStore.getState().arrangement,
  }));
  const [left, right] = [usePanelRef(), usePanelRef()];
  const remember = (): void =>
    useStore.getState().arrange({ left: left.current?.getSize().inPixels, right: right.current?.getSize().inPixels });
  const side = { groupResizeBehavior: "preserve-pixel-size", maxSize: "45%" } as const;
  return (
    <>
      <TopBar project={project} />
      <Group
        className="panes"
        onLayoutChanged={(_layout, { isUserInteraction }) => isUserInteraction && requestAnimationFrame(remember)}
      >
        <Panel {...side} panelRef={left} defaultSize={widths.left} minSize={190}>
          <aside className="pane left" aria-label="Inputs" data-pane tabIndex={-1}>
            <Contained>
              {project.kind === "environment" ? (
                graph && <EnvironmentPane graph={graph} />
              ) : (
                <>
                  {graph && listsConflicts && graph.resolution.conflicts.length > 1 && (
                    <ConflictList graph={graph} heading="Conflicts" />
                  )}
                  <Found />
                  <RequirementList project={project} />
                  <Choices project={project} of="extras" />
                  <Choices project={project} of="groups" />
                  <RuleList key={JSON.stringify(project.source)} rules={project.draft.rules} />
                  <IndexList />
                </>
              )}
            </Contained>
          </aside>
        </Panel>
        <Separator className="splitter" aria-label="Width of the inputs" />
        <Panel minSize={480}>
          <Views project={project} />
        </Panel>
        <Separator className="splitter" aria-label="Width of the details" />
        <Panel {...side} panelRef={right} defaultSize={widths.right} minSize={280}>
          <Details />
        </Panel>
      </Group>
      {showsSteps && <StepsDrawer />}
      <StatusBar project={project} />
    </>
  );
}
