import type { ReactElement } from "react";
import { type Conflict, firstDeclarer, type Graph } from "../../shared/model";
import { useStore } from "../store";
import { currentConflict, selectedName } from "../store/view";
import { Rows } from "../ui/Rows";
import { Section } from "../ui/Section";
import { Wrapped } from "../ui/Wrapped";

export function ConflictList({ graph, heading }: { graph: Graph; heading: string }): ReactElement | null {
  const { conflicts } = graph.resolution;
  const current = useStore((state) => (selectedName(state) ? undefined : currentConflict(state)));
  if (conflicts.length === 0) return null;
  // The first declarer is what tells apart several conflicts over one package.
  const noteOn = (conflict: Conflict): string =>
    graph.isEnvironment
      ? (graph.packages.get(conflict.package)?.version ?? "missing")
      : (firstDeclarer(conflict) ?? "");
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
            <span className="clip subject">
              <Wrapped text={conflict.package} />
            </span>
            <small className="clip gap note">
              <bdi dir="ltr">{noteOn(conflict)}</bdi>
            </small>
          </>
        )}
      </Rows>
    </Section>
  );
}
