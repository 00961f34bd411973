import { type BrowserWindow, dialog, type OpenDialogOptions } from "electron";
import type { Params } from "../../shared/protocol/schemas";

const DIALOGS: Record<Params["browse"], OpenDialogOptions> = {
  file: {
    title: "Open a requirements file or project",
    properties: ["openFile"],
    filters: [
      {
        name: "Requirements, projects and locks",
        extensions: ["txt", "in", "toml", "lock", "cfg", "yml", "yaml", "py"],
      },
      { name: "All files", extensions: ["*"] },
    ],
  },
  folder: {
    title: "Choose a folder",
    properties: ["openDirectory", "createDirectory", "showHiddenFiles"],
  },
};

export async function browse(window: BrowserWindow, what: Params["browse"]): Promise<string | null> {
  return (await dialog.showOpenDialog(window, DIALOGS[what])).filePaths[0] ?? null;
}
