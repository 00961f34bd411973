import { type ReactElement, useMemo, useState } from "react";
import { Graph } from "../../shared/model/graph";
import type { ReportData } from "../../shared/reports";
import { headlinesOf, TOPICS, type Topic } from "../../shared/reports/overview";
import { count } from "../../shared/text";
import { Board } from "../overview/Board";
import { Digest } from "../overview/Digest";
import { PickingContext } from "../overview/picking";
import { Button, LinkButton } from "../ui/Button";
import { Section } from "../ui/Section";
import { Conflicts } from "./Conflicts";
import { Drawing } from "./Drawing";
import { PackageDetails } from "./PackageDetails";
import { PackageList } from "./PackageList";
import "./report.css";

const VIEWS = ["Overview", "Graph"] as const;
const ALL_TOPICS = Object.keys(TOPICS) as Topic[];

export function Report({ data }: { data: ReportData }): ReactElement {
  const { overview, resolution, conflicts, made } = data;
  const graph = useMemo(() => new Graph(resolution), [resolution]);
  const [view, setView] = useState<(typeof VIEWS)[number]>(conflicts.length ? "Graph" : "Overview");
  const [picked, pick] = useState<string>();
  const [wanted, setWanted] = useState<{ topic: Topic }>();
  const picking = useMemo(() => ({ picked, pick }), [picked]);
  const largest = overview.size.groups[0]?.requirement ?? graph.names()[0];
  const headlines = headlinesOf(overview);
  const notes = {
    advisories: !overview.advisories && <small>The report was made with no copy of the advisories.</small>,
    breaks: !overview.breaks && <small>The report was made without reading the packages' code.</small>,
  };
  function openTopic(topic: Topic): void {
    setView("Overview");
    setWanted({ topic });
  }
  return (
    <PickingContext value={picking}>
      <div className="report">
        <header className="row wrap">
          <h1>{overview.isEnvironment ? "Installed packages" : "Dependencies"}</h1>
          <span className="pill">{overview.target.label}</span>
          {conflicts.length > 0 && (
            <Button className="pill red" onClick={() => pick(undefined)}>
              ✕ {count(conflicts.length, "conflict")}
            </Button>
          )}
          <nav className="report-tabs row tight" aria-label="View">
            {VIEWS.map((each) => (
              <Button key={each} aria-pressed={each === view} onClick={() => setView(each)}>
                {each}
              </Button>
            ))}
          </nav>
          <small>Made by Unknot on {made.slice(0, 10)}</small>
        </header>
        <PackageList graph={graph} onPick={() => setView("Graph")} />
        <main className={view === "Graph" ? "drawn" : undefined}>
          {overview.packages === 0 && conflicts.length === 0 ? (
            <p className="muted">There are no packages.</p>
          ) : view === "Graph" ? (
            <Drawing graph={graph} onClear={() => pick(undefined)} start={conflicts[0]?.package ?? largest} />
          ) : (
            <Board overview={overview} headlines={headlines} notes={notes} wanted={wanted} />
          )}
        </main>
        {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must be able to reach it */}
        <aside key={picked} aria-label="Details" tabIndex={0}>
          {picked ? (
            <>
              <div className="row spread">
                <LinkButton onClick={() => pick(undefined)}>← Summary</LinkButton>
                {view !== "Graph" && <LinkButton onClick={() => setView("Graph")}>Show in the graph</LinkButton>}
              </div>
              <PackageDetails data={data} graph={graph} name={picked} />
            </>
          ) : (
            <>
              <Section heading="Result">
                <h2>
                  {count(overview.packages, "package")},{" "}
                  {conflicts.length ? count(conflicts.length, "conflict") : "no conflict"}
                </h2>
                {conflicts.length > 0 && !overview.isEnvironment && (
                  <p className="muted">No set of versions fits, so this report describes the best effort.</p>
                )}
              </Section>
              <Conflicts conflicts={conflicts} />
              {overview.packages > 0 && <Digest headlines={headlines} topics={ALL_TOPICS} onOpen={openTopic} />}
            </>
          )}
        </aside>
      </div>
    </PickingContext>
  );
}
