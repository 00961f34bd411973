import { useEffect } from "react";
import { isDesktop } from "../backend/connection";
import { useStore } from "../store";

function onKeyDown(event: KeyboardEvent): void {
  if (!(event.ctrlKey || event.metaKey) || document.querySelector("dialog[open]")) return;
  const { undo, redo, save } = useStore.getState();
  const key = event.key.toLowerCase();
  const isTyping = event.target instanceof HTMLInputElement && event.target.type === "text";
  // A text field has its own undo, and on the desktop the menu has Ctrl+S.
  const history = isTyping ? undefined : key === "z" ? (event.shiftKey ? redo : undo) : key === "y" ? redo : undefined;
  const action = key === "s" && !isDesktop ? save : history;
  if (!action) return;
  event.preventDefault();
  action();
}

export function useShortcuts(): void {
  useEffect(() => {
    window.addEventListener("keydown", onKeyDown);
    return () => window.removeEventListener("keydown", onKeyDown);
  }, []);
}
