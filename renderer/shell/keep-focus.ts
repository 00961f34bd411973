import { useStore } from "../store";

/** When the control that had the focus goes away or is disabled, its pane takes the focus, so that Tab goes on from there. */
export function keepFocus(): void {
  let pane: HTMLElement | null = null;
  let frame = 0;
  let isByKeyboard = false;
  const noteInput = ({ type }: Event): void => {
    isByKeyboard = type === "keydown";
  };
  const remember = ({ target }: FocusEvent): void => {
    if (target instanceof Element && !target.closest("dialog")) pane = target.closest("[data-pane]");
  };
  const restore = (): void => {
    const isLost = document.activeElement?.matches("body, :disabled");
    if (!isByKeyboard || !isLost || document.querySelector("dialog[open]")) return;
    (pane?.isConnected ? pane : document.querySelector<HTMLElement>(".pane.right, main.start"))?.focus({
      preventScroll: true,
    });
  };
  const options = { capture: true };
  document.addEventListener("focusin", remember, options);
  for (const type of ["keydown", "pointerdown"]) document.addEventListener(type, noteInput, options);
  useStore.subscribe(() => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(restore);
  });
}
