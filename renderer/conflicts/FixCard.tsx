import type { ReactElement, ReactNode } from "react";
import { canEdit, describeChange, describeRule, type Fix, type Graph, type Verdict, withFix } from "../../shared/model";
import type { Draft } from "../../shared/protocol/schemas";
import { MOVE_SIGNS } from "../preview/change";
import { useStore } from "../store";
import { isCurrent } from "../store/view";
import { Button } from "../ui/Button";
import { classes } from "../ui/classes";
import { Few } from "../ui/Few";
import { fixKey } from "../verify/subjects";
import { VerdictPill } from "../verify/VerdictPill";
import { fixBadge, fixRisks, fixTitle, overrules } from "./fix-wording";

const MOVES_SHOWN = 5;

interface Props {
  graph: Graph;
  fix: Fix;
  isBest: boolean;
  isForAll?: boolean;
  verdict?: Verdict | "awaited";
  /** In place of the buttons that apply it to the draft. */
  actions?: ReactNode;
  /** Its evidence. It stands below the buttons, so that they stay where they are when it comes. */
  children?: ReactNode;
}

export function FixCard({ graph, fix, isBest, isForAll, verdict, actions, children }: Props): ReactElement {
  const { edit, showDialog, startPreview, attempt } = useStore.getState();
  const project = useStore((state) => state.project);
  // A fix belongs to the draft that was solved, so it waits while a newer one is.
  const isReady = useStore(isCurrent);
  const stranger = fix.edits.flatMap(({ origins }) => origins).find((origin) => !canEdit(origin, project?.files ?? []));
  const use = (action: (draft: Draft) => unknown) => () =>
    attempt(async () => project && action(withFix(project.draft, project.files, fix)));
  const { edits, rules, moves } = fix;
  const [rule] = rules;
  const title = fixTitle(fix, graph);
  const risks = fixRisks(fix, graph);
  const steps = [
    ...edits.map(({ from, to }) => (to ? `${from} → ${to}` : `remove ${from}`)),
    ...rules.map(describeRule),
  ];
  const moved = moves.slice(0, MOVES_SHOWN).map(({ name, change }) => `${MOVE_SIGNS[change]}\u00a0${name}`);
  return (
    <article className={classes("card stack fix", { best: isBest, breaks: verdict === "breaks" })} aria-label={title}>
      <div className="row spread">
        <span className={fix.rules.some(overrules) ? "pill amber clip" : "pill green clip"}>{fixBadge(fix)}</span>
        {verdict && <VerdictPill verdict={verdict} />}
      </div>
      <strong>{title}</strong>
      <Few items={steps} limit={3}>
        {(step) => <code key={step}>{step}</code>}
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
      {children}
    </article>
  );
}
