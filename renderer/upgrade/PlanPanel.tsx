import "../conflicts/conflicts.css";
import "./upgrade.css";
import { X } from "lucide-react";
import { type ReactElement, useMemo } from "react";
import { describeProgress, Graph, type Upgrade, type UpgradeChange, versionChanges } from "../../shared/model";
import { count, listOf, someOf } from "../../shared/text";
import { LookUp, useIsLocal } from "../environment/LookUp";
import { PackageLink } from "../package/PackageLink";
import { Warnings } from "../package/Warnings";
import { moveCaption } from "../preview/change";
import { besideBanner } from "../project/banner-warnings";
import { FailureAlert } from "../sources/Failure";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { Few, useFew } from "../ui/Few";
import { IconButton } from "../ui/IconButton";
import { Section } from "../ui/Section";
import { BlockedGoals } from "./BlockedGoals";
import { ChosenFixes } from "./ChosenFixes";
import { goalsOf } from "./candidates";
import { PlanActions } from "./PlanActions";
import { NO_WISHES, type Planning } from "./slice";

/** The right pane, beside the Upgrade view and beside the plan's preview. */
export function PlanPanel({ graph }: { graph: Graph }): ReactElement {
  const { wish, planUpgrade, stopPlanning } = useStore.getState();
  const planning = useStore((state) => state.planning);
  const hasGoals = useStore(({ wishes }) => goalsOf(wishes.picks, wishes.options) !== undefined);
  const hasFixes = useStore(({ wishes }) => wishes.fixes.length > 0);
  const isLocal = useIsLocal();
  const planned = planning?.planned;
  const upgrade = planned?.upgrade;
  const after = useMemo(() => upgrade && new Graph(upgrade), [upgrade]);
  const moves = useMemo(() => (after && upgrade ? movesOf(upgrade, hasFixes ? graph : after, after) : []), [after]);
  if (!hasGoals) return <Introduction />;
  const isRunning = planning !== undefined && planning.step !== "done";
  return (
    <>
      <Section
        heading="Upgrade plan"
        tools={<IconButton icon={X} label="Start again" onClick={() => wish(NO_WISHES)} />}
      >
        <h2 aria-live="polite">{upgrade ? headlineOf(upgrade, moves) : isRunning ? "Planning…" : "No plan yet"}</h2>
        {isLocal && <LookUp />}
        {upgrade && <p className="muted">{gistOf(upgrade, moves)}</p>}
        <FailureAlert error={planning?.failure} onAnswered={planUpgrade} />
        {planned && <PlanActions planned={planned} hasMoves={moves.length > 0} isRunning={isRunning} />}
        {isRunning && (
          <div className="row planning">
            <progress aria-label="Planning" />
            <small className="clip gap">{activityOf(planning)}</small>
            <LinkButton disabled={planning.step === "stopping"} onClick={stopPlanning}>
              Cancel
            </LinkButton>
          </div>
        )}
        {planning && !isRunning && (!upgrade || [upgrade.search, upgrade.fixSearch].includes("cancelled")) && (
          <LinkButton onClick={planUpgrade}>Plan again</LinkButton>
        )}
      </Section>
      <ChosenFixes />
      {upgrade && after && (
        <>
          <BlockedGoals upgrade={upgrade} after={after} isSearching={isRunning} />
          {moves.length > 0 && <Moves moves={moves} />}
          {upgrade.behind.length > 0 && (
            <Section heading={`Short of the newest (${upgrade.behind.length})`}>
              <Few items={upgrade.behind} limit={3}>
                {({ name, version, newest, heldBy }) => (
                  <p className="aside" key={name}>
                    <PackageLink name={name} /> {version}, not {newest}. <small>{heldBy[0]?.text}</small>
                  </p>
                )}
              </Few>
            </Section>
          )}
          <Warnings warnings={besideBanner(upgrade)} />
        </>
      )}
    </>
  );
}

function Introduction(): ReactElement {
  return (
    <Section heading="Upgrade plan">
      <h2>Tick what you want upgraded</h2>
      <p className="muted">
        A vulnerable package moves just far enough to clear its advisories. Any other goes to its newest release that
        fits. The rest stay where they are, unless they have to move.
      </p>
      <p className="muted">To move to a newer Python, choose it below the list. Nothing changes until you apply.</p>
    </Section>
  );
}

const isOfGoal = ({ reason }: UpgradeChange): boolean => ["named", "secure", "python", "all"].includes(reason);

/** Those of the goals first. With nothing locked, the plan starts from what its fixes have moved already. */
function movesOf({ changes }: Upgrade, before: Graph, after: Graph): UpgradeChange[] {
  const ofFixes = versionChanges(before.versions(), after.versions())
    .filter(({ name }) => !changes.some((each) => each.name === name))
    .map((move): UpgradeChange => ({ ...move, reason: "input", why: "because of the fix" }));
  return [...changes.filter(isOfGoal), ...ofFixes, ...changes.filter((each) => !isOfGoal(each))];
}

function headlineOf({ blocked, status }: Upgrade, moves: readonly UpgradeChange[]): string {
  if (status === "conflict" && blocked.length === 0) return "There is no plan";
  const { length } = moves.filter(({ from, to }) => from && to);
  const moving = length ? count(length, "package moves", "packages move") : "Nothing moves";
  return blocked.length ? `${moving}, ${blocked.length} blocked` : moving;
}

function gistOf({ blocked, goals, smallest, search, status }: Upgrade, moves: readonly UpgradeChange[]): string {
  if (status === "conflict" && blocked.length === 0) return "The requirements conflict, whatever moves.";
  const cleared = moves.flatMap(({ clears = [] }) => clears).length;
  const amount = (kind: UpgradeChange["change"]): number => moves.filter(({ change }) => change === kind).length;
  const deeds = [
    cleared > 0 ? `clears ${count(cleared, "advisory", "advisories")}` : [],
    goals.toPython ? `is for Python ${goals.toPython}` : [],
    amount("add") > 0 ? `adds ${count(amount("add"), "package")}` : [],
    amount("remove") > 0 ? `removes ${count(amount("remove"), "package")}` : [],
  ].flat();
  const cut = search === "cancelled" ? "was cancelled" : "ran out of time";
  return [
    deeds.length > 0 && `It ${listOf(deeds)}.`,
    status === "conflict" && "As it stands, it cannot be installed.",
    !smallest
      ? `Not proven smallest: the search ${cut}.`
      : moves.length > 0 && "Proven smallest: no plan does as much with fewer moves.",
  ]
    .filter(Boolean)
    .join(" ");
}

function activityOf({ step, planned, progress }: Planning): string {
  if (step === "stopping") return "Stopping…";
  if (step === "applying") return "Applying…";
  if (planned) return planned.upgrade.blocked.length ? "Looking for fixes…" : "Finishing…";
  return progress ? describeProgress(progress) : "Looking for the fewest moves…";
}

function Moves({ moves }: { moves: readonly UpgradeChange[] }): ReactElement {
  const { shown, toggle } = useFew(moves, 25);
  return (
    <Section heading={`Moves (${moves.length})`}>
      <ul className="stack plan-moves">
        {shown.map((move) => (
          <li key={move.name}>
            <PackageLink name={move.name} /> <code className="move">{moveCaption(move)}</code>
            <small title={someOf(move.clears?.map(({ id }) => id) ?? [], 20)}>{move.why}</small>
          </li>
        ))}
      </ul>
      {toggle}
    </Section>
  );
}
