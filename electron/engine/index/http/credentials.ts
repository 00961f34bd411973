import { readFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import querystring from "node:querystring";
import { getOrCreate } from "../../../../shared/collections";
import { isCancellation } from "../../../../shared/errors";
import { askKeyring } from "./keyring";

export interface Login {
  user: string;
  password: string;
  /** pip sends a login in Latin-1, and most other clients in UTF-8. */
  encoding?: "latin1";
}

export function loginIn({ username, password }: URL): Login | undefined {
  return username || password
    ? { user: querystring.unescape(username), password: querystring.unescape(password) }
    : undefined;
}

export function basicAuthorization({ user, password, encoding }: Login): string {
  return `Basic ${Buffer.from(`${user}:${password}`, encoding).toString("base64")}`;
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

/** A token may run out while a window is open, so an answer of keyring's holds only this long against a refusal. */
const KEYRING_ANSWER_MS = 60_000;

/** A URL of the user's. Two indexes on one server may have a login each. */
interface Realm {
  url: string;
  isIndex?: boolean;
  given?: Login;
  /** From keyring. */
  found?: Login;
  asking?: { answer: Promise<Login | undefined>; until: number };
}

/** The logins of the user's URLs, of .netrc and of keyring. Each goes to its own origin, and nowhere else. */
export class Credentials {
  /** By origin and path. */
  private readonly realms = new Map<string, Map<string, Realm>>();
  private netrc?: Map<string, Login>;

  /** Returns the URL without its login, which is kept here. */
  take(address: string, { isIndex = false } = {}): string {
    const url = new URL(address);
    const given = loginIn(url);
    url.username = "";
    url.password = "";
    if (!given && !isIndex) return url.href;
    const realm = this.realmAt(url);
    if (given && (given.user !== realm.given?.user || given.password !== realm.given.password))
      Object.assign(realm, { given, found: undefined, asking: undefined });
    realm.isIndex ||= isIndex;
    return url.href;
  }

  /** That of the URL whose path is nearest, or else .netrc's. */
  for(url: URL): Login | undefined {
    const realm = this.nearestRealm(url, ({ given, found }) => Boolean(given ?? found));
    return realm?.found ?? this.completed(realm?.given, url.hostname);
  }

  /** A URL may name no login or just the user, and leave the rest to .netrc. */
  completed(given: Login | undefined, hostname: string): Login | undefined {
    this.netrc ??= readNetrc();
    const listed = this.netrc.get(hostname);
    return given && (given.password || given.user !== listed?.user) ? given : listed;
  }

  /**
   * Asks keyring about the index that a URL belongs to, and then about its host, unless the user has given a whole login.
   * Azure's back end needs the whole address of a feed. `vet` throws if the user has yet to agree.
   */
  async fromKeyring(url: URL, signal: AbortSignal, vet?: (origin: string) => void): Promise<Login | undefined> {
    const realm = this.nearestRealm(url, ({ isIndex }) => Boolean(isIndex)) ?? this.realmAt(new URL(url.origin));
    const given = realm.given ?? this.nearestRealm(url, (each) => Boolean(each.given))?.given;
    if (given?.password) return undefined;
    if (!realm.asking || Date.now() > realm.asking.until) {
      const services = [...(realm.isIndex ? [realm.url] : []), url.host];
      const asking = { answer: askKeyring(services, given?.user, signal, () => vet?.(url.origin)), until: Infinity };
      realm.asking = asking;
      asking.answer.then(
        (found) => {
          realm.found = found;
          asking.until = Date.now() + KEYRING_ANSWER_MS;
        },
        () => Object.assign(asking, { until: 0 }),
      );
    }
    // The one who asked may have been cancelled, which is no answer for the others.
    return realm.asking.answer.catch((error: unknown) =>
      isCancellation(error) && !signal.aborted ? this.fromKeyring(url, signal, vet) : Promise.reject(error),
    );
  }

  /** Drops the logins of URLs, which belong to the project that gave them. */
  forget(): void {
    this.realms.clear();
  }

  /** Makes the next request read .netrc again. */
  refresh(): void {
    this.netrc = undefined;
  }

  private realmAt({ origin, pathname }: URL): Realm {
    const byPath = getOrCreate(this.realms, origin, () => new Map<string, Realm>());
    return getOrCreate(byPath, pathname, () => ({ url: origin + pathname.replace(/\/*$/, "/") }));
  }

  private nearestRealm({ origin, pathname }: URL, fits: (realm: Realm) => boolean): Realm | undefined {
    const fitting = [...(this.realms.get(origin) ?? [])].filter(([, realm]) => fits(realm));
    return fitting.sort(([a], [b]) => sharedLength(b, pathname) - sharedLength(a, pathname))[0]?.[1];
  }
}
