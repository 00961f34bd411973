import { type ReactElement, useRef } from "react";

interface Props {
  label: string;
  value: string;
  placeholder?: string;
  rows: number;
  /** Without it, the text can only be read. */
  onChange?(value: string): void;
}

/** With line numbers, since errors name lines. */
export function TextArea({ label, value, placeholder, rows, onChange }: Props): ReactElement {
  const numbers = useRef<HTMLPreElement>(null);
  return (
    <div className="text-area">
      <div aria-hidden>
        <pre ref={numbers}>
          {value
            .split("\n")
            .map((_, i) => `${i + 1}\n`)
            .join("")}
        </pre>
      </div>
      <textarea
        aria-label={label}
        value={value}
        placeholder={placeholder}
        rows={rows}
        wrap="off"
        spellCheck={false}
        readOnly={!onChange}
        data-autofocus
        onChange={(event) => onChange?.(event.target.value)}
        onScroll={({ currentTarget }) =>
          numbers.current?.style.setProperty("translate", `0 ${-currentTarget.scrollTop}px`)
        }
      />
    </div>
  );
}
