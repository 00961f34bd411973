import { type ReactElement, useState } from "react";
import { type Browsing, PathField } from "./PathField";
import { typedPath } from "./typed-path";

interface Props extends Browsing {
  label: string;
  value?: string;
  placeholder?: string;
  hint?: string;
  autoFocus?: boolean;
  /** What is wrong with a text, if anything. */
  faultOf?(text: string): string | undefined;
  /** An empty field gives undefined. */
  onSettled(value: string | undefined): void;
}

/** Reports its text when the user leaves it or presses Enter, and not at every key. */
export function SettledField({ value = "", faultOf, onSettled, ...rest }: Props): ReactElement {
  const [typed, setTyped] = useState<string>();
  const error = typed ? faultOf?.(typedPath(typed)) : undefined;
  function settle(text: string | undefined): void {
    if (text === undefined || (text && faultOf?.(typedPath(text)))) return;
    onSettled(typedPath(text) || undefined);
    setTyped(undefined);
  }
  return (
    <PathField
      {...rest}
      value={typed ?? value}
      error={error}
      onChange={setTyped}
      onBlur={() => settle(typed)}
      onKeyDown={({ key }) => key === "Enter" && settle(typed)}
      onChosen={settle}
    />
  );
}
