import { type ReactElement, type ReactNode, useEffect, useId, useRef } from "react";
import { classes } from "./classes";

interface Props {
  title: string;
  wide?: boolean;
  className?: string;
  /** Steps aside, and keeps what was typed into it. */
  isHidden?: boolean;
  /** Whether a click beside it cancels it too. */
  closesOutside?: boolean;
  /** Escape was pressed. The dialog stays until its owner stops rendering it. */
  onCancel(): void;
  children: ReactNode;
}

export function Dialog({ title, wide, className, isHidden, closesOutside, onCancel, children }: Props): ReactElement {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useEffect(() => {
    if (isHidden) return ref.current?.close();
    const opener = document.activeElement;
    ref.current?.showModal();
    ref.current?.querySelector<HTMLElement>("[data-autofocus]")?.focus();
    return () => {
      if (opener instanceof HTMLElement) opener.focus();
    };
  }, [isHidden]);
  return (
    <dialog
      ref={ref}
      className={classes(className, { wide })}
      onClick={({ target, currentTarget }) => closesOutside && target === currentTarget && onCancel()}
      aria-labelledby={titleId}
      onKeyDown={(event) => {
        if (event.key !== "Escape" || event.defaultPrevented) return;
        event.preventDefault();
        onCancel();
      }}
      onCancel={(event) => {
        event.preventDefault();
        onCancel();
      }}
    >
      <h2 id={titleId}>{title}</h2>
      {children}
    </dialog>
  );
}
