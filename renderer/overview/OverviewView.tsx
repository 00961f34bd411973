import { type ReactElement, useEffect, useMemo } from "react";
import type { Graph } from "../../shared/model";
import { count } from "../../shared/text";
import { DataNote } from "../advisories/DataNote";
import { LookUp } from "../environment/LookUp";
import { runCommand } from "../shell/commands";
import { ViewBar } from "../shell/ViewBar";
import { useStore } from "../store";
import { selectedName } from "../store/view";
import { Button, LinkButton } from "../ui/Button";
import { useBreaks } from "../verify/breaks";
import { canVerify } from "../verify/slice";
import { Board } from "./Board";
import { PickingContext } from "./picking";
import { BreakList } from "./topics";
import { useOverview, useWanted } from "./use-overview";

export function OverviewView({ graph }: { graph: Graph }): ReactElement {
  const { overview, headlines, trouble } = useOverview(graph, "asked for");
  const { wanted } = useWanted();
  useEffect(() => () => useWanted.setState({ wanted: undefined }), []);
  const picked = useStore(selectedName);
  const picking = useMemo(() => ({ picked, pick: useStore.getState().reveal }), [picked]);
  const isVerifiable = useStore(canVerify);
  const { arrange, showVerification } = useStore.getState();
  // A rule's evidence is read unasked, so some breaks are known before any verification.
  const known = useBreaks().map(({ from, to, findings }) => ({
    package: from,
    dependency: to,
    names: findings.map(({ name }) => name),
  }));
  const partly = !overview.breaks && known.length > 0;
  const ofBreaks = partly
    ? { figure: count(known.length, "break"), detail: "The rest is not verified" }
    : headlines.breaks;
  const notes = {
    age: (
      <>
        {trouble && <small role="status">{trouble}</small>}
        <LookUp />
      </>
    ),
    caps: Boolean(overview.releases?.caps.length) && (
      <LinkButton onClick={() => arrange({ view: "upgrade" })}>See what can be upgraded</LinkButton>
    ),
    advisories: <DataNote />,
    breaks: (
      <>
        {partly && <BreakList broken={known} />}
        {isVerifiable ? (
          <LinkButton onClick={showVerification}>{overview.breaks ? "Show the verdicts…" : "Verify now…"}</LinkButton>
        ) : (
          overview.conflicts > 0 && <small>Only what resolves can be verified.</small>
        )}
      </>
    ),
  };
  return (
    <div className="view overview">
      <ViewBar>
        <Button onClick={() => runCommand("export-report")}>Save as HTML</Button>
      </ViewBar>
      {overview.packages === 0 ? (
        <p className="view-note">There are no packages yet.</p>
      ) : (
        <div className="overview-scroller stack">
          {overview.conflicts > 0 && !overview.isEnvironment && (
            <p className="callout red">
              ✕ With {count(overview.conflicts, "conflict")} open, this describes the best effort.
            </p>
          )}
          <PickingContext value={picking}>
            <Board overview={overview} headlines={{ ...headlines, breaks: ofBreaks }} notes={notes} wanted={wanted} />
          </PickingContext>
        </div>
      )}
    </div>
  );
}
