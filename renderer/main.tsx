import "./ui/theme.css";
import "./ui/controls.css";
import { createRoot } from "react-dom/client";
import { present } from "../shared/collections";
import { connect } from "./backend/connection";
import { App } from "./shell/App";
import { hasUnsavedWork, useStore } from "./store";

const { connected, disconnected, runCommand } = useStore.getState();
connect({ onConnect: connected, onDisconnect: disconnected, onCommand: runCommand });

window.addEventListener("beforeunload", (event) => {
  if (!hasUnsavedWork(useStore.getState())) return;
  event.preventDefault();
  event.returnValue = true;
});

createRoot(present(document.getElementById("root") ?? undefined)).render(<App />);
