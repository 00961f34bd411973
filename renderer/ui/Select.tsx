import { type ReactElement, useId } from "react";

interface Props<T extends string> {
  label: string;
  /** Each value with its wording. */
  choices: readonly (readonly [T, string])[];
  value: T;
  onChange(value: NoInfer<T>): void;
}

export function Select<T extends string>({ label, choices, value, onChange }: Props<T>): ReactElement {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => onChange(choices[event.target.selectedIndex]?.[0] ?? value)}>
        {choices.map(([each, wording]) => (
          <option key={each} value={each}>
            {wording}
          </option>
        ))}
      </select>
    </div>
  );
}
