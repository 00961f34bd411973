import { once } from "node:events";
import path from "node:path";
import {
  app,
  type BrowserWindow,
  dialog,
  MessageChannelMain,
  session,
  shell,
  type UtilityProcess,
  utilityProcess,
} from "electron";
import type { FromWorker, ToWorker } from "../worker/host-messages";
import { browse } from "./dialogs";

const MAX_DEATHS_A_MINUTE = 5;

/** Runs the worker, links it to the page, and starts another if it dies. The page never talks to this process. */
export class WorkerHost {
  private worker?: UtilityProcess;
  private deaths: number[] = [];
  private stopping = false;

  constructor(private readonly window: BrowserWindow) {
    this.start();
    window.webContents.on("did-finish-load", () => this.connectPage());
  }

  send(message: ToWorker): void {
    this.worker?.postMessage(message);
  }

  async stop(): Promise<void> {
    this.stopping = true;
    this.send({ kind: "quit" });
    if (this.worker) await once(this.worker, "exit");
  }

  private start(): void {
    this.worker = utilityProcess.fork(path.join(__dirname, "worker.js"), [], {
      serviceName: "Unknot engine",
      env: { ...process.env },
    });
    this.worker.on("message", async (message: FromWorker) =>
      message.kind === "show" ? shell.showItemInFolder(message.file) : this.send(await this.answer(message)),
    );
    this.worker.on("exit", () => this.restart());
  }

  private async answer(message: Exclude<FromWorker, { kind: "show" }>): Promise<ToWorker> {
    if (message.kind === "browse") return { kind: "browsed", path: await browse(this.window, message.what) };
    return { ...message, route: await session.defaultSession.resolveProxy(message.url).catch(() => "DIRECT") };
  }

  private restart(): void {
    this.worker = undefined;
    if (this.stopping || this.window.isDestroyed()) return;
    this.deaths = [...this.deaths.filter((time) => time > Date.now() - 60_000), Date.now()];
    if (this.deaths.length > MAX_DEATHS_A_MINUTE) {
      dialog.showErrorBox("Unknot cannot go on", "Its engine keeps stopping.");
      app.quit();
      return;
    }
    this.start();
    this.connectPage();
  }

  private connectPage(): void {
    const { port1, port2 } = new MessageChannelMain();
    this.worker?.postMessage({ kind: "connect" } satisfies ToWorker, [port1]);
    this.window.webContents.postMessage("worker-port", null, [port2]);
  }
}
