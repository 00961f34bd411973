import type { ReactElement } from "react";
import type { Graph, PackageFacts } from "../../shared/model";
import type { Answer } from "../backend/use-answer";
import { LookUp, useIsLocal } from "../environment/LookUp";
import { Ruler } from "../ruler/Ruler";
import { usePackageRows } from "../ruler/use-rows";
import { Few } from "../ui/Few";
import { Section } from "../ui/Section";
import { useBoundaries } from "../verify/boundaries";

interface Props {
  graph: Graph;
  name: string;
  facts: Answer<PackageFacts>;
}

export function Releases({ graph, name, facts: { answer, error } }: Props): ReactElement {
  const rows = usePackageRows(graph, name);
  const boundaries = useBoundaries(name);
  const isLocal = useIsLocal();
  const version = graph.packages.get(name)?.version;
  const outdated = answer?.outdated;
  return (
    <>
      <Section heading={`Who allows which ${name}`}>
        {!answer && <p className="muted">{error ?? "Reading its releases…"}</p>}
        {answer && rows.length === 0 && <p className="muted">Nothing limits its version.</p>}
        {answer && (rows.length > 0 || answer.releases.length > 1) && (
          <Ruler releases={answer.releases} rows={rows} boundaries={boundaries} chosen={version} limit={4} />
        )}
        <LookUp />
      </Section>
      {answer && version && !isLocal && (
        <Section heading="What holds it back">
          <p>
            {outdated ? `The newest release is ${outdated.newest}.` : "Nothing: there is no newer release."}
            {outdated?.heldBy.length === 0 && " Nothing here forbids it."}
          </p>
          <Few items={outdated?.heldBy ?? []} limit={3}>
            {({ text }) => (
              <p className="aside" key={text}>
                {text}
              </p>
            )}
          </Few>
        </Section>
      )}
    </>
  );
}
