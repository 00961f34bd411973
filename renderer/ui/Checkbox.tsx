import type { ReactElement, ReactNode } from "react";

interface Props {
  checked?: boolean;
  onChange(checked: boolean): void;
  children: ReactNode;
}

export function Checkbox({ checked, onChange, children }: Props): ReactElement {
  return (
    <label className="row">
      <input type="checkbox" checked={Boolean(checked)} onChange={(event) => onChange(event.target.checked)} />
      <span>{children}</span>
    </label>
  );
}
