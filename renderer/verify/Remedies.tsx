import type { ReactElement } from "react";
import type { Graph } from "../../shared/model";
import { fixSteps } from "../../shared/reports";
import { FixCard } from "../conflicts/FixCard";
import { LookUp, useIsLocal } from "../environment/LookUp";
import type { Break } from "./breaks";

/** The ways out of one break. The engine has solved and read each of them. */
export function Remedies({ graph, broken }: { graph: Graph; broken: Break }): ReactElement {
  const { to, findings, remedy, isSearching } = broken;
  const isLocal = useIsLocal();
  if (findings.every(({ kind }) => kind === "absent")) {
    return (
      <small>{graph.isEnvironment ? `Install ${to}.` : `Ask for ${to}, or switch off the rule that drops it.`}</small>
    );
  }
  if (isLocal) return <LookUp />;
  if (!remedy?.fixes.length) {
    if (!graph.isEnvironment && graph.resolution.status === "conflict")
      return <small>A remedy is checked by resolving, so clear the conflicts first.</small>;
    const none = remedy
      ? "No change was found that both resolves and mends this."
      : "The search for a remedy did not finish.";
    return <small role="status">{isSearching ? "Looking for a remedy…" : none}</small>;
  }
  return (
    <>
      {remedy.fixes.map((fix, i) => (
        <FixCard key={fixSteps(fix).join()} graph={graph} fix={fix} isBest={i === 0} />
      ))}
      {graph.isEnvironment && <small>To apply it, make a project of this environment.</small>}
    </>
  );
}
