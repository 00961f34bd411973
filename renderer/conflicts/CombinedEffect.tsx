import { Fragment, type ReactElement, type ReactNode, useMemo } from "react";
import { messageOf } from "../../shared/errors";
import { Graph, majorDowngrades, stepCount, withFix } from "../../shared/model";
import type { Draft } from "../../shared/protocol/schemas";
import { count, someOf } from "../../shared/text";
import { useAnswer } from "../backend/use-answer";
import { type Change, changeBetween, summaryOf } from "../preview/change";
import { useStore } from "../store";
import { isCurrent } from "../store/view";
import { Button, LinkButton } from "../ui/Button";
import { fixKey } from "../verify/subjects";
import { type Choice, combined } from "./choices";

/** Lets a run of ticks settle. */
const CHECK_AFTER_MS = 150;
const NAMED = 3;

interface Effect {
  /** With the ticked fixes made. Absent if none is ticked. */
  draft?: Draft;
  /** Absent until that draft has been solved. */
  change?: Change;
  error?: string;
}

/** Solves with the ticked fixes. While better ones are being looked for, it takes no time from that unless `isUrgent`. */
export function useCombinedEffect(graph: Graph, choices: readonly Choice[], isUrgent: boolean): Effect {
  const question = useStore((state) => (isCurrent(state) ? state.question : undefined));
  const mayAsk = useStore((state) => isUrgent || state.status.kind === "idle");
  const changes = combined(choices);
  // Evidence renews the choices many times over without changing them.
  const made = useMemo((): Effect => {
    if (!question || stepCount(changes) === 0) return {};
    try {
      return { draft: withFix(question.draft, useStore.getState().project?.files ?? [], changes) };
    } catch (error) {
      return { error: messageOf(error) };
    }
  }, [question, JSON.stringify(changes)]);
  const params = useMemo(() => {
    const { draft } = made;
    return question && draft && mayAsk ? { source: question.source, offline: question.offline, draft } : undefined;
  }, [question, made, mayAsk]);
  const { answer, error, isAwaited } = useAnswer("preview", params, CHECK_AFTER_MS);
  const change = useMemo(
    () => (answer && !isAwaited ? changeBetween(graph, new Graph(answer)) : undefined),
    [graph, answer, isAwaited],
  );
  return { draft: made.draft, change, error: made.error ?? error };
}

interface Props {
  effect: Effect;
  choices: readonly Choice[];
  /** A note on the search for fixes. */
  children: ReactNode;
}

export function CombinedEffect({ effect: { draft, change, error }, choices, children }: Props): ReactElement {
  const { edit, startPreview } = useStore.getState();
  const gathered = useStore((state) => state.gathered);
  const fixes = choices.flatMap(({ fix, isTicked }) => (isTicked && fix) || []);
  const breaking = fixes.filter((fix) => gathered.get(fixKey(fix))?.evidence?.verdict === "breaks").length;
  const title = `Fix ${count(fixes.length, "conflict")}`;
  return (
    <section className="combined row" aria-label="Combined effect">
      <div className="gap" role="status">
        {error ? (
          <p className="error">These fixes could not be checked: {error}</p>
        ) : change ? (
          <Outcome change={change} />
        ) : (
          <p className="muted">{fixes.length ? "Checking these fixes together…" : "Tick the conflicts to fix."}</p>
        )}
        {breaking > 0 && <p className="error">✕ An import would fail in {count(breaking, "ticked row")}.</p>}
        <small>{children}</small>
      </div>
      <Button disabled={!draft} onClick={() => draft && startPreview(title, draft)}>
        Preview
      </Button>
      <Button primary disabled={!draft} onClick={() => draft && edit(draft)}>
        Apply {fixes.length} of {choices.length}
      </Button>
    </section>
  );
}

function Outcome({ change }: { change: Change }): ReactElement {
  const left = change.after.resolution.conflicts.length;
  const older = majorDowngrades({ moves: [...change.moves.values()] }).map(({ name }) => name);
  const titles = new Set(change.after.resolution.conflicts.map(({ title }) => title));
  const staying = [...change.before.resolution.conflicts.entries()].filter(([, { title }]) => titles.has(title));
  const caused = change.caused.map(({ title }) => title);
  return (
    <>
      <p>
        <strong className={left ? "error" : "resolves"}>
          {left ? `✕ ${count(left, "conflict")} would be left.` : "✓ Together they resolve."}
        </strong>{" "}
        {summaryOf(change)}
      </p>
      {staying.slice(0, NAMED).map(([index, conflict]) => (
        <Fragment key={index}>
          <LinkButton title={conflict.title} onClick={() => useStore.getState().showConflict(index)}>
            {conflict.package}
          </LinkButton>{" "}
        </Fragment>
      ))}
      {staying.length > 0 && (
        <small>{staying.length > NAMED && `and ${staying.length - NAMED} more `}would stay in conflict. </small>
      )}
      {caused.length > 0 && <small title={caused.join("\n")}>New: {someOf(caused, 2)}. </small>}
      {older.length > 0 && <small title={older.join("\n")}>Back a major version: {someOf(older, NAMED)}. </small>}
    </>
  );
}
