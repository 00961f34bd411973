import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import path from "node:path";
import tls from "node:tls";
import pLimit, { type LimitFunction } from "p-limit";
import { getOrCreate } from "../../../../shared/collections";
import { messageOf, UnknotError } from "../../../../shared/errors";
import { causeOf } from "../../system";
import { Dialler, PlainAgent, SecureAgent, tunnelling } from "./connections";
import { type ProxyChoice, portOf, proxyFor, viaProxy } from "./proxies";
import { type SystemProxy, systemProxyOf } from "./system-proxy";

export interface NetworkSettings extends ProxyChoice {
  /** `host` or `host:port`, whose certificates are not checked. */
  trustedHosts: string[];
  /** A PEM file, or a folder of them, of authorities to trust beside the usual ones. */
  cert?: string;
  /** A PEM file with a key and its certificate. */
  clientCert?: string;
  /** How long a connection may stay silent. */
  timeoutMs?: number;
  /** Never asks `keyring` for a login. */
  noKeyring?: boolean;
  /** The projects whose cached pages are checked with their servers. ":all:" is everything in the cache. */
  refresh?: string[];
}

const CONNECTIONS_PER_HOST = 64;
const POOL = { keepAlive: true, maxSockets: CONNECTIONS_PER_HOST };
/** As lenient as Python, which takes 100 headers of 64 KiB and minds no stray character in them. */
const LENIENT = { maxHeaderSize: 100 * 2 ** 16, insecureHTTPParser: true };

/** A URL may hold these as they are, but pip escapes them, and some servers insist on that. */
function pathOf({ pathname, search }: URL): string {
  return (pathname + search).replace(/[|{}^`\\]/g, encodeURIComponent);
}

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
  private readonly proxies = new Map<string, Promise<URL | undefined>>();
  private readonly queues = new Map<string, LimitFunction>();
  private readonly dialler = new Dialler();
  private system?: SystemProxy;
  private secureContext?: tls.SecureContext;

  constructor(
    readonly settings: NetworkSettings,
    private readonly systemProxy?: SystemProxy,
  ) {}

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

  proxyFor(url: URL): Promise<URL | undefined> {
    this.system ??= this.systemProxy ?? systemProxyOf();
    const { settings, system } = this;
    return getOrCreate(this.proxies, url.origin, () => proxyFor(url, settings, system));
  }

  /** The machine may have moved to another network. */
  forgetProxies(): void {
    this.proxies.clear();
    this.system = undefined;
  }

  /** Runs an exchange once its host has room. An agent's own limit does not count connections that are still opening. */
  inTurn<T>(url: URL, exchange: () => Promise<T>): Promise<T> {
    return getOrCreate(this.queues, url.origin, () => pLimit(CONNECTIONS_PER_HOST))(exchange);
  }

  request(
    url: URL,
    proxy: URL | undefined,
    given: http.RequestOptions & { headers: Record<string, string> },
  ): http.ClientRequest {
    const options = { ...given, ...LENIENT, path: pathOf(url) };
    if (url.protocol === "https:")
      return https.request(url, { ...options, agent: this.secureAgent(this.isTrusted(url), proxy) });
    if (!proxy) return http.request(url, { ...options, agent: this.agentFor(url) });
    const first = viaProxy(proxy);
    return (proxy.protocol === "https:" ? https : http).request({
      ...options,
      ...first,
      path: url.origin + options.path,
      headers: { ...options.headers, ...first.headers, host: url.host },
      agent: this.agentFor(proxy),
    });
  }

  close(): void {
    this.dialler.close();
    for (const agent of this.agents.values()) agent.destroy();
  }

  /** For a server or a proxy that is reached directly. */
  private agentFor(url: URL): http.Agent {
    return url.protocol === "https:"
      ? this.secureAgent(this.isTrusted(url))
      : getOrCreate(this.agents, "", () => new PlainAgent(this.dialler.connect, POOL));
  }

  private secureAgent(isTrusted: boolean, proxy?: URL): http.Agent {
    return getOrCreate(this.agents, `${isTrusted} ${proxy}`, () => {
      this.secureContext ??= this.createContext();
      const connect = proxy ? tunnelling(proxy, this.agentFor(proxy)) : this.dialler.connect;
      return new SecureAgent(connect, { ...POOL, secureContext: this.secureContext, rejectUnauthorized: !isTrusted });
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
