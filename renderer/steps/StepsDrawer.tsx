import "./steps.css";
import { X } from "lucide-react";
import { type ReactElement, useMemo, useState } from "react";
import type { TraceStep } from "../../shared/model";
import { count, listOf } from "../../shared/text";
import { useAnswer } from "../backend/use-answer";
import { useStore } from "../store";
import { IconButton } from "../ui/IconButton";
import { Rows } from "../ui/Rows";
import { Reading } from "./Reading";

const KINDS = { pick: "✓ pick", reject: "✕ false start", backjump: "↩ backjump" };

function describeStep(step: TraceStep): string {
  if (step.kind === "pick") return `${step.package} ${step.version}`;
  if (step.kind === "backjump") return `back to ${step.package}, undoing ${count(step.undone, "pick")}`;
  return `${step.package} ${step.version}${step.over.length ? `, which does not fit ${listOf(step.over)}` : ""}`;
}

export function StepsDrawer(): ReactElement {
  const { toggleSteps, reveal } = useStore.getState();
  const graph = useStore((state) => state.graph);
  const isSolving = useStore((state) => state.status.kind === "running");
  const { answer, error, isAwaited } = useAnswer(
    "steps",
    useStore((state) => state.question),
  );
  const isRunning = isSolving || isAwaited;
  const [hidesPicks, setHidesPicks] = useState(false);
  const { steps, omitted = 0 } = (!error && answer) || {};
  const rows = useMemo(
    () =>
      (steps ?? [])
        .map((step, i) => ({ step, number: omitted + i + 1 }))
        .filter(({ step }) => !hidesPicks || step.kind !== "pick"),
    [steps, omitted, hidesPicks],
  );
  const tally = (kind: TraceStep["kind"], noun: string): string =>
    count(steps?.filter((step) => step.kind === kind).length ?? 0, noun);
  const summary = `${tally("pick", "pick")}, ${tally("reject", "false start")}, ${tally("backjump", "backjump")}`;
  const ending = graph?.resolution.status === "conflict" ? ", up to the first conflict" : "";
  return (
    <section className="steps" aria-label="Resolver steps">
      <div className="row">
        <h3>Resolver steps</h3>
        <small className="clip gap">
          {!isRunning && `${summary}${ending}${omitted ? `; ${omitted} earlier steps are left out` : ""}`}
        </small>
        <label className="row">
          <input type="checkbox" checked={hidesPicks} onChange={(event) => setHidesPicks(event.target.checked)} />
          Hide picks
        </label>
        <IconButton icon={X} label="Close the steps" onClick={toggleSteps} />
      </div>
      {isSolving && <Reading />}
      {!isRunning && rows.length === 0 && (
        <p className="muted">
          {error ?? (steps?.length ? "Every first choice fitted." : "The resolver took no step.")}
        </p>
      )}
      {!isRunning && rows.length > 0 && (
        <Rows
          kind="listbox"
          label="Steps"
          rows={rows}
          onChoose={({ step }) => graph?.has(step.package) && reveal(step.package)}
        >
          {({ step, number }) => (
            <>
              <small className="number">{number}</small>
              <span className={`kind ${step.kind}`}>{KINDS[step.kind]}</span>
              <span className="clip">{describeStep(step)}</span>
            </>
          )}
        </Rows>
      )}
    </section>
  );
}
