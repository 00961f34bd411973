// Which proxy a request goes through, in pip's order: a setting, the variables, and last the system's.
import type http from "node:http";
import net from "node:net";
import { UnknotError } from "../../../../shared/errors";
import { resolveUrl } from "../../../../shared/packaging";
import { basicAuthorization, loginIn } from "./credentials";
import { isInNetwork, type SystemProxy } from "./system-proxy";

export interface ProxyChoice {
  /** It outranks the variables, NO_PROXY too. An empty one means no proxy at all. */
  proxy?: string;
  /** Leaves out the variables and the system's settings. */
  noProxyEnv?: boolean;
}

/** By what comes before `_proxy`. A name that ends in lower case wins, and if it is empty cancels the other. */
function proxyVariables(): Map<string, string> {
  const all = Object.entries(process.env).filter(([name]) => /._proxy$/i.test(name));
  const ranked = [...all.filter(([, value]) => value), ...all.filter(([name]) => name.endsWith("_proxy"))];
  const latest = new Map(ranked.map(([name, value = ""]) => [name.slice(0, -"_proxy".length).toLowerCase(), value]));
  return new Map([...latest].filter(([scheme, value]) => value && ["http", "https", "all", "no"].includes(scheme)));
}

function bareHost({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, "");
}

export function portOf({ port, protocol }: URL): string {
  return port || (protocol === "https:" ? "443" : "80");
}

/** NO_PROXY as pip reads it: `*`, domains with all below them, `host:port`, addresses and networks. */
function goesDirectly(url: URL, noProxy = ""): boolean {
  const host = bareHost(url);
  return noProxy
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

async function addressFor(url: URL, choice: ProxyChoice, system: SystemProxy): Promise<string | undefined> {
  if (choice.proxy !== undefined || choice.noProxyEnv) return choice.proxy;
  const variables = proxyVariables();
  if (variables.size === 0) return system(url);
  if (goesDirectly(url, variables.get("no"))) return undefined;
  return variables.get(url.protocol.slice(0, -1)) ?? variables.get("all");
}

export async function proxyFor(url: URL, choice: ProxyChoice, system: SystemProxy): Promise<URL | undefined> {
  const address = await addressFor(url, choice, system);
  if (!address) return undefined;
  const proxy = resolveUrl(address.includes("://") ? address : `http://${address}`);
  if (proxy?.protocol === "http:" || proxy?.protocol === "https:") return proxy;
  const cause = proxy ? `${proxy.protocol} proxies are not supported` : "the proxy's address is not a valid URL";
  throw new UnknotError(`${cause}; name an HTTP proxy with --proxy, or go without one with --proxy ""`);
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
