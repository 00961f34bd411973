import "../table/table.css";
import "./upgrade.css";
import { type ReactElement, useMemo, useState } from "react";
import type { Graph } from "../../shared/model";
import { nameFilter } from "../../shared/near-names";
import { count, someOf } from "../../shared/text";
import { DataNote } from "../advisories/DataNote";
import { useAnswer } from "../backend/use-answer";
import { LookUp, useIsLocal } from "../environment/LookUp";
import { ViewBar } from "../shell/ViewBar";
import { useStore } from "../store";
import { selectedName } from "../store/view";
import { Button, LinkButton } from "../ui/Button";
import { useHeld } from "../ui/use-held";
import { CandidateList } from "./CandidateList";
import { candidatesIn, KINDS, type Kind } from "./candidates";
import { OptionsBar } from "./OptionsBar";

/** What could be upgraded. The plan for what is ticked is in the pane beside it. */
export function UpgradeView({ graph }: { graph: Graph }): ReactElement {
  // The look-up gives way to a solve.
  const question = useStore((state) => (state.status.kind === "running" ? undefined : state.question));
  const report = useStore((state) => state.advised?.report);
  const hidesPlan = useStore((state) => state.planning !== undefined && selectedName(state) !== undefined);
  const isLocal = useIsLocal();
  const { answer: latest, error, isAwaited } = useAnswer("standing", isLocal ? undefined : question);
  const answer = useHeld(latest, !question, undefined);
  const [kind, setKind] = useState<Kind>();
  const [filter, setFilter] = useState("");
  const all = useMemo(() => candidatesIn(graph, answer, report), [graph, answer, report]);
  const rows = useMemo(() => {
    const isWanted = nameFilter(
      filter,
      all.map(({ name }) => name),
    );
    return all.filter((each) => (!kind || KINDS[kind](each)) && isWanted(each.name));
  }, [all, kind, filter]);
  // A count that is not known must not read as zero.
  const isKnown = { Vulnerable: report, Behind: answer, Yanked: answer, Archived: answer };
  const upToDate = `Every package is at its newest release${report ? ", with no advisory to clear" : ""}.`;
  return (
    <div className="view table upgrade">
      <ViewBar>
        {hidesPlan && <LinkButton onClick={() => useStore.getState().select(undefined)}>Back to the plan</LinkButton>}
        <input
          aria-label="Filter by name"
          placeholder="Filter by name"
          value={filter}
          onChange={({ target }) => setFilter(target.value)}
        />
      </ViewBar>
      <div className="upgrade-head stack">
        <div className="row wrap kinds">
          <Button className="pill" aria-pressed={!kind} onClick={() => setKind(undefined)}>
            All {all.length}
          </Button>
          {(Object.keys(KINDS) as Kind[]).map((each) => (
            <Button key={each} className="pill" aria-pressed={each === kind} onClick={() => setKind(each)}>
              {each} {isKnown[each] ? all.filter(KINDS[each]).length : "?"}
            </Button>
          ))}
          <small role="status">{isAwaited && "Looking up releases…"}</small>
        </div>
        {isLocal && (
          <p>
            A plan needs the index, which then hears the names of these packages. <LookUp />
          </p>
        )}
        {error && <p className="callout red">Newest releases are unknown: {error}</p>}
        <DataNote asks="here" />
        <AppliedPins />
      </div>
      <CandidateList rows={rows} order={`${kind} ${filter}`} />
      <p className="view-note gap" hidden={rows.length > 0}>
        {all.length > 0 ? "No package matches these filters." : answer && !isAwaited && upToDate}
      </p>
      <OptionsBar python={graph.resolution.target.python} />
    </div>
  );
}

/** Nothing else shows them, and once they are saved no undo reaches them. */
function AppliedPins(): ReactElement | null {
  const pins = useStore((state) => state.project?.draft.upgrades);
  if (!pins?.length) return null;
  return (
    <small title={someOf(pins, 20)}>
      The project keeps {count(pins.length, "version")} from an applied upgrade, until a lock has caught up.{" "}
      <LinkButton onClick={() => useStore.getState().edit({ upgrades: undefined })}>Drop the upgrade</LinkButton>
    </small>
  );
}
