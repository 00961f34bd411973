import "./ui/theme.css";
import "./ui/layout.css";
import "./ui/controls.css";
import "./ui/overlays.css";
import { createRoot } from "react-dom/client";
import { present } from "../shared/collections";
import { adviseInBackground } from "./advisories/background";
import { connect } from "./backend/connection";
import { warmUpLayout } from "./graph/layout";
import { App } from "./shell/App";
import { runCommand } from "./shell/commands";
import { keepFocus } from "./shell/keep-focus";
import { onShortcutKey } from "./shell/shortcuts";
import { hasUnsavedWork, useStore } from "./store";
import { planInBackground } from "./upgrade/background";
import { readInBackground } from "./verify/background";

const { connected, disconnected } = useStore.getState();
connect({ onConnect: connected, onDisconnect: disconnected, onCommand: runCommand });

keepFocus();
readInBackground();
adviseInBackground();
planInBackground();
window.addEventListener("keydown", onShortcutKey);
window.addEventListener("beforeunload", (event) => {
  if (!hasUnsavedWork(useStore.getState())) return;
  event.preventDefault();
  event.returnValue = true;
});

warmUpLayout();
createRoot(present(document.getElementById("root") ?? undefined)).render(<App />);
