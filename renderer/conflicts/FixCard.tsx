import type { ReactElement, ReactNode } from "react";
import {
  canEdit,
  describeChange,
  describeRule,
  type Fix,
  type Graph,
  type Origin,
  type Verdict,
  withFix,
} from "../../shared/model";
import type { ListFile } from "../../shared/protocol/api";
import type { Draft } from "../../shared/protocol/schemas";
import { MOVE_SIGNS } from "../preview/change";
import { useStore } from "../store";
import { isCurrent } from "../store/view";
import { Button } from "../ui/Button";
import { classes } from "../ui/classes";
import { Few } from "../ui/Few";
import { fixKey } from "../verify/subjects";
import { VerdictPill } from "../verify/VerdictPill";
import { fixBadge, fixRisks, fixTitle, isWorthTelling } from "./fix-wording";

const MOVES_SHOWN = 5;

interface Props {
  graph: Graph;
  fix: Fix;
  isBest: boolean;
  /** How many conflicts there are, if it is a fix for some of them. */
  conflicts?: number;
  verdict?: Verdict | "awaited";
  /** In place of the buttons that apply it to the draft. */
  actions?: ReactNode;
  /** Its evidence. It stands below the buttons, so that they stay where they are when it comes. */
  children?: ReactNode;
}

/** Where a fix changes a line that cannot be edited here. */
export function strangerIn({ edits }: Fix, files: readonly ListFile[] = []): Origin | undefined {
  return edits.flatMap(({ origins }) => origins).find((origin) => !canEdit(origin, files));
}

export function FixCard({ graph, fix, isBest, conflicts = 1, verdict, actions, children }: Props): ReactElement {
  const { edit, showDialog, startPreview, attempt } = useStore.getState();
  const project = useStore((state) => state.project);
  // A fix belongs to the draft that was solved, so it waits while a newer one is.
  const isReady = useStore(isCurrent);
  const stranger = strangerIn(fix, project?.files);
  const use = (action: (draft: Draft) => unknown) => () =>
    attempt(async () => project && action(withFix(project.draft, project.files, fix)));
  const { edits, rules, moves } = fix;
  const [rule] = rules;
  const title = fixTitle(fix, graph);
  const badge = fixBadge(fix);
  const cleared = fix.clears?.length ?? 1;
  const isForAll = conflicts > 1 && cleared === conflicts;
  const risks = fixRisks(fix, graph);
  const steps = [
    ...edits.map(({ from, to }) => (to ? `${from} → ${to}` : `remove ${from}`)),
    ...rules.map(describeRule),
  ];
  const moved = moves.slice(0, MOVES_SHOWN).map(({ name, change }) => `${MOVE_SIGNS[change]}\u00a0${name}`);
  return (
    <article className={classes("card stack fix", { best: isBest, breaks: verdict === "breaks" })} aria-label={title}>
      <div className="row spread">
        <span className={classes("pill clip", badge.tone)}>{badge.text}</span>
        {verdict && isWorthTelling(fix, verdict) && <VerdictPill verdict={verdict} />}
      </div>
      <strong>{title}</strong>
      {conflicts > 1 && (
        <small className="clears">
          {isForAll
            ? `Clears ${conflicts > 2 ? `all ${conflicts}` : "both"} conflicts`
            : `Clears ${cleared} of ${conflicts} conflicts`}
        </small>
      )}
      <Few items={steps} limit={3}>
        {(step) => (
          <code key={step} className="step" title={step}>
            {step}
          </code>
        )}
      </Few>
      {moves.length > 0 && (
        <small title={moves.map(describeChange).join("\n")}>
          {moved.join(", ")}
          {moves.length > MOVES_SHOWN && ` and ${moves.length - MOVES_SHOWN} more`}
        </small>
      )}
      {risks && <small>{risks}</small>}
      {project?.kind === "environment" ? undefined : stranger ? (
        <small>This changes a line from {stranger.source}. Change it there.</small>
      ) : actions ? (
        <div className="row">{actions}</div>
      ) : (
        <div className="row wrap">
          <Button primary={isBest} disabled={!isReady} onClick={use(edit)}>
            {isForAll ? "Apply all" : "Apply"}
          </Button>
          <Button disabled={!isReady} onClick={use((draft) => startPreview(title, draft, fixKey(fix)))}>
            Preview
          </Button>
          {rule && steps.length === 1 && <Button onClick={() => showDialog({ kind: "rule", rule })}>Edit…</Button>}
        </div>
      )}
      {isWorthTelling(fix, verdict) && children}
    </article>
  );
}
