import "./conflicts.css";
import { ChevronLeft, ChevronRight } from "lucide-react";
import { Fragment, type ReactElement, useMemo } from "react";
import { type Conflict, type Fix, firstDeclarer, type Graph } from "../../shared/model";
import { fixSteps, UNFINISHED_SEARCH } from "../../shared/reports";
import { useFacts } from "../backend/use-answer";
import { LookUp } from "../environment/LookUp";
import { Warnings } from "../package/Warnings";
import { besideBanner } from "../project/banner-warnings";
import { conflictRows } from "../ruler/claims";
import { Ruler } from "../ruler/Ruler";
import { usePackageRows } from "../ruler/use-rows";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { Section } from "../ui/Section";
import { FixCard } from "./FixCard";

export function ConflictPanel({ graph, conflict }: { graph: Graph; conflict: Conflict }): ReactElement {
  const { stepConflict } = useStore.getState();
  const { conflicts } = graph.resolution;
  const index = conflicts.indexOf(conflict);
  const noun = graph.isEnvironment ? "problem" : "conflict";
  const arrows = conflicts.length > 1 && (
    <span className="row tight">
      <IconButton icon={ChevronLeft} label={`Previous ${noun}`} onClick={() => stepConflict(-1)} />
      <IconButton icon={ChevronRight} label={`Next ${noun}`} onClick={() => stepConflict(1)} />
    </span>
  );
  return (
    <>
      <Section
        heading={`${graph.isEnvironment ? "Problem" : "Conflict"} ${index + 1} of ${conflicts.length}`}
        tools={arrows}
      >
        <h2>{conflict.title}</h2>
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
      <ConflictRuler graph={graph} conflict={conflict} />
      {!graph.isEnvironment && <Remedies graph={graph} conflict={conflict} index={index} />}
      <Warnings warnings={besideBanner(graph.resolution)} />
    </>
  );
}

function ConflictRuler({ graph, conflict }: { graph: Graph; conflict: Conflict }): ReactElement | null {
  const { answer } = useFacts(conflict.package);
  const causes = useMemo(() => conflictRows(conflict), [conflict]);
  // In an environment the packages that are content matter too, since a repair must suit them.
  const everyone = usePackageRows(graph, graph.isEnvironment ? conflict.package : undefined);
  const rows = graph.isEnvironment ? everyone : causes;
  if (!answer || answer.releases.length === 0 || rows.length === 0) return null;
  const installed = graph.isEnvironment ? graph.packages.get(conflict.package)?.version : undefined;
  return (
    <Section heading={`Who allows which ${conflict.package}`}>
      <Ruler releases={answer.releases} rows={rows} chosen={installed} limit={8} />
      <LookUp />
    </Section>
  );
}

function Remedies({ graph, conflict, index }: { graph: Graph; conflict: Conflict; index: number }): ReactElement {
  const { conflicts = [], fixes = [], fixSearch } = useStore((state) => state.solved?.resolution) ?? {};
  const isSearching = useStore((state) => state.status.kind === "fixing");
  const own = conflicts[index]?.fixes ?? [];
  const declarer = firstDeclarer(conflict);
  const rule = { kind: declarer ? "relax" : "override", requirement: conflict.package, from: declarer } as const;
  const cards = (list: readonly Fix[], isForAll: boolean): ReactElement[] =>
    list.map((fix, i) => (
      <FixCard key={fixSteps(fix).join()} graph={graph} fix={fix} isBest={i === 0 && !isForAll} isForAll={isForAll} />
    ));
  return (
    <>
      <Section heading="Fixes, each checked by resolving">
        {cards(own, false)}
        {own.length === 0 && !isSearching && conflict.kind === "clash" && <p className="callout">{conflict.advice}</p>}
        <small role="status">{isSearching ? "Looking for fixes…" : fixSearch && UNFINISHED_SEARCH[fixSearch]}</small>
        <LinkButton onClick={() => useStore.getState().showDialog({ kind: "rule", rule })}>
          Write a rule for this conflict…
        </LinkButton>
      </Section>
      {conflicts.length > 1 && fixes.length > 0 && (
        <Section heading={`Fixes for all ${conflicts.length} conflicts`}>{cards(fixes, true)}</Section>
      )}
    </>
  );
}
