import { ShieldAlert } from "lucide-react";
import type { ReactElement } from "react";
import { count } from "../../shared/text";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Section } from "../ui/Section";
import { describeOpen, isAdvised, unaccepted } from "./affected";
import { DataNote } from "./DataNote";

const showUpgrades = (): void => useStore.getState().arrange({ view: "upgrade" });

/** The overview's section. */
export function AdvisorySummary(): ReactElement {
  const report = useStore((state) => state.advised?.report);
  const isKnown = useStore(isAdvised);
  const open = report && describeOpen(report);
  const none = report?.packages.length ? "All that are known are accepted" : "None is known";
  return (
    <Section heading="Advisories">
      {report && (
        <p>
          {isKnown ? (open ?? `${none} for the ${count(report.checked, "package")} checked`) : "Checking.."}.
          {report.unchecked.length > 0 && ` ${report.unchecked.length} could not be checked.`}
        </p>
      )}
      <DataNote />
      <div className="row">
        <Button onClick={showUpgrades}>Plan an upgrade</Button>
      </div>
    </Section>
  );
}

/** The top bar's count, since a folded graph may not draw the packages that have them. */
export function AdvisoryCount(): ReactElement | null {
  const report = useStore((state) => state.advised?.report);
  const { length } = unaccepted(report?.packages.flatMap(({ advisories }) => advisories));
  if (!report || length === 0) return null;
  return (
    <Button className="pill advisory-count row" title={describeOpen(report)} onClick={showUpgrades}>
      <ShieldAlert size={13} aria-hidden />
      {length} <span>{length === 1 ? "advisory" : "advisories"}</span>
    </Button>
  );
}
