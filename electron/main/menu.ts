import { Menu, type MenuItemConstructorOptions } from "electron";
import type { MenuCommand } from "../../shared/protocol/api";

export function installMenu(send: (command: MenuCommand) => void): void {
  const item = (id: MenuCommand, label: string, accelerator?: string): MenuItemConstructorOptions => ({
    id,
    label,
    accelerator,
    click: () => send(id),
  });
  const isMac = process.platform === "darwin";
  Menu.setApplicationMenu(
    Menu.buildFromTemplate([
      ...(isMac ? [{ role: "appMenu" as const }] : []),
      {
        label: "&File",
        submenu: [
          item("open", "&Open…", "CmdOrCtrl+O"),
          item("save", "&Save Project", "CmdOrCtrl+S"),
          item("reload", "&Read Files Again", "CmdOrCtrl+R"),
          item("close", "&Close Project"),
          { type: "separator" },
          { role: isMac ? "close" : "quit" },
        ],
      },
      { role: "editMenu" },
      {
        label: "&View",
        submenu: [{ role: "zoomIn" }, { role: "zoomOut" }, { role: "resetZoom" }, { role: "togglefullscreen" }],
      },
    ]),
  );
}
