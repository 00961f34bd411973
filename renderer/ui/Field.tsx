import { type InputHTMLAttributes, type ReactElement, type ReactNode, useId } from "react";

interface Props extends Omit<InputHTMLAttributes<HTMLInputElement>, "onChange"> {
  label: string;
  hint?: string;
  suggestions?: readonly string[];
  onChange(value: string): void;
  /** Shown beside the input. */
  children?: ReactNode;
}

export function Field({ label, hint, suggestions, onChange, children, ...input }: Props): ReactElement {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <div className="row">
        <input
          {...input}
          id={id}
          list={suggestions && `${id}-list`}
          aria-describedby={hint && `${id}-hint`}
          autoComplete="off"
          spellCheck={false}
          onChange={(event) => onChange(event.target.value)}
        />
        {children}
      </div>
      {hint && <small id={`${id}-hint`}>{hint}</small>}
      {suggestions && (
        <datalist id={`${id}-list`}>
          {suggestions.map((each) => (
            <option key={each} value={each} />
          ))}
        </datalist>
      )}
    </div>
  );
}
