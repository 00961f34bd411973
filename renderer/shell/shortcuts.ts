import { COMMANDS } from "../../shared/protocol/commands";
import { useStore } from "../store";
import { isTyping, runCommand } from "./commands";

const IS_MAC = navigator.userAgent.includes("Macintosh");

export function describeKeys(keys: string): string {
  return keys.replace("CmdOrCtrl", IS_MAC ? "⌘" : "Ctrl").replaceAll("+", " ");
}

function keysOf({ ctrlKey, metaKey, shiftKey, altKey, key, code }: KeyboardEvent): string {
  // On a Cyrillic or French keyboard, the key's place says more than its character.
  const name =
    /^Digit/.test(code) || !/^[\x20-\x7e]+$/.test(key) ? code.replace(/^(?:Key|Digit)/, "") : key.toUpperCase();
  const keys = [(IS_MAC ? metaKey : ctrlKey) && "CmdOrCtrl", altKey && "Alt", shiftKey && "Shift", name]
    .filter(Boolean)
    .join("+");
  return keys === "CmdOrCtrl+Y" ? "CmdOrCtrl+Shift+Z" : keys;
}

/** The page takes each shortcut first, so that they work alike in a browser. The native menu sees only the rest. */
export function onShortcutKey(event: KeyboardEvent): void {
  const { dialog, install, preview, endPreview, select } = useStore.getState();
  if (event.defaultPrevented) return;
  if (event.key === "Escape" && (preview || !dialog) && !install && !isTyping()) (preview ? endPreview : select)();
  const command = COMMANDS.find(({ keys }) => keys === keysOf(event))?.id;
  if (!command || ((command === "undo" || command === "redo") && isTyping())) return;
  event.preventDefault();
  runCommand(command);
}
