// Certificates and a proxy, on loopback.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import net from "node:net";
import path from "node:path";
import { onTestFinished, vi } from "vitest";
import { need, scratch } from "./context";
import { newEngine, pins, resolveAt } from "./engine";
import { listen } from "./index-server";

/** A certificate that is its own authority. `file` has it alone, and `both` with its key. */
export function certificate(context, names = "IP:127.0.0.1") {
  const folder = scratch();
  const [keyFile, file, both] = ["key.pem", "cert.pem", "both.pem"].map((name) => path.join(folder, name));
  const words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test".split(" ");
  execFileSync(
    need(context, "openssl"),
    [...words, "-addext", `subjectAltName=${names}`, "-keyout", keyFile, "-out", file],
    { stdio: "pipe" },
  );
  const [key, cert] = [keyFile, file].map((each) => fs.readFileSync(each, "utf8"));
  fs.writeFileSync(both, key + cert);
  return { key, cert, file, both };
}

export function stub(variables: Record<string, string | undefined>) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

export const withLogin = (url: string, login: string) => url.replace("://", `://${login}@`);

/** The pins that these index settings give, or the error's message. */
export const outcome = (index, requirements = ["a"], engine = newEngine()) =>
  resolveAt(index.url, requirements, { index, engine }).then(pins, (error) => error.message);

export const basic = (login: string) => `Basic ${Buffer.from(login).toString("base64")}`;

/** For `intercept`: answers 401 to all but this login. */
export function requiring(login: string) {
  return (request, response) =>
    request.headers.authorization !== basic(login) &&
    response.writeHead(401, { "www-authenticate": 'Basic realm="test"' }).end();
}

/** It forwards to 127.0.0.1 only, whatever host it is asked for. */
export async function serveProxy(login?: string) {
  const log: string[] = [];
  const admits = ({ headers }) => !login || headers["proxy-authorization"] === basic(login);
  const { server, origin } = await listen((request, response) => {
    if (!admits(request)) return void response.writeHead(407).end();
    log.push(request.url);
    const { port, pathname } = new URL(request.url);
    const { "proxy-authorization": _, ...headers } = request.headers;
    const onward = { host: "127.0.0.1", port, path: pathname, method: request.method, headers };
    request.pipe(http.request(onward, (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers))));
  });
  server.on("connect", (request, socket) => {
    if (!admits(request)) return void socket.end("HTTP/1.1 407 Proxy Authentication Required\r\n\r\n");
    log.push(`CONNECT ${request.url}`);
    const onward = net.connect(Number(request.url.split(":").at(-1)), "127.0.0.1", () => {
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      socket.pipe(onward).pipe(socket);
    });
    for (const each of [socket, onward]) {
      each.on("error", () => {});
      sockets.push(each);
    }
  });
  const sockets = [];
  onTestFinished(() => void sockets.map((socket) => socket.destroy()));
  return { origin, log };
}
