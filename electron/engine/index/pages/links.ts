// What a link on a page stands for, and how it is asked for.
import querystring from "node:querystring";
import { getOrCreate } from "../../../../shared/collections";
import { parseLocation, resolveUrl, SOURCE_ARCHIVE } from "../../../../shared/packaging";
import type { IndexFile } from "./simple-api";

/** Ends the name that a repository is listed under, as in "moss-1.0 (git)". */
export const REPOSITORY_SUFFIX = / \(\w+\)$/;

export function parseHashes(text: string): Record<string, string> {
  const pairs = text.toLowerCase().matchAll(/(?:^|&)(md5|sha\d+)=([^&]+)/g);
  return Object.fromEntries(Array.from(pairs, ([, algorithm, digest]) => [algorithm, digest]));
}

/** The name and the `#sha256=…` hash that a URL carries. */
export function fileAt(url: URL): IndexFile {
  const hashes = parseHashes(url.hash.slice(1));
  const filename = querystring.unescape(url.pathname.slice(url.pathname.lastIndexOf("/") + 1));
  return { filename, url: url.href.replace(/#.*/, ""), hashes };
}

/** Escapes the path of a web address as pip does. S3, for one, reads a bare + as a space. */
function quoted(url: URL): URL {
  const UNSAFE = /%(?![0-9a-f]{2})|[^\w.~/@%-]/gi;
  const escaped = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  const pathname = /^https?:$/.test(url.protocol) ? url.pathname.replace(UNSAFE, escaped) : url.pathname;
  return pathname === url.pathname ? url : Object.assign(url, { pathname });
}

/** The file behind a link on a page. `#egg=name-version` names an archive or a repository whose own name says nothing. */
export function linkedFile(url: URL): IndexFile {
  const file = fileAt(quoted(url));
  if (url.pathname.endsWith("/")) file.filename = querystring.unescape(/([^/]*)\/+$/.exec(url.pathname)?.[1] ?? "");
  if (!url.hash.includes("egg=") || file.filename.endsWith(".whl")) return file;
  const { vcs, url: address, egg } = parseLocation(url.href);
  if (!egg || !/^[\w.!+-]+$/.test(egg)) return file;
  if (vcs) return { filename: `${egg} (${vcs})`, url: address, hashes: {}, repository: url.href };
  return { ...file, filename: egg + (SOURCE_ARCHIVE.exec(file.filename)?.[0] ?? ".tar.gz") };
}

/** How a link starts, and a rest that parsing would leave as it is. */
const PLAIN_LINK = /^(https?:\/\/[\w.:-]+\/|(?:\.\.\/)+|\/)((?:\w[\w.-]*\/)*\w[\w.-]*)$/;

/** The links of a page nearly all start alike, and parsing each as a URL would take longer than all the rest. */
export function linkResolver(pageUrl: string): (link: string) => string | undefined {
  const starts = new Map<string, string>();
  const resolve = (link: string): string | undefined => {
    const url = resolveUrl(link, pageUrl);
    return url && quoted(url).href;
  };
  return (link) => {
    const plain = PLAIN_LINK.exec(link);
    const start = plain?.[1] && getOrCreate(starts, plain[1], () => resolve(plain[1] ?? "") ?? "");
    return start ? start + plain[2] : resolve(link);
  };
}
