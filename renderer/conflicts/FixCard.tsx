import type { ReactElement } from "react";
import { canEdit, describeChange, describeRule, type Fix, type Graph, withFix } from "../../shared/model";
import type { Draft } from "../../shared/protocol/schemas";
import { MOVE_SIGNS } from "../preview/change";
import { useStore } from "../store";
import { isCurrent } from "../store/view";
import { Button } from "../ui/Button";
import { classes } from "../ui/classes";
import { Few } from "../ui/Few";
import { fixBadge, fixRisks, fixTitle } from "./fix-wording";

const MOVES_SHOWN = 5;

interface Props {
  graph: Graph;
  fix: Fix;
  isBest: boolean;
  isForAll: boolean;
}

export function FixCard({ graph, fix, isBest, isForAll }: Props): ReactElement {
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
  const steps = [
    ...edits.map(({ from, to }) => (to ? `${from} → ${to}` : `remove ${from}`)),
    ...rules.map(describeRule),
  ];
  const moved = moves.slice(0, MOVES_SHOWN).map(({ name, change }) => `${MOVE_SIGNS[change]}\u00a0${name}`);
  return (
    <article className={classes("card stack fix", { best: isBest })} aria-label={title}>
      <span className={rule ? "pill amber clip" : "pill green"}>{fixBadge(fix)}</span>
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
      {rule && <small>{fixRisks(fix, graph)}</small>}
      {stranger ? (
        <small>This changes a line from {stranger.source}. Change it there.</small>
      ) : (
        <div className="row wrap">
          <Button primary={isBest} disabled={!isReady} onClick={use(edit)}>
            {isForAll ? "Apply all" : "Apply"}
          </Button>
          <Button disabled={!isReady} onClick={use((draft) => startPreview(title, draft))}>
            Preview
          </Button>
          {rule && steps.length === 1 && <Button onClick={() => showDialog({ kind: "rule", rule })}>Edit…</Button>}
        </div>
      )}
    </article>
  );
}
