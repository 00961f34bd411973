// What keeps a bundle from being made, with a button for each way out.
import { type ReactElement, useState } from "react";
import {
  type Cell,
  describeCell,
  distinctGaps,
  type Gap,
  type Matrix,
  targetName,
  type WayOut,
  withAdjustment,
  withPlatform,
} from "../../shared/model";
import type { Adjustments } from "../../shared/protocol/schemas";
import { describeAim, describeGap, describeWay } from "../../shared/reports";
import { listOf } from "../../shared/text";
import { FixChoices } from "../conflicts/FixChoices";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Few } from "../ui/Few";
import { SettledField } from "../ui/SettledField";

export function Obstacles({ matrix }: { matrix: Matrix }): ReactElement {
  return (
    <>
      {matrix.cells.map(
        (cell) => (cell.error || cell.conflicts.length > 0) && <Unresolved key={cell.id} cell={cell} />,
      )}
      <Few items={distinctGaps(matrix)} limit={8}>
        {(each) => <GapCard key={[each.target.name, each.gap.package, ...each.flavours].join()} {...each} />}
      </Few>
    </>
  );
}

function Unresolved({ cell }: { cell: Cell }): ReactElement {
  function draw(): void {
    const { project, edit, leaveBundleStep, closeDialog } = useStore.getState();
    const listed = project?.draft.bundle?.target?.find((each) => targetName(each) === cell.target.name);
    edit({ flavour: cell.flavour, ...(listed && { target: { python: listed.python, platform: listed.platform } }) });
    leaveBundleStep();
    closeDialog();
  }
  return (
    <section className="card stack">
      <div className="row">
        <strong className="gap">
          ✕ {describeCell(cell)} {cell.conflicts.length ? "does not resolve" : "cannot be made"}
        </strong>
        {cell.conflicts.length > 0 && <Button onClick={draw}>Show in the graph</Button>}
      </div>
      {cell.error && <p className="callout red">{cell.error}</p>}
      <FixChoices
        conflicts={cell.conflicts}
        fixes={cell.fixes}
        flavour={cell.flavour}
        onFixed={useStore.getState().leaveBundleStep}
      />
    </section>
  );
}

const BUTTONS = { pin: "Pin", "find-links": "Choose…", build: "Build", drop: "Drop" };

function GapCard({ gap, target, flavours }: { gap: Gap; target: Cell["target"]; flavours: string[] }): ReactElement {
  const [asksFolder, setAsksFolder] = useState(false);
  const add = (key: keyof Adjustments, item: string): void =>
    useStore.getState().editBundle((settings) => withAdjustment(settings, target.name, key, item));
  function take(way: WayOut): void {
    if (way.kind === "find-links") setAsksFolder(true);
    else add(way.kind, way.kind === "pin" ? `${gap.package}==${way.version}` : gap.package);
  }
  function aimAt(platform: string): void {
    const { project, edit, editBundle } = useStore.getState();
    if (target.name === undefined) edit({ target: { ...project?.draft.target, platform } });
    else editBundle((settings) => withPlatform(settings, target.name, platform));
  }
  const { newerSystem } = gap;
  const title = `${gap.package} ${gap.version} has no wheel for ${target.label}`;
  return (
    <section className="card stack gap-card" aria-label={title}>
      <p>
        <strong>{title}</strong> {flavours.length > 0 && <small>in {listOf(flavours)}</small>}
      </p>
      <p className="muted">{describeGap(gap)}</p>
      {newerSystem && (
        <div className="row">
          <span className="gap">{describeAim(newerSystem)}</span>
          <Button onClick={() => aimAt(newerSystem.platform)}>Change the target</Button>
        </div>
      )}
      {gap.ways.map((way) => (
        <div className="row" key={way.kind}>
          <span className="gap">{describeWay(way, gap)}</span>
          <Button onClick={() => take(way)}>{BUTTONS[way.kind]}</Button>
        </div>
      ))}
      {asksFolder && (
        <SettledField
          label="Folder of wheels"
          autoFocus
          hint="Press Enter to look there."
          browses={["folder"]}
          onSettled={(folder) => folder && add("find-links", folder)}
        />
      )}
    </section>
  );
}
