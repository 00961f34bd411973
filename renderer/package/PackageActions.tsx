import type { ReactElement } from "react";
import { canEdit, type Graph } from "../../shared/model";
import { withSpecifier } from "../../shared/packaging";
import { withLine } from "../inputs/line-edits";
import { environmentOf } from "../install/slice";
import { useStore } from "../store";
import { isCurrent } from "../store/view";
import { Button, LinkButton } from "../ui/Button";

export function PackageActions({ graph, name }: { graph: Graph; name: string }): ReactElement {
  const { edit, showDialog, setScope, review } = useStore.getState();
  const project = useStore((state) => state.project);
  const isReady = useStore(isCurrent);
  const line = useStore((state) =>
    state.solved?.requirements.find(
      (each) => each.name === name && each.applies && canEdit(each.origin, project?.files ?? []),
    ),
  );
  const { version, file, installation } = graph.packages.get(name) ?? {};
  const asked = (specifier: string): string =>
    line && !file?.direct ? withSpecifier(line.text, specifier) : name + specifier;
  const pinned = asked(`==${version}`);
  const isPinned = graph
    .dependentsOf(name)
    .some(({ from, specifier }) => from === null && specifier === `==${version}`);
  const focus = (kind: "dependencies" | "dependents"): void => setScope({ kind, name, depth: 1 });
  return (
    <>
      {project && !graph.isEnvironment && (
        <div className="row wrap">
          <Button
            title={pinned}
            disabled={!isReady || !version || isPinned || file?.direct}
            onClick={() => edit(withLine(project, pinned, line))}
          >
            {isPinned ? "Pinned" : "Pin"}
          </Button>
          <Button
            disabled={!isReady}
            onClick={() => showDialog({ kind: "requirement", text: asked(version ? `==${version}` : ""), line })}
          >
            Try a version…
          </Button>
          <Button onClick={() => showDialog({ kind: "rule", rule: { kind: "relax", requirement: name } })}>
            Rule…
          </Button>
        </div>
      )}
      {project && installation && !installation.outside && (
        <div className="row">
          <Button onClick={() => review({ kind: "uninstall", environment: environmentOf(project), names: [name] })}>
            Uninstall…
          </Button>
        </div>
      )}
      <p className="muted">
        Focus on <LinkButton onClick={() => focus("dependencies")}>its dependencies</LinkButton> or{" "}
        <LinkButton onClick={() => focus("dependents")}>its dependents</LinkButton>
      </p>
    </>
  );
}
