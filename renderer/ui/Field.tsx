import { useCombobox } from "downshift";
import { type InputHTMLAttributes, type ReactElement, type ReactNode, useId } from "react";

interface Props extends Omit<InputHTMLAttributes<HTMLInputElement>, "onChange" | "value"> {
  label: string;
  value: string;
  hint?: string;
  /** What is wrong with the value. It takes the hint's place. */
  error?: string;
  /** Whole values that complete this one. */
  completions?: string[];
  onChange(value: string): void;
  /** Shown beside the input. */
  children?: ReactNode;
}

export function Field({ label, hint, error, completions, onChange, children, ...given }: Props): ReactElement {
  const id = useId();
  const input = {
    ...given,
    id,
    "aria-describedby": `${id}-hint`,
    "aria-invalid": error !== undefined,
    autoComplete: "off",
    spellCheck: false,
  };
  return (
    <div className="field">
      <label id={`${id}-label`} htmlFor={id}>
        {label}
      </label>
      <div className="row">
        {completions ? (
          <CompletingInput input={input} completions={completions} onChange={onChange} />
        ) : (
          <input {...input} onChange={(event) => onChange(event.target.value)} />
        )}
        {children}
      </div>
      <small id={`${id}-hint`} className={error && "error"} role={error && "alert"}>
        {error ?? hint}
      </small>
    </div>
  );
}

interface CompletingProps {
  input: InputHTMLAttributes<HTMLInputElement> & { id: string; value: string };
  completions: string[];
  onChange(value: string): void;
}

function CompletingInput({ input, completions, onChange }: CompletingProps): ReactElement {
  const { isOpen, highlightedIndex, getInputProps, getMenuProps, getItemProps } = useCombobox({
    items: completions,
    inputId: input.id,
    labelId: `${input.id}-label`,
    inputValue: input.value,
    selectedItem: null,
  });
  const isShown = isOpen && completions.length > 0;
  const inputProps = getInputProps({
    ...input,
    "aria-expanded": isShown,
    onChange: (event) => onChange(event.currentTarget.value),
    // Unless a completion is in play, Enter submits the form and Escape closes the dialog.
    onKeyDown(event) {
      const chosen = event.key === "Enter" && isShown ? completions[highlightedIndex] : undefined;
      const isOurs = event.key === "Enter" ? chosen !== undefined : event.key !== "Escape" || isShown;
      // Here and not in downshift's callback, which comes late enough to lose the next keystroke.
      if (chosen !== undefined) onChange(chosen);
      if (!isOurs) Object.assign(event.nativeEvent, { preventDownshiftDefault: true });
    },
  });
  return (
    <>
      <input {...inputProps} />
      <ul
        {...getMenuProps({ "aria-label": "Completions", "aria-labelledby": undefined })}
        className="popup options"
        hidden={!isShown}
      >
        {isShown &&
          completions.map((item, index) => (
            <li
              key={item}
              {...getItemProps({ item, index, onClick: () => onChange(item) })}
              className={index === highlightedIndex ? "active" : undefined}
            >
              <code>{item}</code>
            </li>
          ))}
      </ul>
    </>
  );
}
