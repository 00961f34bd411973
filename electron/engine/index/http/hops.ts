// What follows a redirect or a refusal: where the next request goes, and with which login.
import { resolveUrl } from "../../../../shared/packaging";
import { basicAuthorization, type Credentials, type Login, loginIn } from "./credentials";
import { NetworkError } from "./failures";
import type { Routes } from "./routes";

/** One request of a chain of redirects. */
export interface Hop {
  url: URL;
  login?: Login;
  viaTemporaryRedirect: boolean;
}

interface Access {
  routes: Routes;
  credentials: Credentials;
  vetKeyring?(origin: string): void;
}

/** Each origin gets its own login, and no other's. */
export function redirected(
  { url: from, login, viaTemporaryRedirect }: Hop,
  status: number,
  location: string,
  { routes, credentials }: Access,
): Hop {
  // Node reads headers as Latin-1, and servers write them in UTF-8.
  const escaped = location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  const url = resolveUrl(escaped, from.href);
  if (!url || !/^https?:$/.test(url.protocol))
    throw new NetworkError(from.href, "the server redirects to something that is no web address");
  if (from.protocol === "https:" && url.protocol === "http:" && !routes.isTrusted(url))
    throw new NetworkError(
      from.href,
      `the server redirects to plain http, which is less secure; to follow it, add --trusted-host ${url.host}`,
    );
  const written = loginIn(url);
  // The files on that server need it too. So the redirect is asked for each time, since no cache holds a login.
  if (written && !credentials.for(url)) credentials.take(url.href);
  const isSameServer = url.origin === from.origin || (url.hostname === from.hostname && !url.port && !from.port);
  const keepsLogin = isSameServer && (url.protocol === from.protocol || url.protocol === "https:");
  return {
    login: written ?? (keepsLogin ? login : undefined) ?? credentials.for(url),
    url: Object.assign(url, { username: "", password: "" }),
    viaTemporaryRedirect: viaTemporaryRedirect || written !== undefined || (status !== 301 && status !== 308),
  };
}

/** What else to try after a refusal. `tried` has all that this request has been refused with. */
export async function otherLogin(
  { url, login }: Hop,
  status: number,
  tried: Set<string>,
  signal: AbortSignal,
  { routes, credentials, vetKeyring }: Access,
): Promise<Login | undefined> {
  const keyOf = (each: Login): string => `${url.origin} ${basicAuthorization(each)}`;
  if (login) tried.add(keyOf(login));
  const isLatin1 = login && !/[^\0-\xff]/.test(login.user + login.password);
  const recoded = isLatin1 ? ({ ...login, encoding: "latin1" } as const) : undefined;
  if (status === 401 && recoded && !tried.has(keyOf(recoded))) return recoded;
  // A 403 is no request for a login, unless the URL names a user and leaves the password open.
  if (routes.settings.noKeyring || (status === 403 && login?.password !== "")) return undefined;
  const found = await credentials.fromKeyring(url, signal, vetKeyring);
  return found && !tried.has(keyOf(found)) ? found : undefined;
}
