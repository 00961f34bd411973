import "./conflicts-view.css";
import { type ReactElement, useEffect, useMemo, useState } from "react";
import { type Fix, fixIdentity, type Graph } from "../../shared/model";
import { UNFINISHED_SEARCH } from "../../shared/reports";
import { ViewBar } from "../shell/ViewBar";
import { useStore } from "../store";
import { currentIndex } from "../store/view";
import { useHeld } from "../ui/use-held";
import { fixKey } from "../verify/subjects";
import { groupedByBlame } from "./blame";
import { CombinedEffect, useCombinedEffect } from "./CombinedEffect";
import { ConflictRow } from "./ConflictRow";
import { choose, type Decisions, failing, NO_DECISIONS, type Preference } from "./choices";
import { strangerIn } from "./FixCard";

const PREFERENCES: [Preference, string][] = [
  ["best", "Choose the best fixes"],
  ["edits", "Prefer changing my lines"],
  ["rules", "Prefer keeping my versions"],
];

/** It stays mounted behind the other views, so that a preview does not lose the choices. */
export function ConflictsView({ graph, isShown }: { graph: Graph; isShown: boolean }): ReactElement | null {
  const [made, setMade] = useState({ graph, decisions: NO_DECISIONS });
  // Rows are numbered afresh by each solve.
  const decisions = useMemo(
    () => (made.graph === graph ? made.decisions : { ...NO_DECISIONS, preference: made.decisions.preference }),
    [graph, made],
  );
  const decide = (change: Partial<Decisions>): void => setMade({ graph, decisions: { ...decisions, ...change } });
  return isShown ? <ConflictTable graph={graph} decisions={decisions} decide={decide} /> : null;
}

interface Props {
  graph: Graph;
  decisions: Decisions;
  decide(change: Partial<Decisions>): void;
}

function ConflictTable({ graph, decisions, decide }: Props): ReactElement {
  const { conflicts, fixSearch } = useStore((state) => state.solved?.resolution) ?? graph.resolution;
  const files = useStore((state) => state.project?.files);
  const isSearching = useStore((state) => state.status.kind === "fixing");
  const current = useStore(currentIndex);
  const gathered = useStore((state) => state.gathered);
  // As with the cards, a verdict shows at once, but changes no choice under the user's hand.
  const [isPointedAt, setPointedAt] = useState(false);
  const [isFocused, setFocused] = useState(false);
  const ranking = useHeld(gathered, isPointedAt || isFocused, decisions);
  const groups = useMemo(() => groupedByBlame(graph.resolution.conflicts), [graph]);
  const choices = useMemo(() => {
    const offered = conflicts.map(({ fixes }) => fixes.filter((fix) => !strangerIn(fix, files)));
    return choose(offered, decisions, (fix) => ranking.get(fixKey(fix))?.evidence?.verdict);
  }, [conflicts, files, decisions, ranking]);
  const isTouched = decisions.picks.size + decisions.ticks.size > 0;
  const effect = useCombinedEffect(graph, choices, isTouched);
  const left = new Set(effect.change?.after.resolution.conflicts.map(({ title }) => title));

  // Until the user takes over, a row whose fix fails beside the others moves on to its next.
  useEffect(() => {
    const failed = isTouched ? [] : failing(choices, (index) => left.has(conflicts[index]?.title ?? ""));
    const { avoided } = decisions;
    if (failed.some((each) => !avoided.includes(each))) decide({ avoided: [...avoided, ...failed] });
  }, [effect.change]);

  useEffect(() => {
    const inOrder = groups.flatMap(([, rows]) => rows.map(({ index }) => index));
    const chosenFixes = [...decisions.picks.keys(), ...inOrder].flatMap((index) => choices[index]?.fix ?? []);
    useStore.setState({ chosenFixes });
  }, [groups, choices, decisions]);
  useEffect(() => () => useStore.setState({ chosenFixes: [] }), []);

  const tick = (indexes: number[], isTicked: boolean): void =>
    decide({ ticks: new Map([...decisions.ticks, ...indexes.map((index) => [index, isTicked] as const)]) });
  const pick = (index: number, fix: Fix): void =>
    decide({ picks: new Map([...[...decisions.picks].filter(([row]) => row !== index), [index, fixIdentity(fix)]]) });
  const tickable = choices.filter(({ fix, rival }) => fix && !rival);
  const ticked = tickable.filter(({ isTicked }) => isTicked).length;
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it only notes where the user is
    <div
      className="view conflicts"
      onPointerEnter={() => setPointedAt(true)}
      onPointerLeave={() => setPointedAt(false)}
      onFocus={({ target }) => setFocused(target.matches(":focus-visible"))}
      onBlur={() => setFocused(false)}
    >
      <ViewBar>
        <select
          aria-label="Fixes for every row"
          value={decisions.preference}
          onChange={({ target }) =>
            decide({ preference: PREFERENCES[target.selectedIndex]?.[0] ?? "best", picks: new Map(), avoided: [] })
          }
        >
          {PREFERENCES.map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      </ViewBar>
      <div className="conflict-table">
        <table aria-label="Conflicts, by the package to blame">
          <thead>
            <tr>
              <th className="blamed">To blame</th>
              <th className="tick">
                <input
                  type="checkbox"
                  aria-label="Fix every conflict"
                  checked={ticked > 0 && ticked === tickable.length}
                  ref={(box) => {
                    if (box) box.indeterminate = ticked > 0 && ticked < tickable.length;
                  }}
                  onChange={({ target }) => tick([...choices.keys()], target.checked)}
                />
              </th>
              <th className="over">Conflict over</th>
              <th>Fix and evidence</th>
            </tr>
          </thead>
          {groups.map(([blamed, rows]) => (
            <tbody key={blamed}>
              {rows.map((row, i) => (
                <ConflictRow
                  key={row.index}
                  graph={graph}
                  row={row}
                  choice={choices[row.index]}
                  groupSize={i === 0 ? rows.length : undefined}
                  isCurrent={row.index === current}
                  isLeft={effect.change && left.has(row.conflict.title)}
                  isSearching={isSearching}
                  onTick={(isTicked) => tick([row.index], isTicked)}
                  onPick={(fix) => pick(row.index, fix)}
                />
              ))}
            </tbody>
          ))}
        </table>
      </div>
      <CombinedEffect effect={effect} choices={choices}>
        {isSearching ? "Looking for better fixes…" : fixSearch && UNFINISHED_SEARCH[fixSearch]}
      </CombinedEffect>
    </div>
  );
}
