import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { _electron } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { EMBEDDABLE } from "../support/bundles";
import { need, scratch, unknot } from "../support/context";
import { listen, serveIndex } from "../support/index-server";
import { serveProxy } from "../support/network";
import { ROOT } from "../support/tools";
import { sha256, wheelFolder } from "../support/wheels";
import { conflictingProject, walkTheMainJob } from "./journey";
import { button, node } from "./page";

async function launch(context, cwd: string, launched = {}, userData = scratch()) {
  const app = await _electron.launch({
    executablePath: need(context, "electron"),
    args: [ROOT, `--user-data-dir=${userData}`, ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])],
    cwd,
    env: { ...process.env, UNKNOT_CACHE_DIR: path.join(cwd, ".cache"), UNKNOT_LAUNCH: JSON.stringify(launched) },
  });
  // With unsaved edits, closing would wait for an answer to the system's own dialog.
  await app.evaluate(({ dialog }) => {
    dialog.showMessageBoxSync = () => 1;
  });
  onTestFinished(() => app.close());
  const page = await app.firstWindow();
  page.on("dialog", () => {});
  return { app, page };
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

  await app.evaluate(({ shell }) => {
    globalThis.opened = [];
    shell.openExternal = async (url) => globalThis.opened.push(url);
  });
  const { origin, server } = await listen((_request, response) => response.end());
  let requests = 0;
  server.on("request", () => requests++);
  const refused = (code: string) =>
    page.evaluate(`(async () => { try { await (${code}); return false } catch { return true } })()`);
  for (const code of [
    `fetch("${origin}")`,
    `fetch("${pathToFileURL(import.meta.filename)}")`,
    "navigator.clipboard.readText()",
  ])
    expect(await refused(code), code).toBe(true);
  await page.evaluate(
    `document.head.append(Object.assign(document.createElement("script"), { text: "window.ran = true" }))`,
  );
  for (const url of [origin, "file:///etc", "https://127.0.0.1:1/"]) await page.evaluate(`window.open("${url}")`);
  await expect.poll(() => app.evaluate(() => globalThis.opened)).toEqual(["https://127.0.0.1:1/"]);
  expect([app.windows().length, requests, await page.evaluate("window.ran")]).toEqual([1, 0, undefined]);

  const engine = await app.evaluate(({ app }) => app.getAppMetrics().find(({ name }) => name === "Unknot engine"));
  expect(engine.type).toBe("Utility");
  process.kill(engine.pid, "SIGKILL");
  await page.getByText("The engine stopped and was started again").waitFor();
  await button(page, "Remove Jinja2==2.11.2").click();
  await page.getByText("✓ Resolved").waitFor();

  const navigation = app.evaluate(
    ({ BrowserWindow }) =>
      new Promise((resolve) =>
        BrowserWindow.getAllWindows()[0].webContents.once("will-navigate", (event) => resolve(event.defaultPrevented)),
      ),
  );
  await page.evaluate(`setTimeout(() => { location.href = "${origin}" }, 100)`);
  expect([await navigation, requests]).toEqual([true, 0]);
});

test("a dropped file opens by its path, the menus work, exports are saved, and the window comes back as it was", async (context) => {
  const folder = scratch({ ...wheelFolder({ a: { 1: ["b"] }, b: { 1: [] } }), "in.txt": "--no-index\n-f wheels\na\n" });
  const userData = scratch();
  const { app, page } = await launch(context, folder, {}, userData);
  const choose = (id: string) =>
    app.evaluate(({ Menu }, id) => Menu.getApplicationMenu().getMenuItemById(id).click(), id);
  await button(page, "Browse…").waitFor();
  const input = await page.context().newCDPSession(page);
  const data = { items: [], files: [path.join(folder, "in.txt")], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"])
    await input.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
  await node(page, "b").waitFor();
  expect(await page.title()).toBe("in.txt – Unknot");

  await app.evaluate(
    ({ session }, to) => session.defaultSession.on("will-download", (_, item) => item.setSavePath(to)),
    path.join(folder, "out.png"),
  );
  await choose("export-png");
  await expect.poll(() => fs.readFileSync(path.join(folder, "out.png")).subarray(1, 4).toString()).toBe("PNG");
  await choose("tree");
  await page.getByRole("treeitem", { level: 2 }).waitFor();
  await button(page, "Remove a").click();
  await page.getByText("No requirements yet").waitFor();
  const bounds = { x: 10, y: 30, width: 1000, height: 640 };
  await app.evaluate(({ BrowserWindow }, to) => BrowserWindow.getAllWindows()[0].setBounds(to), bounds);
  await expect.poll(() => page.evaluate("outerWidth")).toBe(1000);
  await app.close();

  const again = await launch(context, folder, {}, userData);
  expect(await again.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].getBounds())).toMatchObject({
    width: 1000,
    height: 640,
  });
  await button(again.page, /^in\.txt.*unsaved edits/).click();
  await button(again.page, "Discard them").click();
  await again.page.getByRole("treeitem", { level: 2 }).waitFor();
});

test("the real window, on Electron's own Node, makes the same bytes as the command line", async (context) => {
  const project =
    'requirements = ["app"]\nindex = { no-index = true, find-links = ["wheels"] }\n[bundle]\nbase = "embed.zip"\noutput = "window.tar.gz"\n';
  const cwd = scratch({ "unknot.toml": project, "embed.zip": EMBEDDABLE, ...wheelFolder({ app: { 1: [] } }) });
  const { app, page } = await launch(context, cwd, { path: cwd });
  await node(page, "app").waitFor();
  await app.evaluate(({ Menu }) => Menu.getApplicationMenu().getMenuItemById("bundle").click());
  for (const name of ["Review bundle…", "Make the bundle", "Done"]) await button(page, name).click();
  await unknot(cwd, "bundle", "-o", "terminal.tar.gz");
  const [ours, theirs] = ["window", "terminal"].map((name) =>
    sha256(fs.readFileSync(path.join(cwd, `${name}.tar.gz`))),
  );
  expect(ours).toBe(theirs);
});

test("the command that updates a lock can be copied", async (context) => {
  const folder = scratch({
    "pyproject.toml": '[project]\nname = "app"\nversion = "2"\n[tool.uv]\nno-index = true',
    "uv.lock": 'version = 1\n[[package]]\nname = "app"\nversion = "1"\nsource = { virtual = "." }',
  });
  const { app, page } = await launch(context, folder, { path: folder });
  await button(page, "Copy the command").click();
  await expect.poll(() => app.evaluate(({ clipboard }) => clipboard.readText())).toBe("uv lock");
});

test("the window goes through the proxy that the system's PAC script names", async (context) => {
  const [{ url }, proxy] = [await serveIndex({ a: { 1: [] } }), await serveProxy()];
  const script = `function FindProxyForURL() { return "SOCKS5 127.0.0.1:1; PROXY ${new URL(proxy.origin).host}; DIRECT"; }`;
  const index = { url: url.replace("127.0.0.1", "index.invalid") };
  const { app, page } = await launch(context, scratch({ "requirements.txt": "a" }), { flags: { index } });
  await app.evaluate(
    ({ session }, pacScript) => session.defaultSession.setProxy({ pacScript }),
    `data:application/x-ns-proxy-autoconfig,${encodeURIComponent(script)}`,
  );
  await button(page, /requirements.txt/).click();
  await node(page, "a").waitFor();
  expect(proxy.log).toContain(`${index.url}a/`);
});
