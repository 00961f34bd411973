import type { ReactElement } from "react";
import { messageOf } from "../../shared/errors";
import { commandFails } from "../../shared/model";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Section } from "../ui/Section";
import { canVerify } from "./slice";
import { summaryOf } from "./summary";

/** The overview's way to a verification, and the gist of one that has been made. */
export function VerifyOffer(): ReactElement {
  const isPossible = useStore(canVerify);
  const verification = useStore((state) => state.verification);
  const isReading = useStore((state) => state.verifying.step === "reading");
  const failure = useStore((state) => state.verifying.failure);
  const otherwise =
    failure === undefined
      ? "Versions that fit can still fail on import. Verifying reads each package's code, and runs none."
      : `Verifying failed: ${messageOf(failure)}`;
  return (
    <Section heading="Will it work?">
      <p className="muted">
        {isReading ? "Reading the code…" : verification ? summaryOf(verification) : otherwise}
        {commandFails(verification?.trial) && " Your command failed."}
      </p>
      <div className="row">
        <Button disabled={!isPossible} onClick={useStore.getState().showVerification}>
          {verification ? "Show each package…" : "Verify all packages…"}
        </Button>
      </div>
    </Section>
  );
}
