import { UnknotError } from "../../shared/errors";
import type { Channel } from "../../shared/protocol/api";
import { Client } from "../../shared/protocol/client";
import type { MenuCommand } from "../../shared/protocol/commands";
import { DESKTOP_SCHEME } from "../../shared/protocol/page";

interface Listeners {
  /** Also after each restart of the worker. */
  onConnect(): void;
  onDisconnect(): void;
  onCommand(command: MenuCommand): void;
}

let client: Client | undefined;

export const isDesktop = location.protocol === `${DESKTOP_SCHEME}:`;

export const call: Client["call"] = (method, params, options) =>
  client ? client.call(method, params, options) : Promise.reject(new UnknotError("Unknot's engine has not started."));

/** On the desktop the preload script hands over a message port. In a browser, a WebSocket takes its place. */
export function connect({ onConnect, onDisconnect, onCommand }: Listeners): void {
  const adopt = (channel: Channel): void => {
    client?.close();
    client = new Client(channel, onCommand);
    onConnect();
  };

  if (isDesktop) {
    window.addEventListener("message", ({ source, data, ports: [port] }) => {
      if (source !== window || data !== "worker-port" || !port) return;
      port.start();
      adopt({
        send: (message) => port.postMessage(message),
        onMessage: (listener) => port.addEventListener("message", (event) => listener(event.data)),
        // The next port is how this page hears that the worker died.
        onClose: () => {},
      });
    });
    return;
  }

  const socket = new WebSocket(`ws://${location.host}/socket${location.search}`);
  socket.addEventListener("close", onDisconnect);
  socket.addEventListener("open", () =>
    adopt({
      send: (message) => socket.readyState === socket.OPEN && socket.send(message),
      onMessage: (listener) => socket.addEventListener("message", (event) => listener(event.data)),
      onClose: (listener) => socket.addEventListener("close", listener),
    }),
  );
}
