import "./inputs.css";
import { FileText, Pencil, Trash2, TriangleAlert } from "lucide-react";
import { type ReactElement, useDeferredValue, useMemo, useState } from "react";
import { canEdit, describeOrigin, type Graph, type Origin } from "../../shared/model";
import { nameFilter } from "../../shared/near-names";
import type { InputLine } from "../../shared/protocol/api";
import { MOVE_SIGNS } from "../preview/change";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { currentIndex, inputLines, isCurrent, selectedName } from "../store/view";
import { LinkButton } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { ListTools } from "../ui/ListTools";
import { Cell, Rows } from "../ui/Rows";
import { Section } from "../ui/Section";
import { Wrapped } from "../ui/Wrapped";
import { bulkActions } from "./bulk-actions";
import { withoutLine } from "./line-edits";

/** In a longer list, the lines that clash would be out of sight, so they come first. */
const KEEPS_ORDER_UP_TO = 20;

export function RequirementList({ project }: { project: OpenProject }): ReactElement {
  const { showDialog } = useStore.getState();
  const requirements = useStore((state) => inputLines(state)?.requirements);
  const constraints = useStore((state) => inputLines(state)?.constraints);
  const graph = useStore((state) => state.graph);
  const tools = (
    <>
      <IconButton icon={FileText} label="Edit as text" onClick={() => showDialog({ kind: "text" })} />
      <LinkButton aria-label="Add requirement" onClick={() => showDialog({ kind: "requirement", text: "" })}>
        + Add
      </LinkButton>
    </>
  );
  return (
    <>
      <Section heading="Requirements" tools={tools} className="list">
        {requirements && requirements.length > 0 && (
          <Lines label="Requirements" lines={requirements} project={project} graph={graph} />
        )}
        {requirements?.length === 0 && <small>None yet.</small>}
      </Section>
      {constraints && constraints.length > 0 && (
        <Section heading="Constraints" className="list short">
          <Lines label="Constraints" lines={constraints} project={project} graph={graph} />
        </Section>
      )}
    </>
  );
}

const keyOf = (text: string, origin: Origin): string => `${describeOrigin(origin)} ${text}`;

interface LinesProps {
  label: string;
  lines: InputLine[];
  project: OpenProject;
  /** Absent if nothing could be solved. */
  graph?: Graph;
}

function Lines({ label, lines, project, graph }: LinesProps): ReactElement {
  const { edit, attempt, showDialog, showConflict, reveal } = useStore.getState();
  // Scrolling to the selected line can wait until the panel has answered.
  const selected = useDeferredValue(useStore(selectedName));
  const moves = useStore((state) => state.change?.moves);
  // After a failure, changing a line may be the way out.
  const isReady = useStore((state) => isCurrent(state) || state.status.kind === "failed");
  const [filter, setFilter] = useState("");
  const ordered = useMemo(() => {
    const causing = (graph?.resolution.conflicts ?? []).map(
      ({ causes }) =>
        new Set(causes.flatMap((cause) => ("requirement" in cause ? keyOf(cause.requirement, cause.origin) : []))),
    );
    const all = lines.map((line) => ({
      line,
      conflicts: causing.flatMap((keys, index) => (keys.has(keyOf(line.text, line.origin)) ? index : [])),
    }));
    const clashes = ({ conflicts }: (typeof all)[number]): number => Math.sign(conflicts.length);
    return all.length > KEEPS_ORDER_UP_TO ? all.sort((a, b) => clashes(b) - clashes(a)) : all;
  }, [lines, graph]);
  const rows = useMemo(() => {
    const typed = filter.trim().toLowerCase();
    const holding = ordered.filter(({ line }) => line.text.toLowerCase().includes(typed));
    if (holding.length > 0) return holding;
    const isWanted = nameFilter(
      typed,
      ordered.map(({ line }) => line.name),
    );
    return ordered.filter(({ line }) => isWanted(line.name));
  }, [ordered, filter]);

  const isEditable = (line: InputLine): boolean => isReady && canEdit(line.origin, project.files);
  const change = (line: InputLine): void => showDialog({ kind: "requirement", text: line.text, line });
  const remove = (line: InputLine): Promise<void> => attempt(async () => edit(withoutLine(project, line)));
  const actions = () => bulkActions(rows.map(({ line }) => line).filter(isEditable), project, graph);
  const list = (
    <Rows
      kind="grid"
      label={`${label}. F2 changes a line, and Delete removes it`}
      rows={rows}
      order={filter}
      isSelected={({ line }) => line.name === selected}
      attributesOf={({ line, conflicts }) => ({
        className: conflicts.length ? "line red" : "line",
        title: `${line.text} (${describeOrigin(line.origin)})`,
      })}
      onChoose={({ line, conflicts: [first, ...others] }) => {
        if (first === undefined) return reveal(line.name);
        const current = currentIndex(useStore.getState());
        showConflict(others.includes(current) ? current : first);
      }}
      onKey={(key, { line }) => {
        const action = key === "F2" ? change : key === "Delete" || key === "Backspace" ? remove : undefined;
        if (isEditable(line)) action?.(line);
        return action !== undefined;
      }}
    >
      {({ line, conflicts }) => {
        const move = moves?.get(line.name);
        const version = line.applies ? graph?.packages.get(line.name)?.version : "other target";
        return (
          <>
            <Cell className="clip gap">
              <LineText text={line.text} />
            </Cell>
            <Cell className="outcome" aria-label={conflicts.length ? "in conflict" : undefined}>
              {conflicts.length ? (
                <TriangleAlert size={14} aria-hidden />
              ) : (
                <small className={move && "move"}>
                  {move && MOVE_SIGNS[move.change]} {!line.text.endsWith(`==${version}`) && version}
                </small>
              )}
            </Cell>
            {isEditable(line) && (
              <Cell className="line-tools" onClick={(event) => event.stopPropagation()}>
                <IconButton icon={Pencil} label={`Change ${line.text}`} tabIndex={-1} onClick={() => change(line)} />
                <IconButton icon={Trash2} label={`Remove ${line.text}`} tabIndex={-1} onClick={() => remove(line)} />
              </Cell>
            )}
          </>
        );
      }}
    </Rows>
  );
  return (
    <>
      <ListTools
        noun={label.toLowerCase()}
        filter={filter}
        shown={rows.length}
        total={lines.length}
        actions={actions}
        onFilter={setFilter}
      />
      {rows.length > 0 ? list : <small>No line matches.</small>}
    </>
  );
}

/** Where room is short a range is cut, and a name or a pin is wrapped. */
function LineText({ text }: { text: string }): ReactElement {
  const rest = text.replace(/^[\w.-]*(?:==[\w.]{1,12}$)?/, "");
  return (
    <code className="line-text">
      <Wrapped text={text.slice(0, text.length - rest.length)} />
      {rest && <span className="clip">{rest}</span>}
    </code>
  );
}
