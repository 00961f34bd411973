import type { ReactElement } from "react";
import type { Graph } from "../../shared/model";
import { tryRequirement } from "../ruler/claims";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Popover } from "../ui/Popover";

export function MakeProject({ graph }: { graph: Graph }): ReactElement {
  const { packages, target } = graph.resolution;
  function make(isPinned: boolean): void {
    const lines = packages
      .filter(({ requested }) => requested)
      .map(({ name, version }) => (isPinned && tryRequirement(`${name}==${version}`) ? `${name}==${version}` : name))
      .filter(tryRequirement);
    const python = /^\d+\.\d+(?:\.\d+)?/.exec(target.python)?.[0];
    useStore.getState().startList(lines.map((line) => `${line}\n`).join(""), { python });
  }
  return (
    <Popover label="Make a project" alignRight>
      {() => (
        <div className="menu">
          <Button onClick={() => make(true)}>What was asked for, at the installed versions</Button>
          <Button onClick={() => make(false)}>What was asked for, at any version</Button>
        </div>
      )}
    </Popover>
  );
}
