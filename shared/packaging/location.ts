// The URL of a `name @ url` requirement, with pip's conventions for repositories and fragments.
import { compareText, withoutLogin } from "../text";

export const VCS_TYPES = ["git", "hg", "svn", "bzr"] as const;
export type VcsType = (typeof VCS_TYPES)[number];

export interface Location {
  vcs?: VcsType;
  /** Without the `git+`, the revision and the fragment. */
  url: string;
  revision?: string;
  subdirectory?: string;
  hashes: Record<string, string>;
  egg?: string;
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function parseLocation(text: string): Location {
  const [, address = "", fragment = ""] = /^([^#]*)#?(.*)$/s.exec(text) ?? [];
  const fields = new Map(
    Array.from(fragment.matchAll(/(?:^|[&#])(\w+)=([^&#]+)/g), ([, key = "", value = ""]) => [key, unescaped(value)]),
  );
  const hashes = [...fields].filter(([key]) => /^(?:md5|sha\d+)$/i.test(key));
  const common = {
    subdirectory: fields.get("subdirectory")?.replace(/^(?:\.(?:\/|$))+|\/+$/g, "") || undefined,
    hashes: Object.fromEntries(hashes.map(([key, digest]) => [key.toLowerCase(), digest.toLowerCase()])),
    egg: fields.get("egg"),
  };
  const vcs = VCS_TYPES.find((each) => address.toLowerCase().startsWith(`${each}+`));
  if (!vcs) return { url: address, ...common };
  // An @ before the path belongs to a user name.
  const [, host = "", path = "", revision] =
    /^([^:]*:(?:\/\/[^/]*)?|)(.*?)(?:@([^@]*))?$/s.exec(address.slice(vcs.length + 1)) ?? [];
  return { vcs, url: host + path, revision: revision && unescaped(revision), ...common };
}

export function formatLocation({ vcs, url, revision, subdirectory, hashes, egg }: Location): string {
  const escaped = (text: string): string => text.replace(/[\s#&@%;]/g, encodeURIComponent);
  const fields = Object.entries({ egg, ...hashes, subdirectory })
    .sort(([a], [b]) => compareText(a, b))
    .flatMap(([key, value]) => (value ? `${key}=${escaped(value)}` : []));
  const address = vcs ? `${vcs}+${url}${revision ? `@${escaped(revision)}` : ""}` : url;
  return fields.length ? `${address}#${fields.join("&")}` : address;
}

export function resolveUrl(reference: string, base?: string): URL | undefined {
  try {
    return new URL(reference, base);
  } catch {
    return undefined;
  }
}

/** Equal for URLs that differ only in their credentials, their `egg`, or the order of their query or fragment. */
export function sourceKey(text: string): string {
  const location = parseLocation(text);
  const bare = withoutLogin(location.url);
  const address = (resolveUrl(bare)?.href ?? bare)
    .replace(/(?<=[^/])\/+$/, "")
    .replace(/\?(.*)/s, (_, query: string) => `?${query.split("&").sort().join("&")}`);
  // pip escapes more of a path than Node does, such as the + of a local version.
  const url = address.startsWith("file:") ? address.replace(/%(?:2[146-9A-C]|3[ABD])/gi, unescaped) : address;
  return formatLocation({ ...location, url, egg: undefined });
}
