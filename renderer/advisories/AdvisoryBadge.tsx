import "./advisories.css";
import { ShieldAlert } from "lucide-react";
import type { ReactElement } from "react";
import type { Advisory } from "../../shared/model";
import { someOf } from "../../shared/text";
import { classes } from "../ui/classes";
import { gistOf, unaccepted } from "./affected";

/** In ink, since red is for what cannot work. It is solid for the graver ones, and amber once all are accepted. */
export function AdvisoryBadge({ advisories }: { advisories: readonly Advisory[] }): ReactElement {
  const severity = unaccepted(advisories)[0]?.severity;
  const grave = severity === "critical" || severity === "high";
  return (
    <span
      className={classes("advisory-badge", { grave, accepted: !severity })}
      title={someOf(advisories.map(({ id }) => id))}
    >
      <ShieldAlert size={12} role="img" aria-label="Advisory:" />
      {gistOf(advisories)}
    </span>
  );
}
