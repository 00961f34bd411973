import querystring from "node:querystring";
import { getOrCreate } from "../../../../shared/collections";
import { exceeds, LIMITS } from "../../../../shared/limits";
import type { WheelFile } from "../../../../shared/model";
import { resolveUrl } from "../../../../shared/packaging";
import { attempt } from "../../system";
import { NetworkError } from "../http/failures";

/** A file as an index lists it. */
export interface IndexFile extends WheelFile {
  /** For a repository, the cache's copy of its commit. */
  checkout?: string;
  requiresPython?: string;
  /** In milliseconds since 1970. */
  uploaded?: number;
  /** The reason, which may be empty. */
  yanked?: string;
  /** Present if the index serves the wheel's METADATA by itself (PEP 658). It may hold no hash. */
  metadataHashes?: Record<string, string>;
}

export interface PageText {
  /** After redirects. */
  url: string;
  contentType: string;
  body: Buffer;
}

export const ACCEPT_SIMPLE =
  "application/vnd.pypi.simple.v1+json, application/vnd.pypi.simple.v1+html;q=0.2, text/html;q=0.01";

/** Reads a project page in either form of the simple repository API, or a --find-links page. */
export async function parsePage({ url, contentType, body }: PageText): Promise<IndexFile[]> {
  const text = body.toString("utf8").replace(/^\ufeff/, "");
  // Counted before it is parsed, since a few bytes of text can stand for a large object.
  if (exceeds(text, /<a[\s/]|[{[]/gi, 4 * LIMITS.filesOnPage)) throw tooMany(url);
  // Some servers call their JSON plain text. Read as HTML, it would pass for a page with no files.
  const isJson = /^[^;]*json/i.test(contentType) || (!/^[^;]*html/i.test(contentType) && /^\s*\{/.test(text));
  const { apiVersion = "1.0", files } = isJson ? parseJson(text, url) : await parseHtml(text, url);
  if (!apiVersion.startsWith("1.")) {
    throw new NetworkError(url, `the index uses version ${apiVersion} of the simple API, and Unknot knows version 1`);
  }
  if (!isJson && files.length === 0 && contentType && !/^[^;]*html/i.test(contentType))
    throw new NetworkError(url, `the answer is ${contentType.replace(/;.*/, "")}, and not a page of the simple API`);
  if (files.length > LIMITS.filesOnPage) throw tooMany(url);
  // A server must not be able to point at this machine's files.
  const allowed = url.startsWith("file:") ? /^(?:https?|file):/ : /^https?:/;
  return files.filter((file) => allowed.test(file.url));
}

function tooMany(url: string): NetworkError {
  return new NetworkError(url, `the page lists more than the limit of ${LIMITS.filesOnPage} files`);
}

/** The project names on an index's root page; none if it is something else. */
export async function parseRootPage(page: PageText): Promise<string[]> {
  const text = page.body.toString("utf8");
  if (!/json/i.test(page.contentType))
    return (await parseHtml(text, page.url)).files.map(({ url }) => url.replace(/\/$/, "").replace(/.*\//, ""));
  const { projects } = tableOf(attempt((): unknown => JSON.parse(text)));
  return Array.isArray(projects) ? projects.flatMap((each) => textOf(tableOf(each).name) ?? []) : [];
}

/** The name and the `#sha256=…` hash that a link carries. */
export function fileAt(url: URL): IndexFile {
  const hashes = parseHashes(url.hash.slice(1));
  const filename = querystring.unescape(url.pathname.slice(url.pathname.lastIndexOf("/") + 1));
  return { filename, url: url.href.replace(/#.*/, ""), hashes };
}

function parseHashes(text: string): Record<string, string> {
  const pairs = text.toLowerCase().matchAll(/(?:^|&)(md5|sha\d+)=([^&]+)/g);
  return Object.fromEntries(Array.from(pairs, ([, algorithm, digest]) => [algorithm, digest]));
}

interface Page {
  apiVersion?: string;
  files: IndexFile[];
}

// Checked by hand: with zod, checking a page took as long as all the rest of reading it.
function tableOf(value: unknown): Record<string, unknown> {
  return isTable(value) ? value : {};
}

function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function textOf(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

function isHashes(value: unknown): value is Record<string, string> {
  return isTable(value) && Object.values(value).every((digest) => typeof digest === "string");
}

function lowerCased(hashes: Record<string, string>): Record<string, string> {
  return "sha256" in hashes
    ? hashes
    : Object.fromEntries(Object.entries(hashes).map(([name, digest]) => [name.toLowerCase(), digest]));
}

/** How a link starts, and a rest that parsing would leave as it is. */
const PLAIN_LINK = /^(https?:\/\/[\w.:-]+\/|(?:\.\.\/)+|\/)((?:\w[\w.+-]*\/)*\w[\w.+-]*)$/;

/** The links of a page nearly all start alike, and parsing each as a URL would take longer than all the rest. */
function linkResolver(pageUrl: string): (link: string) => string | undefined {
  const starts = new Map<string, string>();
  return (link) => {
    const plain = PLAIN_LINK.exec(link);
    const start = plain?.[1] && getOrCreate(starts, plain[1], () => resolveUrl(plain[1] ?? "", pageUrl)?.href ?? "");
    return start ? start + plain[2] : resolveUrl(link, pageUrl)?.href;
  };
}

function parseJson(text: string, pageUrl: string): Page {
  const notAPage = (): NetworkError => new NetworkError(pageUrl, "the answer is not a project page of the simple API");
  const page = tableOf(attempt((): unknown => JSON.parse(text)));
  if (!Array.isArray(page.files)) throw notAPage();
  const files: IndexFile[] = [];
  const resolve = linkResolver(pageUrl);
  for (const entry of page.files) {
    const file = tableOf(entry);
    const { filename, hashes, size, yanked } = file;
    if (typeof filename !== "string" || typeof file.url !== "string") throw notAPage();
    const url = resolve(file.url);
    if (!url) continue;
    const linked = url.includes("#") ? fileAt(new URL(url)) : undefined;
    const listed = isHashes(hashes) ? lowerCased(hashes) : {};
    const metadata = file["core-metadata"] ?? file["dist-info-metadata"];
    files.push({
      filename,
      url: linked?.url ?? url,
      hashes: linked ? { ...linked.hashes, ...listed } : listed,
      size: typeof size === "number" && Number.isSafeInteger(size) && size > 0 ? size : undefined,
      requiresPython: textOf(file["requires-python"]),
      uploaded: Date.parse(textOf(file["upload-time"]) ?? "") || undefined,
      yanked: yanked === true ? "" : textOf(yanked) || undefined,
      metadataHashes: metadata === true ? {} : isHashes(metadata) ? lowerCased(metadata) : undefined,
    });
  }
  return { apiVersion: textOf(tableOf(page.meta)["api-version"]), files };
}

async function parseHtml(text: string, pageUrl: string): Promise<Page> {
  // Loaded late: its tables take a while to build, and most indexes answer in JSON.
  const { Parser } = await import("htmlparser2");
  const page: Page = { files: [] };
  let base: string | undefined;
  new Parser({
    onopentag(tag, attributes) {
      const { href } = attributes;
      if (tag === "meta" && attributes.name === "pypi:repository-version") page.apiVersion = attributes.content;
      if (tag === "base" && href) base ??= resolveUrl(href, pageUrl)?.href;
      const url = tag === "a" && href ? resolveUrl(href, base ?? pageUrl) : undefined;
      // A link within the page has its address, and with that any token in its query.
      if (!url || /^(?:#|$)/.test(href?.trim() ?? "")) return;
      const metadata = attributes["data-core-metadata"] ?? attributes["data-dist-info-metadata"];
      page.files.push({
        ...fileAt(url),
        requiresPython: attributes["data-requires-python"],
        uploaded: Date.parse(attributes["data-upload-time"] ?? "") || undefined,
        yanked: attributes["data-yanked"],
        metadataHashes: metadata === undefined || metadata === "false" ? undefined : parseHashes(metadata),
      });
    },
  }).end(text);
  return page;
}
