import { ipcRenderer, webUtils } from "electron";

// The page's only link to the outside: a port to the worker, and a new one whenever the worker is restarted.
ipcRenderer.on("worker-port", (event) => window.postMessage("worker-port", "*", event.ports));

// Only this script can learn the path of a dropped file. Before webUtils, Electron put it on the File.
window.addEventListener(
  "drop",
  (event) => {
    const file = event.dataTransfer?.files[0];
    const dropped: unknown = file && (webUtils ? webUtils.getPathForFile(file) : Reflect.get(file, "path"));
    if (!dropped) return;
    event.preventDefault();
    window.postMessage({ dropped }, "*");
  },
  { capture: true },
);
