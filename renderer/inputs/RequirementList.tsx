import "./inputs.css";
import { Trash2 } from "lucide-react";
import { type ReactElement, useState } from "react";
import { messageOf } from "../../shared/errors";
import { type Conflict, describeOrigin } from "../../shared/model/resolution";
import { parseRequirement } from "../../shared/packaging/requirement";
import type { InputLine } from "../../shared/protocol/api";
import type { Draft } from "../../shared/protocol/schemas";
import { useStore } from "../store";
import { selectedName } from "../store/view";
import { IconButton } from "../ui/IconButton";

export function RequirementList({ draft }: { draft: Draft }): ReactElement {
  const solved = useStore((state) => state.solved);
  const [adding, setAdding] = useState(false);
  const setRequirements = (requirements: string[]): void => useStore.getState().edit({ requirements });
  const answered = solved?.requirements ?? [];
  const fromFiles = answered.filter((line) => !line.editable);
  // Listed from the draft, so that a line that makes the solve fail can still be removed.
  const own = draft.requirements.map(
    (text) => answered.find((line) => line.editable && line.text === text.trim()) ?? { text },
  );
  const isInConflict = (line: InputLine): boolean => conflictCausedBy(solved?.resolution.conflicts, line) >= 0;
  // In a long list the lines that clash would be out of sight.
  if (fromFiles.length > 20) fromFiles.sort((a, b) => Number(isInConflict(b)) - Number(isInConflict(a)));
  return (
    <>
      <section className="stack requirements">
        <div className="row spread">
          <h3>Requirements</h3>
          <button type="button" className="link" aria-label="Add requirement" onClick={() => setAdding(!adding)}>
            + Add
          </button>
        </div>
        {adding && (
          <AddRequirement
            onAdd={(text) => setRequirements([...new Set([...draft.requirements, text])])}
            onDone={() => setAdding(false)}
          />
        )}
        <ul className="lines">
          {own.map((line, i) => (
            <Line
              key={line.text}
              line={line}
              onRemove={() => setRequirements(draft.requirements.filter((_, other) => other !== i))}
            />
          ))}
          {fromFiles.map((line) => (
            <Line key={`${describeOrigin(line.origin)} ${line.text}`} line={line} />
          ))}
        </ul>
      </section>
      {solved && solved.constraints.length > 0 && (
        <section className="stack requirements">
          <h3>Constraints</h3>
          <ul className="lines">
            {solved.constraints.map((line) => (
              <Line key={describeOrigin(line.origin)} line={line} />
            ))}
          </ul>
        </section>
      )}
    </>
  );
}

/** The position of the first conflict that this line is a cause of, or -1. */
function conflictCausedBy(conflicts: readonly Conflict[] = [], { text, origin }: InputLine): number {
  return conflicts.findIndex(({ causes }) =>
    causes.some(
      (cause) =>
        "requirement" in cause && cause.requirement === text && describeOrigin(cause.origin) === describeOrigin(origin),
    ),
  );
}

function Line({ line, onRemove }: { line: InputLine | { text: string }; onRemove?(): void }): ReactElement {
  const known = "name" in line ? line : undefined;
  const graph = useStore((state) => state.graph);
  const isSelected = useStore((state) => known !== undefined && selectedName(state) === known.name);
  const conflict = known ? conflictCausedBy(graph?.resolution.conflicts, known) : -1;
  const outcome = known && (known.applies ? graph?.packages.get(known.name)?.version : "not for this target");
  const select = (): void =>
    known &&
    useStore
      .getState()
      .select(conflict >= 0 ? { kind: "conflict", index: conflict } : { kind: "package", name: known.name });
  return (
    <li className={`line ${conflict >= 0 ? "red" : ""} ${isSelected ? "selected" : ""}`}>
      <button type="button" title={known && `${known.text} (${describeOrigin(known.origin)})`} onClick={select}>
        <code>{line.text}</code>
        {conflict >= 0 ? (
          <span role="img" aria-label="in conflict">
            ✕
          </span>
        ) : (
          <small>{outcome}</small>
        )}
      </button>
      {onRemove && <IconButton icon={Trash2} label={`Remove ${line.text}`} onClick={onRemove} />}
    </li>
  );
}

function AddRequirement({ onAdd, onDone }: { onAdd(text: string): void; onDone(): void }): ReactElement {
  const [text, setText] = useState("");
  const [error, setError] = useState<string>();
  function submit(): void {
    try {
      parseRequirement(text);
      onAdd(text.trim());
      onDone();
    } catch (failure) {
      setError(messageOf(failure));
    }
  }
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        submit();
      }}
    >
      <div className="row">
        <input
          ref={focus}
          aria-label="New requirement"
          placeholder="requests>=2.31"
          value={text}
          onChange={(event) => setText(event.target.value)}
          onKeyDown={(event) => event.key === "Escape" && onDone()}
        />
        <button type="submit">Add</button>
      </div>
      {error && (
        <p className="callout red" role="alert">
          {error}
        </p>
      )}
    </form>
  );
}

function focus(input: HTMLInputElement | null): void {
  input?.focus();
}
