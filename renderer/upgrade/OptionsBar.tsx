import type { ReactElement } from "react";
import { count } from "../../shared/text";
import { PYTHONS } from "../shell/TargetPicker";
import { useStore } from "../store";
import { Checkbox } from "../ui/Checkbox";
import { Select } from "../ui/Select";
import type { UpgradeOptions } from "./candidates";

const AGES = [1, 3, 7, 14, 30, 90];

const minorOf = (python: string): number => Number.parseInt(python.split(".")[1] ?? "", 10);

/** `python` is the version that the result on show is for. */
export function OptionsBar({ python }: { python: string }): ReactElement {
  const options = useStore((state) => state.wishes.options);
  const choose = (change: UpgradeOptions): void => useStore.getState().wish({ options: { ...options, ...change } });
  const later = [...PYTHONS.keys()].filter((each) => minorOf(each) > minorOf(python) || each === options.toPython);
  return (
    <div className="upgrade-options row wrap">
      <Select
        label="To Python"
        choices={[["", `keep 3.${minorOf(python)}`], ...later.map((each) => [each, each] as const)]}
        value={options.toPython ?? ""}
        onChange={(value) => choose({ toPython: value || undefined })}
      />
      <Select
        label="Minimum age"
        choices={[["", "none"], ...AGES.map((days) => [String(days), count(days, "day")] as const)]}
        value={String(options.minAgeDays ?? "")}
        onChange={(value) => choose({ minAgeDays: Number(value) || undefined })}
      />
      <Checkbox checked={options.allowDowngrades} onChange={(allow) => choose({ allowDowngrades: allow || undefined })}>
        Allow downgrades
      </Checkbox>
    </div>
  );
}
