import { type ReactElement, useContext } from "react";
import type { ReportData } from "../../shared/reports";
import { PickingContext } from "../overview/picking";
import { LinkButton } from "../ui/Button";
import { Few } from "../ui/Few";

export function Conflicts({ conflicts }: Pick<ReportData, "conflicts">): ReactElement {
  const { pick } = useContext(PickingContext);
  return (
    <Few items={conflicts} limit={3}>
      {({ package: name, title, causes }) => (
        <div className="card conflict stack" key={[title, ...causes].join()}>
          <LinkButton className="conflict-title" onClick={() => pick(name)}>
            ✕ {title}
          </LinkButton>
          <ul>
            {causes.map((cause) => (
              <li key={cause}>{cause}</li>
            ))}
          </ul>
        </div>
      )}
    </Few>
  );
}
