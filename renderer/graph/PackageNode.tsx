import { Handle, type Node, type NodeProps, Position } from "@xyflow/react";
import { type ReactElement, useContext } from "react";
import { count } from "../../shared/text";
import { AdvisoryBadge } from "../advisories/AdvisoryBadge";
import { drawnAdvisories } from "../advisories/affected";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { classes } from "../ui/classes";
import { Elided } from "../ui/Elided";
import { EmphasisContext } from "./emphasis";
import type { PictureNode } from "./picture";

export type PackageFlowNode = Node<{ node: PictureNode }, "package">;

export function PackageNode({ data: { node } }: NodeProps<PackageFlowNode>): ReactElement {
  const { select, reveal, setFold } = useStore.getState();
  const { name, caption, tone, requested, demand, folded, unfolded } = node;
  const { selected, lit } = useContext(EmphasisContext);
  const advisories = useStore((state) => drawnAdvisories(state, name));
  const isSelected = name === selected;
  const unfold = `Unfold ${count(folded, "dependency", "dependencies")} of ${name}`;
  return (
    <div className={classes("package", tone, { requested, selected: isSelected, faded: lit && !lit.has(name) })}>
      <Handle type="target" position={Position.Left} isConnectable={false} />
      <Button
        tabIndex={-1}
        className="package-body"
        title={`${name} ${caption}`}
        aria-pressed={isSelected}
        onClick={() => select({ kind: "package", name })}
        onDoubleClick={() => reveal(name)}
      >
        <strong className={name.length > 19 ? "long" : undefined}>
          <Elided text={name} />
        </strong>
        <span>{caption}</span>
      </Button>
      {advisories && <AdvisoryBadge advisories={advisories} />}
      <span className="folds">
        {unfolded > 0 && (
          <Button
            tabIndex={-1}
            className="pill fold"
            title={`Fold ${name}`}
            aria-label={`Fold ${name}`}
            onClick={() => setFold(name, false)}
          >
            −
          </Button>
        )}
        {folded > 0 && (
          <Button tabIndex={-1} className="pill" title={unfold} onClick={() => setFold(name, true)}>
            +{folded}
          </Button>
        )}
      </span>
      {demand && (
        <code className="tag conflict demand" title={`You ask for ${name}${demand}`}>
          you ask {demand}
        </code>
      )}
      <Handle type="source" position={Position.Right} isConnectable={false} />
    </div>
  );
}
