import { type ReactElement, useEffect, useRef } from "react";
import { describeChange, type Fix, fixIdentity, type Graph } from "../../shared/model";
import { readableSpecifier } from "../../shared/packaging";
import { describeEvidence, fixSteps } from "../../shared/reports";
import { count } from "../../shared/text";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { classes } from "../ui/classes";
import { Prose } from "../ui/Prose";
import { verdictOf } from "../verify/EvidenceNote";
import { fixKey } from "../verify/subjects";
import { VerdictPill } from "../verify/VerdictPill";
import type { BlamedConflict } from "./blame";
import type { Choice } from "./choices";
import { fixBadge, fixOption, isWorthTelling } from "./fix-wording";

interface Props {
  graph: Graph;
  row: BlamedConflict;
  choice?: Choice;
  /** For the first row of its group. */
  groupSize?: number;
  isCurrent: boolean;
  /** Whether the conflict is still there once the ticked fixes are made. Absent until that is known. */
  isLeft?: boolean;
  isSearching: boolean;
  onTick(isTicked: boolean): void;
  onPick(fix: Fix): void;
}

export function ConflictRow(props: Props): ReactElement {
  const { graph, row, choice, groupSize, isCurrent, isLeft, isSearching, onTick, onPick } = props;
  const { conflict, index, blamed, claims } = row;
  const { options = [], fix, isTicked = false, rival } = choice ?? {};
  const opener = useRef<HTMLButtonElement>(null);
  const isSelected = useStore((state) => isCurrent && state.selection?.kind === "conflict");
  useEffect(() => {
    if (isSelected) opener.current?.closest("tr")?.scrollIntoView({ block: "nearest" });
  }, [isSelected]);
  return (
    <tr className={classes({ current: isCurrent })}>
      {groupSize && (
        <th scope="rowgroup" rowSpan={groupSize}>
          {blamed}
          <small>
            {[claims[0]?.version, groupSize > 1 && `${groupSize}\u00a0conflicts`].filter(Boolean).join(" · ")}
          </small>
        </th>
      )}
      <td>
        <input
          type="checkbox"
          aria-label={`Fix: ${conflict.title}`}
          checked={isTicked}
          disabled={!fix || rival !== undefined}
          onChange={({ target }) => onTick(target.checked)}
        />
      </td>
      <td>
        <LinkButton ref={opener} title={conflict.title} onClick={() => useStore.getState().showConflict(index)}>
          {conflict.package}
        </LinkButton>
        <small>{gistOf(row)}</small>
      </td>
      <td>
        {fix ? (
          <>
            <select
              aria-label={`Fix for: ${conflict.title}`}
              title={fixSteps(fix).join("\n")}
              value={fixIdentity(fix)}
              onChange={({ target }) => onPick(options[target.selectedIndex] ?? fix)}
            >
              {options.map((each) => (
                <option key={fixIdentity(each)} value={fixIdentity(each)}>
                  {fixOption(each, graph)}
                </option>
              ))}
            </select>
            <FixFacts fix={fix} />
            {rival && <small className="error">Left out: another row changes {rival.from} differently.</small>}
            {!isTicked && isLeft === false && <small>The ticked fixes clear this one too.</small>}
            {isTicked && isLeft && <small className="error">Still in conflict beside the other choices.</small>}
          </>
        ) : (
          <small>{isSearching ? "Looking for fixes…" : conflict.advice}</small>
        )}
      </td>
    </tr>
  );
}

/** The title says the same, but repeats the names that the row has. */
function gistOf({ conflict: { kind, title }, claims }: BlamedConflict): string {
  const sides = claims.flatMap(({ specifier }) => readableSpecifier(specifier) || []);
  if (kind === "no-project") return "no such project";
  if (kind === "no-version" && sides[0]) return `none is ${sides[0]}`;
  return kind === "clash" && sides.length > 1 ? sides.slice(0, 2).join(" against ") : title;
}

function FixFacts({ fix }: { fix: Fix }): ReactElement {
  const gathered = useStore((state) => state.gathered.get(fixKey(fix)));
  const verdict = verdictOf(gathered);
  const sentence = gathered?.evidence ? describeEvidence(gathered.evidence) : gathered?.error;
  const { text, tone } = fixBadge(fix);
  const { moves, clears = [] } = fix;
  const facts = [
    clears.length > 1 && `clears ${clears.length}`,
    moves.length > 0 && `moves ${clears.length > 1 ? moves.length : count(moves.length, "package")}`,
  ];
  return (
    <>
      <div className="row facts">
        <span className={classes("pill clip", tone)}>{text}</span>
        <small className="clip gap" title={moves.map(describeChange).join("\n")}>
          {facts.filter(Boolean).join(", ")}
        </small>
        {isWorthTelling(fix, verdict) && <VerdictPill verdict={verdict} detail={sentence} />}
      </div>
      {sentence && (verdict === "breaks" || verdict === "suspect") && (
        <small className={classes({ error: verdict === "breaks" })}>
          <Prose text={sentence} />
        </small>
      )}
    </>
  );
}
