import { X } from "lucide-react";
import type { ReactElement } from "react";
import { unique } from "../../shared/collections";
import { kindOf, type ListedTarget, labelFault, targetName } from "../../shared/model";
import type { BundleSettings } from "../../shared/protocol/schemas";
import { choicesWith, PLATFORMS, PYTHONS } from "../shell/TargetPicker";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Checkbox } from "../ui/Checkbox";
import { IconButton } from "../ui/IconButton";
import { Select } from "../ui/Select";
import { SettledField } from "../ui/SettledField";
import { AdjustmentList } from "./AdjustmentList";
import { Flavours } from "./Flavours";
import { DEFAULT_OUTPUT } from "./slice";

const KINDS = [
  ["wheelhouse", "Wheelhouse, for pip to install offline"],
  ["portable", "Portable Python, with everything installed"],
] as const;

function change(part: BundleSettings): void {
  useStore.getState().editBundle((settings) => ({ ...settings, ...part }));
}

export function SettingsForm({ settings }: { settings: BundleSettings }): ReactElement {
  const { name, version, output, base, lock, repack, target: targets = [] } = settings;
  const kind = kindOf([settings]);
  return (
    <div className="stack">
      <Select label="Kind" choices={KINDS} value={kind} onChange={(chosen) => change({ kind: chosen })} />
      {kind === "portable" && targets.length === 0 && (
        <BaseField value={base} onSettled={(value) => change({ base: value })} />
      )}
      <SettledField
        label="Output"
        hint="A folder, a .zip or a .tar.gz."
        placeholder={DEFAULT_OUTPUT}
        data-autofocus
        browses={["folder"]}
        value={output}
        onSettled={(value) => change({ output: value })}
      />
      <div className="row top">
        <SettledField label="Name" value={name} faultOf={labelFault} onSettled={(value) => change({ name: value })} />
        <SettledField
          label="Version"
          value={version}
          faultOf={labelFault}
          onSettled={(value) => change({ version: value })}
        />
      </div>
      <SettledField
        label="Keep the versions of"
        hint="An earlier output or a lock. If empty, the newest are taken."
        value={lock}
        onSettled={(value) => change({ lock: value })}
      />
      <Checkbox checked={repack} onChange={(checked) => change({ repack: checked || undefined })}>
        Repack overruled wheels, so that pip check passes
      </Checkbox>
      <AdjustmentList table={settings} onChange={change} />
      <Targets targets={targets} sharedBase={base} isPortable={kind === "portable"} />
      <Flavours flavours={settings.flavour ?? []} onChange={(flavour) => change({ flavour })} />
    </div>
  );
}

function BaseField(props: {
  label?: string;
  value?: string;
  placeholder?: string;
  onSettled(value?: string): void;
}): ReactElement {
  return (
    <SettledField
      label="Base Python"
      hint="A folder, an archive, or URL#sha256=…"
      browses={["file", "folder"]}
      {...props}
    />
  );
}

interface TargetsProps {
  targets: ListedTarget[];
  sharedBase?: string;
  isPortable: boolean;
}

/** A target is listed as soon as it is on show, so the selects never say what the bundle would not be. */
function Targets({ targets, sharedBase, isPortable }: TargetsProps): ReactElement {
  const drawn = useStore((state) => state.graph?.resolution.target);
  const replace = (old: ListedTarget, ...now: ListedTarget[]): void =>
    change({ target: targets.flatMap((each) => (each === old ? now : each)) });
  const pythons = unique(
    [targets.at(-1)?.python ?? [], /^\d+\.\d+/.exec(drawn?.python ?? "") ?? [], ...PYTHONS.keys()].flat(),
  );
  const next = pythons
    .flatMap((python) => ["windows", "linux", "macos"].map((platform) => ({ python, platform })))
    .find((each) => !targets.some((target) => targetName(target) === targetName(each)));
  return (
    <section className="stack">
      <h3>Targets</h3>
      {targets.length === 0 && (
        <small>
          With none listed, the bundle is for {isPortable ? "its base" : (drawn?.label ?? "the graph's target")}.
        </small>
      )}
      {targets.map((target, i) => (
        <fieldset className="card stack" key={i} aria-label={`Target ${targetName(target)}`}>
          {target.name && <strong>{target.name}</strong>}
          <div className="row bottom">
            <Select
              label="Python"
              choices={choicesWith(PYTHONS, target.python)}
              value={target.python}
              onChange={(python) => replace(target, { ...target, python })}
            />
            <Select
              label="Platform"
              choices={choicesWith(PLATFORMS, target.platform)}
              value={target.platform}
              onChange={(platform) => replace(target, { ...target, platform })}
            />
            <IconButton icon={X} label={`Remove the target ${targetName(target)}`} onClick={() => replace(target)} />
          </div>
          {isPortable && (
            <BaseField
              label={`Base Python for ${targetName(target)}`}
              value={target.base}
              placeholder={sharedBase}
              onSettled={(base) => replace(target, { ...target, base })}
            />
          )}
          <AdjustmentList table={target} onChange={(part) => replace(target, { ...target, ...part })} />
        </fieldset>
      ))}
      <div className="row">
        <Button disabled={!next} onClick={() => next && change({ target: [...targets, next] })}>
          Add target
        </Button>
      </div>
    </section>
  );
}
