// The entry point of the utilityProcess.
import type { MessagePortMain } from "electron";
import { getOrCreate } from "../../shared/collections";
import type { Reply } from "../../shared/protocol/api";
import { launchSchema } from "../engine/operations";
import { type FromWorker, LAUNCH_VARIABLE, type ToWorker } from "./host-messages";
import { Workspace } from "./workspace";

const { parentPort } = process;
const launch = launchSchema.parse(JSON.parse(process.env[LAUNCH_VARIABLE] ?? "{}"));
// No interpreter that the engine runs has any use for it.
delete process.env[LAUNCH_VARIABLE];

const awaitingDialog: ((path: string | null) => void)[] = [];
const awaitingRoute = new Map<string, ((route: string) => void)[]>();
const workspace = new Workspace(launch, {
  showDialog(what) {
    parentPort.postMessage({ kind: "browse", what } satisfies FromWorker);
    return new Promise((resolve) => awaitingDialog.push(resolve));
  },
  showInFolder: (file) => parentPort.postMessage({ kind: "show", file } satisfies FromWorker),
  // Chromium knows more of the system's settings than pip does: PAC scripts, and those of GNOME and KDE.
  async systemProxy({ origin: url }) {
    parentPort.postMessage({ kind: "proxy", url } satisfies FromWorker);
    const route = await new Promise<string>((resolve) => getOrCreate(awaitingRoute, url, () => []).push(resolve));
    // The first that Unknot can use of a list such as "SOCKS5 a:1080; PROXY b:3128; DIRECT".
    const [, kind, address] = /(?:^|;)\s*(PROXY|HTTPS|DIRECT) *([^;\s]*)/.exec(route) ?? [];
    return address ? `${kind === "HTTPS" ? "https" : "http"}://${address}` : undefined;
  },
});

let page: { port: MessagePortMain; cancelCalls(): void } | undefined;

function connect(port: MessagePortMain): void {
  page?.cancelCalls();
  workspace.serve({
    send: (message) => port.postMessage(message),
    onMessage: (listener) => port.on("message", (event) => listener(event.data)),
    onClose(listener) {
      port.on("close", listener);
      page = { port, cancelCalls: listener };
    },
  });
  port.start();
}

parentPort.on("message", async ({ data, ports: [port] }) => {
  const message: ToWorker = data;
  if (message.kind === "connect" && port) connect(port);
  if (message.kind === "command") page?.port.postMessage(JSON.stringify(message satisfies Reply));
  if (message.kind === "browsed") awaitingDialog.shift()?.(message.path);
  if (message.kind === "proxy") awaitingRoute.get(message.url)?.shift()?.(message.route);
  if (message.kind === "quit") {
    page?.cancelCalls();
    await workspace.close();
    process.exit(0);
  }
});

// Ctrl+C in the terminal reaches this process too. The main process answers it with "quit", which rolls back first.
process.on("SIGINT", () => {});
