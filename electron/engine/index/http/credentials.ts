import { readFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import querystring from "node:querystring";
import { getOrCreate } from "../../../../shared/collections";

export interface Login {
  user: string;
  password: string;
}

export function loginIn({ username, password }: URL): Login | undefined {
  return username || password
    ? { user: querystring.unescape(username), password: querystring.unescape(password) }
    : undefined;
}

export function basicAuthorization({ user, password }: Login): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;
}

/** By host. A `default` entry is left out, since it would go to any server that a page links to. */
function parseNetrc(text: string): Map<string, Login> {
  const entries = text.replace(/^[^\S\r\n]*#.*/gm, "").replace(/\bmacdef\s.*?(?:\r?\n\r?\n|$)/gs, "");
  const words = (entries.match(/"(?:[^"\\]|\\.)*"|\S+/g) ?? []).map((word) =>
    /^".*"$/s.test(word) ? word.slice(1, -1).replace(/\\(.)/g, "$1") : word,
  );
  const logins = new Map<string, Login>();
  let login: Login = { user: "", password: "" };
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word === "machine" || word === "default") login = { user: "", password: "" };
    if (word === "machine") logins.set(words.shift()?.toLowerCase() ?? "", login);
    else if (word === "login" || word === "user") login.user = words.shift() ?? "";
    else if (word === "password") login.password = words.shift() ?? "";
  }
  return logins;
}

export function readNetrc(): Map<string, Login> {
  const { NETRC } = process.env;
  for (const file of NETRC ? [NETRC] : [".netrc", "_netrc"].map((name) => path.join(os.homedir(), name))) {
    try {
      return parseNetrc(readFileSync(file, "utf8"));
    } catch {}
  }
  return new Map();
}

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** The logins of the user's URLs and of .netrc. Each goes to its own origin, and nowhere else. */
export class Credentials {
  /** By origin and path, since two indexes on one server may have a login each. */
  private readonly given = new Map<string, Map<string, Login>>();
  private netrc?: Map<string, Login>;

  /** Returns the URL without its login, which is kept here. */
  take(address: string): string {
    const url = new URL(address);
    const login = loginIn(url);
    if (login) getOrCreate(this.given, url.origin, () => new Map()).set(url.pathname, login);
    url.username = "";
    url.password = "";
    return url.href;
  }

  /** That of the URL whose path is nearest, or else .netrc's. */
  for({ origin, hostname, pathname }: URL): Login | undefined {
    if (!this.given.has(origin)) return this.completed(undefined, hostname);
    const nearness = ([each]: [string, Login]): number => sharedLength(each, pathname);
    const given = [...(this.given.get(origin) ?? [])].sort((a, b) => nearness(b) - nearness(a))[0]?.[1];
    return this.completed(given, hostname);
  }

  /** A URL may name no login or just the user, and leave the rest to .netrc. */
  completed(given: Login | undefined, hostname: string): Login | undefined {
    this.netrc ??= readNetrc();
    const listed = this.netrc.get(hostname);
    return given && (given.password || given.user !== listed?.user) ? given : listed;
  }

  /** Drops the logins of URLs, which belong to the project that gave them. */
  forget(): void {
    this.given.clear();
  }

  /** Makes the next request read .netrc again. */
  refresh(): void {
    this.netrc = undefined;
  }
}
