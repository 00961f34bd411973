import path from "node:path";
import { _electron } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { need, scratch } from "../support/context";
import { ROOT } from "../support/tools";
import { button, conflictingProject, walkTheMainJob } from "./journey";

async function launch(context, cwd: string, launched = {}) {
  const app = await _electron.launch({
    executablePath: need(context, "electron"),
    args: [ROOT, `--user-data-dir=${scratch()}`, ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])],
    cwd,
    env: { ...process.env, UNKNOT_CACHE_DIR: path.join(cwd, ".cache"), UNKNOT_LAUNCH: JSON.stringify(launched) },
  });
  onTestFinished(() => app.close());
  return { app, page: await app.firstWindow() };
}

test("the whole job in the real window, on real wheels from pypiserver", async (context) => {
  need(context, "electron");
  const folder = await conflictingProject(context);
  const { app, page } = await launch(context, folder);
  // The system's own dialog is the one part that cannot be driven.
  await app.evaluate(
    ({ dialog }, file) => {
      dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [file] });
    },
    path.join(folder, "requirements.txt"),
  );
  await button(page, "Browse…").waitFor();
  await app.evaluate(({ Menu }) => Menu.getApplicationMenu().getMenuItemById("open").click());
  await walkTheMainJob(context, page, folder);
});

test("the page is sandboxed and isolated, and outlives the engine's process", async (context) => {
  const { app, page } = await launch(context, scratch(), { flags: { index: { "no-index": true } } });
  await button(page, /Open the sample/).click();
  await button(page, "Remove wrapt==1.12.1").click();
  await button(page, "✕ 1 conflict").waitFor();

  const preferences = await app.evaluate(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows()[0].webContents.getLastWebPreferences(),
  );
  expect(preferences).toMatchObject({ sandbox: true, contextIsolation: true, nodeIntegration: false });
  expect(await page.evaluate("[typeof require, typeof process]")).toEqual(["undefined", "undefined"]);

  const engine = await app.evaluate(({ app }) => app.getAppMetrics().find(({ name }) => name === "Unknot engine"));
  expect(engine.type).toBe("Utility");
  process.kill(engine.pid, "SIGKILL");
  await page.getByText("The engine stopped and was started again").waitFor();
  await button(page, "Remove Jinja2==2.11.2").click();
  await page.getByText("✓ Resolved").waitFor();
});
