import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { readdir, readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, STATUS_CODES } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { WebSocketServer } from "ws";
import { UnknotError } from "../../shared/errors";
import { resolveUrl } from "../../shared/packaging";
import { contentTypeOf, PAGE_HEADERS } from "../../shared/protocol/page";
import { causeOf, errorCode } from "../engine/system";
import type { Workspace } from "../worker/workspace";

export interface InterfaceServer {
  /** With the token. */
  url: string;
  close(): void;
}

/**
 * Serves the interface on loopback. It can install code, so the page and its socket need the token, the Host check
 * stops DNS rebinding, and the Origin check stops other pages. There is no cookie: cookies ignore the port.
 */
export async function startServer(workspace: Workspace, pageFolder: string, port = 0): Promise<InterfaceServer> {
  const token = randomBytes(24).toString("base64url");
  const assets = new Map<string, Buffer>();
  for (const name of await readdir(pageFolder)) assets.set(name, await readFile(path.join(pageFolder, name)));
  const boundPort = (): number => (server.address() as AddressInfo).port;

  function admit({
    headers: { host = "", origin },
    url = "",
  }: IncomingMessage): { name: string; hasToken: boolean } | undefined {
    const address = resolveUrl(url, "http://loopback");
    const isOurHost = [`127.0.0.1:${boundPort()}`, `localhost:${boundPort()}`].includes(host);
    if (!address || !isOurHost || (origin !== undefined && origin !== `http://${host}`)) return undefined;
    const offered = Buffer.from(address.searchParams.get("token") ?? "");
    const hasToken = offered.length === token.length && timingSafeEqual(offered, Buffer.from(token));
    return { name: address.pathname.slice(1) || "index.html", hasToken };
  }

  const server = createServer((request, response) => {
    const admitted = admit(request);
    const body = admitted && assets.get(admitted.name);
    if (!admitted || (admitted.name === "index.html" && !admitted.hasToken)) {
      response
        .writeHead(403, { ...PAGE_HEADERS, "content-type": "text/plain" })
        .end("Open the address that `unknot serve` printed.\n");
    } else if (!body) {
      response.writeHead(404, PAGE_HEADERS).end();
    } else {
      response.writeHead(200, { ...PAGE_HEADERS, "content-type": contentTypeOf(admitted.name) }).end(body);
    }
  });

  const sockets = new WebSocketServer({ noServer: true, maxPayload: 16 * 2 ** 20 });
  server.on("upgrade", (request, stream, head) => {
    stream.on("error", () => {});
    const admitted = admit(request);
    if (admitted?.name !== "socket" || !admitted.hasToken || request.headers.origin === undefined) {
      stream.end(`HTTP/1.1 403 ${STATUS_CODES[403]}\r\nconnection: close\r\n\r\n`);
      return;
    }
    sockets.handleUpgrade(request, stream, head, (socket) => {
      socket.on("error", () => {});
      workspace.serve({
        send: (message) => socket.send(message),
        onMessage: (listener) => socket.on("message", (data) => listener(String(data))),
        onClose: (listener) => socket.on("close", listener),
      });
    });
  });

  await once(server.listen(port, "127.0.0.1"), "listening").catch((error) => {
    throw new UnknotError(
      `cannot listen on port ${port}: ${errorCode(error) === "EADDRINUSE" ? "it is in use" : causeOf(error)}`,
    );
  });
  return {
    url: `http://127.0.0.1:${boundPort()}/?token=${token}`,
    close() {
      for (const socket of sockets.clients) socket.terminate();
      server.close().closeAllConnections();
    },
  };
}
