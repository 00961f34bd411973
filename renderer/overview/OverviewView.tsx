import type { ReactElement } from "react";
import type { Graph } from "../../shared/model";

export function OverviewView(_props: { graph: Graph }): ReactElement {
  return <div className="view" />;
}
