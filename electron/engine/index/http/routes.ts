import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import path from "node:path";
import tls from "node:tls";
import { getOrCreate } from "../../../../shared/collections";
import { messageOf, UnknotError } from "../../../../shared/errors";
import { causeOf } from "../../system";
import { portOf, proxyFor, TunnelAgent, viaProxy } from "./proxies";

export interface NetworkSettings {
  /** `host` or `host:port`, whose certificates are not checked. */
  trustedHosts: string[];
  /** A PEM file, or a folder of them, of authorities to trust beside the usual ones. */
  cert?: string;
  /** A PEM file with a key and its certificate. */
  clientCert?: string;
  proxy?: string;
  /** How long a connection may stay silent. */
  timeoutMs?: number;
}

const CONNECTIONS_PER_HOST = 64;

function readPem(location: string): string {
  try {
    const files = statSync(location).isDirectory()
      ? readdirSync(location).map((name) => path.join(location, name))
      : [location];
    const text = files.map((file) => (statSync(file).isFile() ? readFileSync(file, "latin1") : "")).join("\n");
    if (!text.includes("-----BEGIN ")) throw new Error("it is not in PEM form");
    return text;
  } catch (error) {
    throw new UnknotError(`cannot use the certificate ${location}: ${causeOf(error)}`);
  }
}

/** Node's own, and the system's where this Node can read them: that is where a company installs its authority. */
function usualAuthorities(): readonly string[] {
  const read: unknown = Reflect.get(tls, "getCACertificates");
  return typeof read === "function" ? [...read("default"), ...read("system")] : tls.rootCertificates;
}

/** How requests leave this machine under one set of settings: proxies, certificates and pools of connections. */
export class Routes {
  private readonly agents = new Map<string, http.Agent>();
  /** By origin. */
  private readonly proxies = new Map<string, URL | null>();
  private secureContext?: tls.SecureContext;

  constructor(readonly settings: NetworkSettings) {}

  private get authorities(): string | undefined {
    const { REQUESTS_CA_BUNDLE, CURL_CA_BUNDLE, SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
    // The last two are not meant for pip, which works on when they are stale.
    const general = [SSL_CERT_FILE, NODE_EXTRA_CA_CERTS].find((file) => file && existsSync(file));
    return this.settings.cert || REQUESTS_CA_BUNDLE || CURL_CA_BUNDLE || general;
  }

  isTrusted(url: URL): boolean {
    return this.settings.trustedHosts.some(
      (host) => host === url.hostname || host === `${url.hostname}:${portOf(url)}`,
    );
  }

  proxyFor(url: URL): URL | undefined {
    return getOrCreate(this.proxies, url.origin, () => proxyFor(url, this.settings.proxy) ?? null) ?? undefined;
  }

  request(url: URL, options: http.RequestOptions & { headers: Record<string, string> }): http.ClientRequest {
    const proxy = this.proxyFor(url);
    if (url.protocol === "https:")
      return https.request(url, { ...options, agent: this.secureAgent(this.isTrusted(url), proxy) });
    if (!proxy) return http.request(url, { ...options, agent: this.plainAgent() });
    const first = viaProxy(proxy);
    const headers = { ...options.headers, ...first.headers, host: url.host };
    const [transport, agent] =
      proxy.protocol === "https:" ? [https, this.secureAgent(false)] : [http, this.plainAgent()];
    return transport.request({ ...options, ...first, path: url.origin + url.pathname + url.search, headers, agent });
  }

  close(): void {
    for (const agent of this.agents.values()) agent.destroy();
  }

  private plainAgent(): http.Agent {
    return getOrCreate(this.agents, "", () => new http.Agent({ keepAlive: true, maxSockets: CONNECTIONS_PER_HOST }));
  }

  private secureAgent(isTrusted: boolean, proxy?: URL): http.Agent {
    return getOrCreate(this.agents, `${isTrusted} ${proxy}`, () => {
      this.secureContext ??= this.createContext();
      const options = {
        keepAlive: true,
        maxSockets: CONNECTIONS_PER_HOST,
        secureContext: this.secureContext,
        rejectUnauthorized: !isTrusted,
      };
      return proxy ? new TunnelAgent(proxy, options) : new https.Agent(options);
    });
  }

  private createContext(): tls.SecureContext {
    const { authorities, settings } = this;
    const ca = [...usualAuthorities(), ...(authorities ? [readPem(authorities)] : [])];
    const own = settings.clientCert && readPem(settings.clientCert);
    try {
      return tls.createSecureContext({ ca, cert: own, key: own });
    } catch (error) {
      throw new UnknotError(
        `cannot use ${settings.clientCert}: it must hold a certificate and its key, without a passphrase (${messageOf(error)})`,
      );
    }
  }
}
