import type { ReactElement } from "react";
import { type Audit, type Diff, toWarning } from "../../shared/model";
import {
  CHANGE_HEADINGS,
  describeAudit,
  describeDiff,
  describeFinding,
  describeUnverified,
  FINDING_HEADINGS,
} from "../../shared/reports";
import { Shipped } from "../advisories/Shipped";
import { Warnings } from "../package/Warnings";
import { ScrollingTable } from "../ui/ScrollingTable";

type Row = [what: string, name: string, detail: string];

function Rows({ headings, rows }: { headings: Row; rows: Row[] }): ReactElement | null {
  if (rows.length === 0) return null;
  return (
    <ScrollingTable headings={headings}>
      {rows.map(([what, name, detail]) => (
        <tr key={what + name + detail}>
          <td>{what}</td>
          <td>{name}</td>
          <td className="detail">
            <code>{detail}</code>
          </td>
        </tr>
      ))}
    </ScrollingTable>
  );
}

export function DiffView({ diff }: { diff: Diff }): ReactElement {
  const changes = Object.entries(CHANGE_HEADINGS).flatMap(([kind, heading]) =>
    diff.changes
      .filter(({ change }) => change === kind)
      .map(({ name, from, to }): Row => [heading, name, [from ?? [], to ?? []].flat().join(" → ")]),
  );
  const rebuilt = diff.rebuilt.map(({ name, version }): Row => ["Another file", name, version]);
  return (
    <>
      <p className="callout" role="status">
        {describeDiff(diff)}.
      </p>
      <Rows headings={["Change", "Package", "Version"]} rows={[...changes, ...rebuilt]} />
      <Shipped changes={diff.advisories} isOpen />
      <Warnings warnings={diff.warningDetails} />
    </>
  );
}

export function AuditView({ audit }: { audit: Audit }): ReactElement {
  const { findings, warningDetails } = audit;
  return (
    <>
      <p className={`callout ${findings.length ? "red" : "green"}`} role="status">
        {findings.length ? "✕" : "✓"} {describeAudit(audit)}
      </p>
      <Rows
        headings={["Finding", "Package", "Detail"]}
        rows={findings.map((each) => [FINDING_HEADINGS[each.kind], each.package, describeFinding(each)])}
      />
      <Warnings warnings={[...describeUnverified(audit).map((text) => toWarning("origin", text)), ...warningDetails]} />
    </>
  );
}
