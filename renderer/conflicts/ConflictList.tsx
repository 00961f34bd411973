import type { ReactElement } from "react";
import type { Graph } from "../../shared/model/graph";
import type { Conflict } from "../../shared/model/resolution";
import { useStore } from "../store";
import { currentConflict, selectedName } from "../store/view";
import { Elided } from "../ui/Elided";
import { Rows } from "../ui/Rows";
import { Section } from "../ui/Section";

export function ConflictList({ graph, heading }: { graph: Graph; heading: string }): ReactElement | null {
  const { conflicts } = graph.resolution;
  const current = useStore((state) => (selectedName(state) ? undefined : currentConflict(state)));
  if (conflicts.length === 0) return null;
  const noteOn = ({ package: name, causes }: Conflict): string => {
    if (graph.isEnvironment) return graph.packages.get(name)?.version ?? "missing";
    const declarers = causes.flatMap((cause) =>
      cause.kind === "dependency" && cause.package === name ? cause.from : [],
    );
    // The first is the one that tells apart several conflicts over one package.
    return declarers[0] ?? "";
  };
  return (
    <Section heading={`${heading} (${conflicts.length})`} className="list short">
      <Rows
        kind="listbox"
        label={heading}
        rows={conflicts}
        isSelected={(conflict) => conflict === current}
        onChoose={(conflict) => useStore.getState().showConflict(conflicts.indexOf(conflict))}
        attributesOf={({ title }) => ({ title })}
      >
        {(conflict) => (
          <>
            <small className="error number">{conflicts.indexOf(conflict) + 1}</small>
            <span className="clip subject">{conflict.package}</span>
            <small className="clip gap note">
              <Elided text={noteOn(conflict)} />
            </small>
          </>
        )}
      </Rows>
    </Section>
  );
}
