import { ipcRenderer } from "electron";

// The page's only link to the outside: a port to the worker, and a new one whenever the worker is restarted.
ipcRenderer.on("worker-port", (event) => window.postMessage("worker-port", "*", event.ports));
