import { type ReactElement, useMemo } from "react";
import type { Graph } from "../../shared/model";
import { ConflictList } from "../conflicts/ConflictList";
import { useStore } from "../store";
import { selectedName } from "../store/view";
import { Rows } from "../ui/Rows";
import { Section } from "../ui/Section";
import { Wrapped } from "../ui/Wrapped";

/** The left pane for an installed environment: what is wrong with it, and what it is made of. */
export function EnvironmentPane({ graph }: { graph: Graph }): ReactElement {
  const { reveal, select, setScope } = useStore.getState();
  const selected = useStore(selectedName);
  const cycles = useMemo(() => graph.cycles(), [graph]);
  const asked = useMemo(() => graph.resolution.packages.filter(({ requested }) => requested), [graph]);
  function showCycle([name = "", ...rest]: string[]): void {
    select({ kind: "package", name });
    setScope({ kind: "cycle", name, through: rest });
  }
  return (
    <>
      <ConflictList graph={graph} heading="Broken or missing" />
      {cycles.length > 0 && (
        <Section heading={`Cycles (${cycles.length})`} className="list short">
          <Rows
            kind="listbox"
            label="Cycles"
            rows={cycles}
            isSelected={([name]) => name === selected}
            onChoose={showCycle}
          >
            {(cycle) => (
              <span className="clip" title={cycle.join(" → ")}>
                ↻ {cycle.join(" → ")}
              </span>
            )}
          </Rows>
        </Section>
      )}
      {asked.length > 0 && (
        <Section heading={`Asked for (${asked.length})`} className="list">
          <Rows
            kind="listbox"
            label="Asked for"
            rows={asked}
            isSelected={({ name }) => name === selected}
            onChoose={({ name }) => reveal(name)}
          >
            {({ name, version }) => (
              <>
                <code className="clip gap">
                  <Wrapped text={name} />
                </code>{" "}
                <small className="version">{version}</small>
              </>
            )}
          </Rows>
        </Section>
      )}
    </>
  );
}
