import type { ReactElement } from "react";
import type { TargetChoice } from "../../shared/protocol/schemas";
import { useStore } from "../store";

const PYTHONS = new Map(
  ["3.15", "3.14", "3.14t", "3.13", "3.12", "3.11", "3.10", "3.9", "3.8"].map((version) => [
    version,
    `Python ${version}`,
  ]),
);
const PLATFORMS = new Map([
  ["windows", "Windows x64"],
  ["win_arm64", "Windows ARM64"],
  ["macos", "macOS arm64"],
  ["x86_64-apple-darwin", "macOS x86_64"],
  ["linux", "Linux x86_64"],
  ["linux_aarch64", "Linux aarch64"],
]);

export function TargetPicker({ target }: { target: TargetChoice }): ReactElement {
  const choose = (change: TargetChoice): void => useStore.getState().edit({ target: { ...target, ...change } });
  return (
    <>
      <Choice
        label="Python version"
        local="This machine's Python"
        choices={PYTHONS}
        value={target.python}
        onChange={(python) => choose({ python })}
      />
      <Choice
        label="Platform"
        local="This platform"
        choices={PLATFORMS}
        value={target.platform}
        onChange={(platform) => choose({ platform })}
      />
    </>
  );
}

interface ChoiceProps {
  label: string;
  /** What to call the choice of leaving it to this machine. */
  local: string;
  choices: ReadonlyMap<string, string>;
  value?: string;
  onChange(value?: string): void;
}

function Choice({ label, local, choices, value = "", onChange }: ChoiceProps): ReactElement {
  const options = new Map([[value, value], ["", local], ...choices]);
  const order = choices.has(value) ? ["", ...choices.keys()] : [...options.keys()];
  return (
    <select aria-label={label} value={value} onChange={(event) => onChange(event.target.value || undefined)}>
      {order.map((key) => (
        <option key={key} value={key}>
          {options.get(key)}
        </option>
      ))}
    </select>
  );
}
