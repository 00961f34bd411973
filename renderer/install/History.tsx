import { type ReactElement, useMemo, useState } from "react";
import { describeEntry, describeEntryChange, type HistoryEntry } from "../../shared/model";
import type { EnvironmentChoice, Source } from "../../shared/protocol/schemas";
import { formatBytes } from "../../shared/text";
import { useAnswer } from "../backend/use-answer";
import { FailureAlert } from "../sources/Failure";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Few } from "../ui/Few";

interface Props {
  source: Source;
  environment: EnvironmentChoice;
  /** Of the undo that was last tried. */
  failure?: unknown;
}

export function History({ source, environment, failure }: Props): ReactElement {
  const { review, cancelInstall } = useStore.getState();
  const [clearing, setClearing] = useState<"asked" | "confirmed">();
  const clear = clearing === "confirmed";
  const params = useMemo(() => ({ source, environment, clear }), [source, environment, clear]);
  const { answer: entries, failure: unread } = useAnswer("history", params);
  const bytes = entries?.reduce((sum, entry) => sum + entry.bytes, 0) ?? 0;
  return (
    <div className="stack">
      <p className="muted">
        What Unknot has changed in the environment at <code>{environment.venv ?? environment.python}</code>, latest
        first.
        {bytes > 0 && ` The files that are kept for going back take ${formatBytes(bytes)}.`}
      </p>
      <FailureAlert error={unread ?? failure} />
      {entries?.length === 0 && <p>There is nothing to undo.</p>}
      {entries && entries.length > 0 && (
        <ol className="history stack">
          {entries.map((entry) => (
            <Entry key={entry.id} entry={entry} onRestore={() => review({ kind: "undo", environment, id: entry.id })} />
          ))}
        </ol>
      )}
      <div className="actions">
        {entries && entries.length > 0 && (
          <Button onClick={() => setClearing(clearing ? undefined : "asked")}>
            {clearing ? "Keep it" : "Clear the history…"}
          </Button>
        )}
        {clearing === "asked" && <Button onClick={() => setClearing("confirmed")}>Clear it for good</Button>}
        <span className="gap" />
        <Button onClick={cancelInstall}>Close</Button>
      </div>
    </div>
  );
}

function Entry({ entry, onRestore }: { entry: HistoryEntry; onRestore(): void }): ReactElement {
  const { id, time, changes, undone, obstacle } = entry;
  return (
    <li className="card stack">
      <div className="row">
        <strong>
          {id}. {describeEntry(entry)}
        </strong>
        {undone && <span className="pill">undone</span>}
        <small className="gap">
          {new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })}
        </small>
        <Button disabled={obstacle !== undefined} onClick={onRestore}>
          Go back to before {id}…
        </Button>
      </div>
      <div className="row wrap">
        <Few items={changes} limit={8}>
          {(change) => <code key={change.name}>{describeEntryChange(change)}</code>}
        </Few>
      </div>
      {obstacle && <small>It cannot be undone: {obstacle}.</small>}
    </li>
  );
}
