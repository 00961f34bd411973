import "./conflicts.css";
import { ChevronLeft, ChevronRight } from "lucide-react";
import { Fragment, type ReactElement } from "react";
import type { Graph } from "../../shared/model/graph";
import type { Conflict, Fix } from "../../shared/model/resolution";
import { fixSteps, UNFINISHED_SEARCH } from "../../shared/reports/conflicts";
import { Warnings } from "../package/Overview";
import { useStore } from "../store";
import { IconButton } from "../ui/IconButton";
import { FixCard } from "./FixCard";

export function ConflictPanel({ graph, conflict }: { graph: Graph; conflict: Conflict }): ReactElement {
  const { select } = useStore.getState();
  const { conflicts, fixes, fixSearch, warnings } = graph.resolution;
  const index = conflicts.indexOf(conflict);
  const step = (by: number): void =>
    select({ kind: "conflict", index: (index + by + conflicts.length) % conflicts.length });
  const isSearching = useStore((state) => state.status.kind === "fixing");
  return (
    <>
      <section className="stack">
        <div className="row spread">
          <h3>
            Conflict {index + 1} of {conflicts.length}
          </h3>
          {conflicts.length > 1 && (
            <span className="row tight">
              <IconButton icon={ChevronLeft} label="Previous conflict" onClick={() => step(-1)} />
              <IconButton icon={ChevronRight} label="Next conflict" onClick={() => step(1)} />
            </span>
          )}
        </div>
        <h2>{conflict.title}</h2>
        <ol className="causes">
          {conflict.causes.map((cause) => (
            <Fragment key={cause.text}>
              <li className={"origin" in cause ? "own" : undefined}>{cause.text}</li>
              {cause.upshot && <li className="upshot red">{cause.upshot}</li>}
            </Fragment>
          ))}
        </ol>
        {(conflict.kind !== "clash" || (conflict.fixes.length === 0 && !isSearching)) && (
          <p className="callout">{conflict.advice}</p>
        )}
      </section>
      <Fixes heading="Fixes, each checked by resolving" fixes={conflict.fixes} />
      {conflicts.length > 1 && <Fixes heading={`Fixes for all ${conflicts.length} conflicts`} fixes={fixes} />}
      <small>{isSearching ? "Looking for fixes…" : fixSearch && UNFINISHED_SEARCH[fixSearch]}</small>
      <Warnings warnings={warnings} />
    </>
  );
}

function Fixes({ heading, fixes }: { heading: string; fixes: readonly Fix[] }): ReactElement | null {
  if (fixes.length === 0) return null;
  return (
    <section className="stack" aria-label={heading}>
      <h3>{heading}</h3>
      {fixes.map((fix) => (
        <FixCard key={fixSteps(fix).join()} fix={fix} />
      ))}
    </section>
  );
}
