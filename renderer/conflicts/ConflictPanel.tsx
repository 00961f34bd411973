import "./conflicts.css";
import { ChevronLeft, ChevronRight } from "lucide-react";
import { Fragment, type ReactElement, useMemo, useState } from "react";
import type { Conflict, Graph } from "../../shared/model";
import { useFacts } from "../backend/use-answer";
import { LookUp } from "../environment/LookUp";
import { Warnings } from "../package/Warnings";
import { besideBanner } from "../project/banner-warnings";
import { conflictRows } from "../ruler/claims";
import { Ruler } from "../ruler/Ruler";
import { usePackageRows } from "../ruler/use-rows";
import { useStore } from "../store";
import { IconButton } from "../ui/IconButton";
import { Section } from "../ui/Section";
import { useHeld } from "../ui/use-held";
import { useBoundaries } from "../verify/boundaries";
import { Fixes } from "./Fixes";

export function ConflictPanel({ graph, conflict }: { graph: Graph; conflict: Conflict }): ReactElement {
  const { stepConflict } = useStore.getState();
  const { conflicts } = graph.resolution;
  const index = conflicts.indexOf(conflict);
  const [isChoosing, setChoosing] = useState(false);
  const noun = graph.isEnvironment ? "problem" : "conflict";
  const arrows = conflicts.length > 1 && (
    <span className="row tight">
      <IconButton icon={ChevronLeft} label={`Previous ${noun}`} onClick={() => stepConflict(-1)} />
      <IconButton icon={ChevronRight} label={`Next ${noun}`} onClick={() => stepConflict(1)} />
    </span>
  );
  const explanation = (
    <>
      <Section heading="Why">
        <ol className="causes">
          {conflict.causes.map((cause) => (
            <Fragment key={cause.text}>
              <li className={"origin" in cause ? "own" : undefined}>{cause.text}</li>
              {cause.upshot && <li className="upshot red">{cause.upshot}</li>}
            </Fragment>
          ))}
        </ol>
        {conflict.kind !== "clash" && <p className="callout">{conflict.advice}</p>}
      </Section>
      <ConflictRuler graph={graph} conflict={conflict} isHeld={isChoosing} />
    </>
  );
  return (
    <>
      <Section
        heading={`${graph.isEnvironment ? "Problem" : "Conflict"} ${index + 1} of ${conflicts.length}`}
        tools={arrows}
      >
        <h2>{conflict.title}</h2>
      </Section>
      {graph.isEnvironment ? (
        explanation
      ) : (
        <Fixes graph={graph} conflict={conflict} isPointedAt={isChoosing} onPointer={setChoosing}>
          {explanation}
        </Fixes>
      )}
      <Warnings warnings={besideBanner(graph.resolution)} />
    </>
  );
}

interface RulerProps {
  graph: Graph;
  conflict: Conflict;
  /** One more row would push the fixes from under the pointer. */
  isHeld: boolean;
}

function ConflictRuler({ graph, conflict, isHeld }: RulerProps): ReactElement | null {
  const boundaries = useHeld(useBoundaries(conflict.package), isHeld, conflict);
  const { answer } = useFacts(conflict.package);
  const causes = useMemo(() => conflictRows(conflict), [conflict]);
  // In an environment the packages that are content matter too, since a repair must suit them.
  const everyone = usePackageRows(graph, graph.isEnvironment ? conflict.package : undefined);
  const rows = graph.isEnvironment ? everyone : causes;
  if (!answer || answer.releases.length === 0 || rows.length === 0) return null;
  const installed = graph.isEnvironment ? graph.packages.get(conflict.package)?.version : undefined;
  return (
    <Section heading={`Who allows which ${conflict.package}`}>
      <Ruler releases={answer.releases} rows={rows} boundaries={boundaries} chosen={installed} limit={8} />
      <LookUp />
    </Section>
  );
}
