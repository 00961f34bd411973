import type { ReactElement } from "react";
import { bystandersIn, type Resolution } from "../../shared/model";
import { listOf } from "../../shared/text";
import { FixChoices } from "../conflicts/FixChoices";

/** Why the project does not fit the environment. `onFixed` is called once a fix is in the draft. */
export function NoPlan({ resolution, onFixed }: { resolution: Resolution; onFixed(): void }): ReactElement {
  const bystanders = bystandersIn(resolution);
  return (
    <>
      <p className="callout red" role="alert">
        {bystanders.length
          ? `This would break ${listOf(bystanders)}, which ${bystanders.length > 1 ? "are" : "is"} installed there.`
          : `This project does not resolve for the environment's ${resolution.target.label}.`}
      </p>
      <FixChoices conflicts={resolution.conflicts} fixes={resolution.fixes} onFixed={onFixed} />
    </>
  );
}
