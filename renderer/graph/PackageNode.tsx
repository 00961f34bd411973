import { Handle, type Node, type NodeProps, Position } from "@xyflow/react";
import { memo, type ReactElement, useContext } from "react";
import { isSame } from "../../shared/model";
import { count } from "../../shared/text";
import { AdvisoryBadge } from "../advisories/AdvisoryBadge";
import { drawnAdvisories } from "../advisories/affected";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { classes } from "../ui/classes";
import { EmphasisContext } from "./emphasis";
import type { Form } from "./geometry";
import type { PictureNode } from "./picture";

export type PackageFlowNode = Node<{ node: PictureNode; form: Form; foldsDependents: boolean }, "package">;

/** An edit makes every node's data anew, and changes few. */
export const PackageNode = memo(Package, (a, b) => isSame(a.data, b.data));

function Package({ data: { node, form, foldsDependents } }: NodeProps<PackageFlowNode>): ReactElement {
  const { select, showPaths, setFold } = useStore.getState();
  const { name, caption, tone, requested, demand, folded, unfolded } = node;
  const { selected, lit } = useContext(EmphasisContext);
  const advisories = useStore((state) => drawnAdvisories(state, name));
  const isSelected = name === selected;
  const hidden = foldsDependents ? count(folded, "dependent") : count(folded, "dependency", "dependencies");
  const look = { requested, selected: isSelected, faded: lit && !lit.has(name) };
  return (
    <div className={classes("package", `as-${form}`, tone, look)}>
      <Handle type="target" position={Position.Left} isConnectable={false} />
      <Button
        tabIndex={-1}
        className="package-body"
        title={`${name} ${caption}`}
        aria-pressed={isSelected}
        onClick={() => select({ kind: "package", name })}
        onDoubleClick={() => showPaths(name)}
      >
        <strong>{name}</strong>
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
          <Button
            tabIndex={-1}
            className="pill"
            title={`Unfold ${hidden} of ${name}`}
            onClick={() => setFold(name, true)}
          >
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
