import type { ReactElement } from "react";
import { useStore } from "../store";
import { type Framing, isPossible, type Scope } from "./scope";

const DEPTHS = [1, 2, 3, 4, 99];

export function ScopePicker({ framing, selected }: { framing: Framing; selected?: string }): ReactElement {
  const { setScope } = useStore.getState();
  const { scope, graph } = framing;
  const name = "name" in scope && !selected ? scope.name : (selected ?? "");
  const depth = "depth" in scope ? scope.depth : 1;
  const named = (kind: Scope["kind"]): string =>
    (scope.kind === kind && "name" in scope ? scope.name : name) || "a package";
  const choices: [Scope, string][] = [
    [{ kind: "all" }, "everything"],
    [{ kind: "requested" }, graph.isEnvironment ? "what was asked for" : "your requirements"],
    [{ kind: "conflict" }, graph.isEnvironment ? "around the problem" : "around the conflict"],
    [{ kind: "changes" }, "what changed"],
    [{ kind: "paths", name }, `paths to ${named("paths")}`],
    [{ kind: "dependencies", name, depth }, `what ${named("dependencies")} needs`],
    [{ kind: "dependents", name, depth }, `what needs ${named("dependents")}`],
  ];
  if (scope.kind === "cycle") choices.push([scope, `the cycle of ${scope.name}`]);
  return (
    <>
      <select
        className="scope"
        aria-label="Part of the graph"
        value={scope.kind}
        onChange={(event) => setScope(choices[event.target.selectedIndex]?.[0])}
      >
        {choices.map(([each, label]) => (
          <option key={each.kind} value={each.kind} disabled={!isPossible({ ...framing, scope: each })}>
            Show: {label}
          </option>
        ))}
      </select>
      {"depth" in scope && (
        <select
          aria-label="Depth"
          value={depth}
          onChange={(event) => setScope({ ...scope, depth: Number(event.target.value) })}
        >
          {DEPTHS.map((each) => (
            <option key={each} value={each}>
              {each === DEPTHS.at(-1) ? "Any depth" : `Depth ${each}`}
            </option>
          ))}
        </select>
      )}
    </>
  );
}
