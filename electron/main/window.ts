import path from "node:path";
import { BrowserWindow, dialog, nativeTheme } from "electron";

export function createWindow(): BrowserWindow {
  const window = new BrowserWindow({
    title: "Unknot",
    width: 1440,
    height: 900,
    minWidth: 960,
    minHeight: 600,
    backgroundColor: nativeTheme.shouldUseDarkColors ? "#171b22" : "#ffffff",
    webPreferences: {
      preload: path.join(__dirname, "preload.js"),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      // It would download dictionaries.
      spellcheck: false,
    },
  });
  const { webContents } = window;
  webContents.setWindowOpenHandler(() => ({ action: "deny" }));
  webContents.on("will-navigate", (event) => event.preventDefault());
  webContents.on("will-prevent-unload", (event) => {
    const choice = dialog.showMessageBoxSync(window, {
      type: "warning",
      message: "Close Unknot?",
      detail: "Unsaved changes will be lost, and an install under way will be undone.",
      buttons: ["Keep working", "Close"],
      cancelId: 0,
    });
    if (choice === 1) event.preventDefault();
  });
  window.loadFile(path.join(__dirname, "renderer", "index.html"));
  return window;
}
