import type { ReactElement } from "react";
import type { Made } from "../../shared/model";
import { describeMade } from "../../shared/reports";
import { call } from "../backend/connection";
import { Warnings } from "../package/Warnings";
import { Command, copy } from "../project/Command";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { KnownBreaks } from "../verify/KnownBreaks";

export function Written({ made, onClose }: { made: Made[]; onClose(): void }): ReactElement {
  const { attempt, welcome } = useStore.getState();
  const warnings = made.flatMap((each) => each.warningDetails);
  return (
    <div className="stack">
      {made.map((each) => (
        <section className="card stack" key={each.cell}>
          <p className="callout green" role="status">
            ✓ {describeMade(each)}
          </p>
          <Command text={each.usage.command}>{each.usage.text}</Command>
          <div className="row">
            {welcome?.canBrowse && (
              <Button onClick={() => attempt(() => call("showBundle", { output: each.output }))}>
                Show in its folder
              </Button>
            )}
            <Button onClick={() => copy(each.output)}>Copy its path</Button>
          </div>
        </section>
      ))}
      <KnownBreaks warnings={warnings} />
      <Warnings warnings={warnings} />
      <div className="actions">
        <Button primary onClick={onClose}>
          Done
        </Button>
      </div>
    </div>
  );
}
