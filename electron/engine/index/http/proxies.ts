import http from "node:http";
import https from "node:https";
import net from "node:net";
import type { Duplex } from "node:stream";
import tls from "node:tls";
import { UnknotError } from "../../../../shared/errors";
import { resolveUrl } from "../../../../shared/packaging";
import { basicAuthorization, loginIn } from "./credentials";

function variable(name: string): string | undefined {
  return process.env[name] || process.env[name.toUpperCase()];
}

function bareHost({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, "");
}

export function portOf({ port, protocol }: URL): string {
  return port || (protocol === "https:" ? "443" : "80");
}

function isInNetwork(host: string, entry: string): boolean {
  const [address = "", bits] = entry.split("/");
  const family = net.isIP(address);
  if (!family || family !== net.isIP(host) || !(Number(bits) <= (family === 4 ? 32 : 128))) return false;
  const [network, type] = [new net.BlockList(), family === 4 ? "ipv4" : "ipv6"] as const;
  network.addSubnet(address, Number(bits), type);
  return network.check(host, type);
}

/** NO_PROXY as pip reads it: `*`, domains with all below them, `host:port`, addresses and networks. */
function goesDirectly(url: URL): boolean {
  const host = bareHost(url);
  return (variable("no_proxy") ?? "")
    .toLowerCase()
    .split(/[,\s]+/)
    .some((entry) => {
      const domain = entry.replace(/^\*?\./, "");
      const names = [host, url.hostname, `${url.hostname}:${portOf(url)}`];
      return (
        entry === "*" ||
        isInNetwork(host, entry) ||
        (domain !== "" && names.some((name) => name === domain || name.endsWith(`.${domain}`)))
      );
    });
}

/** `named` is --proxy, which outranks the variables. */
export function proxyFor(url: URL, named: string | undefined): URL | undefined {
  const address = named ?? variable(`${url.protocol.slice(0, -1)}_proxy`) ?? variable("all_proxy");
  if (!address || goesDirectly(url)) return undefined;
  const proxy = resolveUrl(address.includes("://") ? address : `http://${address}`);
  if (proxy?.protocol === "http:" || proxy?.protocol === "https:") return proxy;
  throw new UnknotError(
    proxy ? `${proxy.protocol} proxies are not supported; use an HTTP proxy` : "the proxy's address is not a valid URL",
  );
}

/** Where a request goes first, and what it shows there. */
export function viaProxy(proxy: URL): http.RequestOptions & { headers: Record<string, string> } {
  const login = loginIn(proxy);
  const headers = login ? { "proxy-authorization": basicAuthorization(login) } : undefined;
  const hostname = bareHost(proxy);
  return Object.assign(
    { protocol: proxy.protocol, hostname, port: portOf(proxy), headers: { ...headers } },
    { servername: net.isIP(hostname) ? "" : hostname },
  );
}

/** Reaches https servers through a proxy's CONNECT. */
export class TunnelAgent extends https.Agent {
  constructor(
    private readonly proxy: URL,
    options: https.AgentOptions,
  ) {
    super(options);
  }

  override createConnection(
    options: https.RequestOptions,
    done?: (error: Error | null, stream: Duplex) => void,
  ): undefined {
    const host = options.host ?? "";
    const destination = `${net.isIPv6(host) ? `[${host}]` : host}:${options.port}`;
    const first = viaProxy(this.proxy);
    const request = (first.protocol === "https:" ? https : http).request({
      ...first,
      ...{ secureContext: this.options.secureContext },
      method: "CONNECT",
      path: destination,
      headers: { ...first.headers, host: destination },
      timeout: options.timeout,
      agent: false,
    });
    const fail = (error: Error): void => done?.(error, new net.Socket());
    request
      .on("connect", ({ statusCode = 0 }, socket) => {
        if (statusCode < 200 || statusCode > 299) {
          socket.destroy();
          const refusal = new Error(`the proxy answered ${statusCode} ${http.STATUS_CODES[statusCode] ?? ""}`);
          return fail(Object.assign(refusal, [502, 503, 504].includes(statusCode) && { code: "EPROXYBUSY" }));
        }
        socket.setTimeout(0);
        const { secureContext, rejectUnauthorized } = this.options;
        done?.(null, tls.connect({ socket, host, servername: options.servername, secureContext, rejectUnauthorized }));
      })
      .on("timeout", () => request.destroy(Object.assign(new Error("timed out"), { code: "ETIMEDOUT" })))
      .on("error", fail)
      .on("socket", (socket) => this.once("closing", () => socket.destroy()).setMaxListeners(0))
      .end();
  }

  override destroy(): void {
    this.emit("closing");
    super.destroy();
  }
}
