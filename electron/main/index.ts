import { fileURLToPath } from "node:url";
import { app } from "electron";
import { LAUNCH_VARIABLE } from "../worker/host-messages";
import { installMenu } from "./menu";
import { restrictPages, restrictSession } from "./security";
import { createWindow } from "./window";
import { WorkerHost } from "./worker-host";

// A packaged application is started with no `unknot` command before it, perhaps on a file that was dropped on its icon.
const [opened] = app.isPackaged ? process.argv.slice(1).filter((word) => !word.startsWith("-")) : [];
if (opened)
  process.env[LAUNCH_VARIABLE] ??= JSON.stringify({
    path: opened.startsWith("file:///") ? fileURLToPath(opened) : opened,
  });

restrictPages();
app.whenReady().then(() => {
  restrictSession();
  const window = createWindow();
  const worker = new WorkerHost(window);
  installMenu((command) => worker.send({ kind: "command", command }));

  // An install under way must roll back before its process goes.
  app.on("window-all-closed", () => app.quit());
  app.once("will-quit", (event) => {
    event.preventDefault();
    worker.stop().then(() => app.exit());
  });
});
