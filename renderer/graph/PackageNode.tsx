import { Handle, type Node, type NodeProps, Position } from "@xyflow/react";
import type { ReactElement } from "react";
import { count } from "../../shared/text";
import { useStore } from "../store";
import type { PictureNode } from "./picture";

export type PackageFlowNode = Node<{ node: PictureNode; isSelected: boolean; isFaded: boolean }, "package">;

export function PackageNode({ data: { node, isSelected, isFaded } }: NodeProps<PackageFlowNode>): ReactElement {
  const { select, setScope } = useStore.getState();
  const { name, caption, tone, requested, demand, folded } = node;
  const classes = ["package", tone, requested && "requested", isSelected && "selected", isFaded && "faded"];
  return (
    <div className={classes.filter(Boolean).join(" ")}>
      <Handle type="target" position={Position.Left} isConnectable={false} />
      <button
        type="button"
        className="package-body"
        title={name}
        aria-pressed={isSelected}
        onClick={() => select({ kind: "package", name })}
      >
        <strong>{name}</strong>
        <span>{caption}</span>
      </button>
      {folded > 0 && (
        <button
          type="button"
          className="pill"
          title={`Show ${count(folded, "more dependency", "more dependencies")} of ${name}`}
          onClick={() => {
            select({ kind: "package", name });
            setScope({ kind: "package", name });
          }}
        >
          +{folded}
        </button>
      )}
      {demand && <code className="tag conflict demand">you ask {demand}</code>}
      <Handle type="source" position={Position.Right} isConnectable={false} />
    </div>
  );
}
