import { ChevronDown } from "lucide-react";
import { type FocusEvent, type KeyboardEvent, type ReactElement, type ReactNode, useRef, useState } from "react";
import { Button } from "./Button";
import { classes } from "./classes";

interface Props {
  label: string;
  title?: string;
  alignRight?: boolean;
  children(close: () => void): ReactNode;
}

/** A button that opens a small panel, which closes on Escape or when the focus leaves it. */
export function Popover({ label, title, alignRight, children }: Props): ReactElement {
  const [isOpen, setOpen] = useState(false);
  const opener = useRef<HTMLButtonElement>(null);
  function close(): void {
    setOpen(false);
    opener.current?.focus();
  }
  const handlers = {
    onBlur: (event: FocusEvent) => event.currentTarget.contains(event.relatedTarget) || setOpen(false),
    onKeyDown(event: KeyboardEvent): void {
      const buttons = [...event.currentTarget.querySelectorAll<HTMLElement>("button:enabled")];
      const at = event.target instanceof HTMLElement ? buttons.indexOf(event.target) : -1;
      const step = at < 0 ? 0 : event.key === "ArrowDown" ? 1 : event.key === "ArrowUp" ? -1 : 0;
      if (!isOpen || (!step && event.key !== "Escape")) return;
      event.preventDefault();
      if (step) buttons.at((at + step) % buttons.length)?.focus();
      else close();
    },
  };
  return (
    <div className="popover" {...handlers}>
      <Button ref={opener} className="row" title={title} aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        <span className="clip">{label}</span> <ChevronDown size={14} aria-hidden />
      </Button>
      {isOpen && (
        <div className={classes("popup", { right: alignRight })} tabIndex={-1}>
          {children(close)}
        </div>
      )}
    </div>
  );
}
