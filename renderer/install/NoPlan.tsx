import type { ReactElement } from "react";
import { canEdit, withFix } from "../../shared/model/draft";
import { bystandersIn, type Fix, type Resolution } from "../../shared/model/resolution";
import { fixSteps } from "../../shared/reports/conflicts";
import { listOf } from "../../shared/text";
import { useStore } from "../store";

/** Why the project does not fit the environment. `onFixed` is called once a fix is in the draft. */
export function NoPlan({ resolution, onFixed }: { resolution: Resolution; onFixed(): void }): ReactElement {
  const { project, edit } = useStore.getState();
  const bystanders = bystandersIn(resolution);
  // The environment's Python is what it is.
  const fixes = resolution.fixes.filter(({ python }) => !python);
  const canApply = ({ edits }: Fix): boolean =>
    edits.flatMap(({ origins }) => origins).every((origin) => canEdit(origin, project?.files ?? []));
  function apply(fix: Fix): void {
    if (project) edit(withFix(project.draft, project.files, fix));
    onFixed();
  }
  return (
    <>
      <p className="callout red" role="alert">
        {bystanders.length
          ? `This would break ${listOf(bystanders)}, which ${bystanders.length > 1 ? "are" : "is"} installed there.`
          : `This project does not resolve for the environment's ${resolution.target.label}.`}
      </p>
      {resolution.conflicts.map(({ title, explanation }) => (
        <p key={explanation}>
          <strong>{title}.</strong> {explanation}
        </p>
      ))}
      {fixes.length > 0 && (
        <section className="stack">
          <h3>Any one of these would do</h3>
          {fixes.map((fix) => (
            <div className="card row" key={fixSteps(fix).join()}>
              <span className="gap">{listOf(fixSteps(fix))}</span>
              <button type="button" disabled={!canApply(fix)} onClick={() => apply(fix)}>
                Apply
              </button>
            </div>
          ))}
        </section>
      )}
    </>
  );
}
