import { app, session } from "electron";
import { installMenu } from "./menu";
import { createWindow } from "./window";
import { WorkerHost } from "./worker-host";

app.whenReady().then(() => {
  session.defaultSession.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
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
