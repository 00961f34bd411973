import type { ReactElement } from "react";
import { type AdvisoryChanges, type AffectedPackage, whereAccepted } from "../../shared/model";
import { describeAdvisoryData } from "../../shared/reports";
import { someOf } from "../../shared/text";
import { ScrollingTable } from "../ui/ScrollingTable";
import { AdvisoryBadge } from "./AdvisoryBadge";
import { tallyOf } from "./affected";

/** What a bundle, or the later side of a comparison, ships and clears. */
export function Shipped({ changes, isOpen }: { changes?: AdvisoryChanges; isOpen: boolean }): ReactElement {
  if (!changes)
    return <p className="muted">Not checked for advisories. To fetch them, run the command “Advisory data…” first.</p>;
  const { data, shipped, cleared, unchecked } = changes;
  const [open, accepted] = [whereAccepted(shipped, false), whereAccepted(shipped, true)];
  const gist = [
    `Ships ${open.length ? tallyOf(open) : `no known advisory${accepted.length ? " that is not accepted" : ""}`}.`,
    cleared.length ? `Clears ${tallyOf(cleared)}.` : [],
  ]
    .flat()
    .join(" ");
  const rows = (fate: string, packages: readonly AffectedPackage[]): ReactElement[] =>
    packages.map(({ name, version, advisories }) => (
      <tr key={`${fate} ${name} ${version}`}>
        <td>{fate}</td>
        <td>
          {name} {version}
        </td>
        <td className="detail">
          <AdvisoryBadge advisories={advisories} /> <code>{advisories.map(({ id }) => id).join(", ")}</code>
        </td>
      </tr>
    ));
  return (
    <div className="stack shipped">
      {shipped.length + cleared.length === 0 ? (
        <p>{gist}</p>
      ) : (
        <details open={isOpen}>
          <summary>{gist}</summary>
          <ScrollingTable headings={["Advisories", "Package", "Ids"]}>
            {[...rows("Shipped", open), ...rows("Accepted", accepted), ...rows("Cleared", cleared)]}
          </ScrollingTable>
        </details>
      )}
      <small>
        {unchecked.length > 0 && `Not checked: ${someOf(unchecked.map(({ name }) => name))}. `}
        {describeAdvisoryData(data)}
      </small>
    </div>
  );
}
