import { Menu, type MenuItemConstructorOptions } from "electron";
import { COMMANDS, type MenuCommand, type MenuName } from "../../shared/protocol/commands";

export function installMenu(send: (command: MenuCommand) => void): void {
  const menu = (
    name: MenuName,
    label: string,
    ...roles: MenuItemConstructorOptions["role"][]
  ): MenuItemConstructorOptions => ({
    label,
    submenu: [
      ...COMMANDS.filter((command) => command.menu === name).map(({ id, label, keys }) => ({
        id,
        label,
        accelerator: keys,
        click: () => send(id),
      })),
      ...(roles.length ? [{ type: "separator" as const }] : []),
      ...roles.map((role) => ({ role })),
    ],
  });
  const isMac = process.platform === "darwin";
  Menu.setApplicationMenu(
    Menu.buildFromTemplate([
      ...(isMac ? [{ role: "appMenu" as const }] : []),
      menu("File", "&File", isMac ? "close" : "quit"),
      menu("Edit", "&Edit", "cut", "copy", "paste", "selectAll"),
      menu("View", "&View", "zoomIn", "zoomOut", "resetZoom", "togglefullscreen"),
      menu("Project", "&Project"),
      menu("Distribution", "&Distribution"),
      menu("Export", "E&xport"),
      ...(isMac ? [{ role: "windowMenu" as const }] : []),
    ]),
  );
}
