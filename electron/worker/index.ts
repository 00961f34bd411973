// The entry point of the utilityProcess.
import type { MessagePortMain } from "electron";
import type { Reply } from "../../shared/protocol/api";
import { launchSchema } from "../engine/operations";
import { type FromWorker, LAUNCH_VARIABLE, type ToWorker } from "./host-messages";
import { Workspace } from "./workspace";

const { parentPort } = process;
const launch = launchSchema.parse(JSON.parse(process.env[LAUNCH_VARIABLE] ?? "{}"));
// No interpreter that the engine runs has any use for it.
delete process.env[LAUNCH_VARIABLE];

const awaitingDialog: ((path: string | null) => void)[] = [];
const workspace = new Workspace(launch, (what) => {
  parentPort.postMessage({ kind: "browse", what } satisfies FromWorker);
  return new Promise((resolve) => awaitingDialog.push(resolve));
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
  if (message.kind === "quit") {
    page?.cancelCalls();
    await workspace.close();
    process.exit(0);
  }
});

// Ctrl+C in the terminal reaches this process too. The main process answers it with "quit", which rolls back first.
process.on("SIGINT", () => {});
