import path from "node:path";
import { BrowserWindow, dialog, nativeTheme } from "electron";
import { lastPlacement, rememberPlacement } from "./placement";
import { PAGE_URL } from "./security";

export function createWindow(): BrowserWindow {
  const { bounds, isMaximized } = lastPlacement();
  const window = new BrowserWindow({
    title: "Unknot",
    icon: path.join(__dirname, "icon.png"),
    ...bounds,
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
  if (isMaximized) window.maximize();
  window.on("close", () => rememberPlacement(window));
  const { webContents } = window;
  webContents.on("will-prevent-unload", (event) => {
    const choice = dialog.showMessageBoxSync(window, {
      type: "warning",
      message: "Close Unknot?",
      detail:
        "Unsaved changes will be offered again when you next open this project. An install under way will be undone.",
      buttons: ["Keep working", "Close"],
      cancelId: 0,
    });
    if (choice === 1) event.preventDefault();
  });
  // The page finds its unsaved edits again when it opens the project.
  webContents.once("render-process-gone", (_event, { reason }) => reason !== "clean-exit" && webContents.reload());
  window.loadURL(PAGE_URL);
  return window;
}
