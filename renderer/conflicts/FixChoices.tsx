import type { ReactElement } from "react";
import { type Fix, type Resolution, withFix } from "../../shared/model";
import { fixSteps } from "../../shared/reports";
import { listOf } from "../../shared/text";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { strangerIn } from "./FixCard";

interface Props extends Pick<Resolution, "conflicts" | "fixes"> {
  /** The one that was solved, if that is not the graph's. */
  flavour?: string;
  onFixed(): void;
}

/** Conflicts that the graph does not show, for a Python that is given, with the fixes that keep that Python. */
export function FixChoices({ conflicts, fixes: all, flavour, onFixed }: Props): ReactElement {
  const { project, edit } = useStore.getState();
  const fixes = all.filter(({ python }) => !python);
  function apply(fix: Fix): void {
    if (!project) return;
    const { draft, files } = project;
    edit({ ...withFix({ ...draft, flavour: flavour ?? draft.flavour }, files, fix), flavour: draft.flavour });
    onFixed();
  }
  return (
    <>
      {conflicts.map(({ title, explanation }) => (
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
              <Button disabled={strangerIn(fix, project?.files) !== undefined} onClick={() => apply(fix)}>
                Apply
              </Button>
            </div>
          ))}
        </section>
      )}
    </>
  );
}
