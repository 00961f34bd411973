import { type ReactElement, useMemo } from "react";
import { describeMarker, type VersionChange } from "../../shared/model";
import { AdvisoryBadge } from "../advisories/AdvisoryBadge";
import { MOVE_SIGNS } from "../preview/change";
import { useStore } from "../store";
import { selectedName } from "../store/view";
import { holdersOf } from "../table/columns";
import { Cell, Rows } from "../ui/Rows";
import { Wrapped } from "../ui/Wrapped";
import { type Aim, type Candidate, KINDS, usualAim } from "./candidates";

const HEADINGS = ["Package", "Version", "Newest", "Concern", "Held back by", "Goal", "Plan"];
const KEYS = "Space ticks a package, and N switches a vulnerable one between its first safe release and its newest.";

export function CandidateList({ rows, order }: { rows: Candidate[]; order: string }): ReactElement {
  const { pick, reveal } = useStore.getState();
  const selected = useStore(selectedName);
  const picks = useStore((state) => state.wishes.picks);
  const upgrade = useStore((state) => state.planning?.planned?.upgrade);
  const moves = useMemo(() => new Map(upgrade?.changes.map((each) => [each.name, each])), [upgrade]);
  const blocked = useMemo(() => new Set(upgrade?.blocked.map((each) => each.package)), [upgrade]);
  const tickable = rows.filter(usualAim);
  const ticked = tickable.filter(({ name }) => picks.has(name)).length;
  const isAll = ticked > 0 && ticked === tickable.length;

  function onKey(key: string, row: Candidate): boolean {
    const aim = picks.get(row.name);
    if (key === " ") pick([[row.name, aim ? undefined : usualAim(row)]]);
    else if (key.toLowerCase() === "n" && hasChoice(row)) pick([[row.name, aim === "both" ? "secure" : "both"]]);
    else return false;
    return true;
  }

  const header = (
    <Cell role="rowgroup" className="table-head">
      <Cell role="row" aria-rowindex={1}>
        <Cell role="columnheader">
          <label className="tick">
            <input
              type="checkbox"
              aria-label="Tick all that are listed"
              checked={isAll}
              disabled={tickable.length === 0}
              ref={(box) => {
                if (box) box.indeterminate = ticked > 0 && !isAll;
              }}
              onChange={() =>
                pick(tickable.map((row) => [row.name, isAll ? undefined : (picks.get(row.name) ?? usualAim(row))]))
              }
            />
          </label>
        </Cell>
        {HEADINGS.map((heading) => (
          <Cell key={heading} role="columnheader" className="clip">
            {heading}
          </Cell>
        ))}
      </Cell>
    </Cell>
  );
  return (
    <Rows
      kind="grid"
      label={`Upgrades. ${KEYS}`}
      order={order}
      header={header}
      headerRows={1}
      rows={rows}
      isSelected={({ name }) => name === selected}
      onChoose={({ name }) => reveal(name)}
      onKey={onKey}
    >
      {(row) => (
        <Cells row={row} aim={picks.get(row.name)} move={moves.get(row.name)} isBlocked={blocked.has(row.name)} />
      )}
    </Rows>
  );
}

function hasChoice(row: Candidate): boolean {
  return KINDS.Vulnerable(row) && KINDS.Behind(row);
}

interface CellsProps {
  row: Candidate;
  aim?: Aim;
  move?: VersionChange;
  isBlocked: boolean;
}

function Cells({ row, aim, move, isBlocked }: CellsProps): ReactElement {
  const { name, version, outdated, affected, isYanked, projectStatus } = row;
  const choose = (next?: Aim): void => useStore.getState().pick([[name, next]]);
  // A click on the row shows the package, which would hide the plan.
  const apart = { onClick: (event: { stopPropagation(): void }) => event.stopPropagation() };
  const outcome = [isBlocked ? "blocked" : [], move ? `${MOVE_SIGNS[move.change]} ${move.to ?? "removed"}` : []].flat();
  return (
    <>
      <Cell {...apart}>
        <label className="tick">
          <input
            type="checkbox"
            tabIndex={-1}
            aria-label={`Upgrade ${name}`}
            checked={aim !== undefined}
            disabled={!aim && !usualAim(row)}
            onChange={() => choose(aim ? undefined : usualAim(row))}
          />
        </label>
      </Cell>
      <Cell className="clip name" title={name}>
        <Wrapped text={name} />
      </Cell>
      <Cell className="clip" title={version}>
        {version}
      </Cell>
      <Cell className="clip" title={outdated?.newest}>
        {outdated?.newest}
      </Cell>
      <Cell className="clip" title={projectStatus && describeMarker(name, projectStatus)}>
        {affected && <AdvisoryBadge advisories={affected.advisories} />}{" "}
        {[isYanked ? "yanked" : [], projectStatus?.status ?? []].flat().join(", ")}
      </Cell>
      <Cell className="clip muted" title={outdated?.heldBy.map(({ text }) => text).join("\n")}>
        {holdersOf(outdated)}
      </Cell>
      <Cell {...apart} className="clip">
        {aim && hasChoice(row) ? (
          <select
            tabIndex={-1}
            aria-label={`Goal for ${name}`}
            value={aim === "secure" ? aim : "both"}
            onChange={({ target }) => choose(target.value === "secure" ? "secure" : "both")}
          >
            <option value="secure">secure</option>
            <option value="both">newest</option>
          </select>
        ) : (
          aim && <span className="aim">{aim === "secure" ? aim : "newest"}</span>
        )}
      </Cell>
      <Cell className={isBlocked ? "clip differs" : "clip move"} title={outcome.join(", ")}>
        {outcome.join(", ")}
      </Cell>
    </>
  );
}
