import type { ReactElement } from "react";
import type { Graph } from "../../shared/model";
import { fixSteps } from "../../shared/reports";
import { FixCard } from "../conflicts/FixCard";
import type { Break } from "./breaks";

/** The ways out of one break. The engine has solved and read each of them. */
export function Remedies({ graph, broken }: { graph: Graph; broken: Break }): ReactElement {
  const { from, to, remedy, isSearching } = broken;
  const fixes = remedy?.fixes ?? [];
  if (fixes.length === 0) {
    return (
      <small role="status">
        {isSearching
          ? "Looking for a remedy…"
          : `No release of ${to} or ${from} was found that mends this and resolves.`}
      </small>
    );
  }
  return (
    <>
      {fixes.map((fix, i) => (
        <FixCard key={fixSteps(fix).join()} graph={graph} fix={fix} isBest={i === 0} />
      ))}
    </>
  );
}
