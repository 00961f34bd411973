import { useReactFlow } from "@xyflow/react";
import { Maximize, ShieldAlert, ZoomIn, ZoomOut } from "lucide-react";
import type { ReactElement } from "react";
import type { Graph } from "../../shared/model";
import type { Tone } from "../../shared/reports";
import { count } from "../../shared/text";
import { drawnAdvisories } from "../advisories/affected";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { isChange, type Picture } from "./picture";

/** The legend and the zoom, kept off the canvas so that they cover no package. */
export function Footer({ graph, picture }: { graph: Graph; picture: Picture }): ReactElement {
  const { nodes, edges, omitted, pathsTo } = picture;
  const hasAllEdges = useStore((state) => state.hasAllEdges);
  const has = (tone: Tone): boolean => [...nodes, ...edges].some((each) => each.tone === tone);
  const { zoomIn, zoomOut, fitView } = useReactFlow();
  const hasChanges = [...nodes, ...edges].some(isChange);
  const hasAdvisories = useStore((state) => nodes.some(({ name }) => drawnAdvisories(state, name)));
  const shown = nodes.filter(({ name }) => graph.packages.has(name)).length;
  return (
    <div className="graph-footer row tight">
      <ul className="legend row wrap gap" aria-label="Legend">
        <li className="requested">asked for</li>
        {has("conflict") && <li className="conflict">{graph.isEnvironment ? "not met" : "conflict"}</li>}
        {has("breaks") && <li className="breaks">breaks</li>}
        {has("overruled") && <li className="overruled">overruled</li>}
        {hasChanges && <li className="changed">changed</li>}
        {hasAdvisories && (
          <li className="row tight">
            <ShieldAlert size={12} aria-hidden />
            advisory
          </li>
        )}
        {nodes.some(({ folded }) => folded > 0) && <li>+N {pathsTo ? "dependents" : "dependencies"} folded</li>}
      </ul>
      {(omitted > 0 || hasAllEdges) && (
        <small className="omitted">
          {omitted > 0 && `${count(omitted, "edge")} left out `}
          <LinkButton onClick={useStore.getState().toggleAllEdges}>
            {omitted ? "Draw all" : "Draw fewer edges"}
          </LinkButton>
        </small>
      )}
      <small className="tally" title="Packages drawn, of all">
        {shown} of {graph.packages.size}
      </small>
      <IconButton icon={ZoomOut} label="Zoom out" onClick={zoomOut} />
      <IconButton icon={ZoomIn} label="Zoom in" onClick={zoomIn} />
      <IconButton icon={Maximize} label="Fit all into view" onClick={() => fitView({ maxZoom: 1 })} />
    </div>
  );
}
