import type { ReactElement } from "react";
import type { Graph } from "../../shared/model";

export function ConflictsView(_props: { graph: Graph }): ReactElement {
  return <div className="view" />;
}
