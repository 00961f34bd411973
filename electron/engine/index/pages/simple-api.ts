import { exceeds, LIMITS } from "../../../../shared/limits";
import { STATUS_MARKERS, type StatusMarker, type WheelFile } from "../../../../shared/model";
import { resolveUrl } from "../../../../shared/packaging";
import { attempt } from "../../system";
import { NetworkError } from "../http/failures";
import { linkedFile, linkResolver, parseHashes } from "./links";

/** A file as an index lists it. */
export interface IndexFile extends WheelFile {
  /** For a repository, the cache's copy of its commit. */
  checkout?: string;
  /** For a repository that a page links to, that link. The rest is filled in when it is fetched. */
  repository?: string;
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

const MAX_REASON = 500;

export const ACCEPT_SIMPLE =
  "application/vnd.pypi.simple.v1+json, application/vnd.pypi.simple.v1+html;q=0.2, text/html;q=0.01";

export interface Page {
  files: IndexFile[];
  /** Links that are not followed. */
  refused?: IndexFile[];
  /** From PEP 792. Absent for an active project. */
  marker?: Omit<StatusMarker, "index">;
}

/** HTML is read by its declared charset. JSON shows by its first bytes whether it is UTF-16. */
function decodePage({ contentType, body }: PageText): string {
  const start = body.toString("latin1", 0, 2);
  const shown = /^(?:\xff\xfe|[^\0]\0)/.test(start)
    ? "utf-16le"
    : /^(?:\xfe\xff|\0[^\0])/.test(start)
      ? "utf-16be"
      : undefined;
  const charset = shown ?? /^[^;]*html.*;\s*charset="?(?!utf)([\w-]+)/i.exec(contentType)?.[1];
  const decoder = charset === undefined ? undefined : attempt(() => new TextDecoder(charset));
  return decoder ? decoder.decode(body) : body.toString("utf8").replace(/^\ufeff/, "");
}

/** Reads a project page in either form of the simple repository API, or a --find-links page. */
export async function parsePage(page: PageText): Promise<Page> {
  const { url, contentType } = page;
  const text = decodePage(page);
  // Counted before it is parsed, since a few bytes of text can stand for a large object.
  if (exceeds(text, /<a[\s/]|[{[]/gi, 4 * LIMITS.filesOnPage)) throw tooMany(url);
  // Some servers call their JSON plain text. Read as HTML, it would pass for a page with no files.
  const isJson = /^[^;]*json/i.test(contentType) || (!/^[^;]*html/i.test(contentType) && /^\s*\{/.test(text));
  const { apiVersion = "1.0", files, status, reason } = isJson ? parseJson(text, url) : await parseHtml(text, url);
  if (!/^1(?:\.|$)/.test(apiVersion)) {
    throw new NetworkError(url, `the index uses version ${apiVersion} of the simple API, and Unknot knows version 1`);
  }
  if (!isJson && files.length === 0 && contentType && !/^[^;]*html/i.test(contentType))
    throw new NetworkError(url, `the answer is ${contentType.replace(/;.*/, "")}, and not a page of the simple API`);
  if (files.length > LIMITS.filesOnPage) throw tooMany(url);
  const known = STATUS_MARKERS.find((each) => each === status?.trim().toLowerCase());
  // A server must not be able to point at this machine's files.
  const isUsable = (file: IndexFile): boolean =>
    (file.repository ? /^(?:https?|ssh|git|svn):/ : /^https?:/).test(file.url) ||
    (url.startsWith("file:") && file.url.startsWith("file:"));
  return {
    files: files.filter(isUsable),
    refused: files.filter((file) => !isUsable(file) && file.url.includes("://")),
    marker: known && { status: known, reason: reason?.replace(/\s+/g, " ").trim().slice(0, MAX_REASON) || undefined },
  };
}

function tooMany(url: string): NetworkError {
  return new NetworkError(url, `the page lists more than the limit of ${LIMITS.filesOnPage} files`);
}

/** The project names on an index's root page; none if it is something else. */
export async function parseRootPage(page: PageText): Promise<string[]> {
  const text = decodePage(page);
  if (!/json/i.test(page.contentType))
    return (await parseHtml(text, page.url)).files.map(({ url }) => url.replace(/\/$/, "").replace(/.*\//, ""));
  const { projects } = tableOf(attempt((): unknown => JSON.parse(text)));
  return Array.isArray(projects) ? projects.flatMap((each) => textOf(tableOf(each).name) ?? []) : [];
}

interface WrittenPage {
  apiVersion?: string;
  status?: string;
  reason?: string;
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

function parseJson(text: string, pageUrl: string): WrittenPage {
  const page = tableOf(attempt((): unknown => JSON.parse(text)));
  const entries: unknown = page.files ?? (isTable(page.meta) && !page.projects ? [] : undefined);
  if (!Array.isArray(entries)) throw new NetworkError(pageUrl, "the answer is not a project page of the simple API");
  const files: IndexFile[] = [];
  const resolve = linkResolver(pageUrl);
  for (const entry of entries) {
    const file = tableOf(entry);
    const { filename, hashes, size, yanked } = file;
    const url = typeof file.url === "string" && resolve(file.url);
    if (!url) continue;
    const isNamed = typeof filename === "string" && filename !== "";
    const linked = url.includes("#") || !isNamed ? linkedFile(new URL(url)) : undefined;
    const listed = isHashes(hashes) ? lowerCased(hashes) : {};
    const metadata = file["core-metadata"] ?? file["dist-info-metadata"];
    files.push({
      filename: isNamed && !(linked && url.includes("egg=")) ? filename : (linked?.filename ?? ""),
      url: linked?.url ?? url,
      repository: linked?.repository,
      hashes: linked ? { ...linked.hashes, ...listed } : listed,
      size: typeof size === "number" && Number.isSafeInteger(size) && size > 0 ? size : undefined,
      requiresPython: textOf(file["requires-python"]),
      uploaded: Date.parse(textOf(file["upload-time"]) ?? "") || undefined,
      yanked: yanked ? (textOf(yanked) ?? "") : undefined,
      metadataHashes: metadata === true ? {} : isHashes(metadata) ? lowerCased(metadata) : undefined,
    });
  }
  // The PEP's text says "state" in one place, and PyPI sends "status".
  const { state, status = state, reason } = tableOf(page["project-status"]);
  return {
    apiVersion: textOf(tableOf(page.meta)["api-version"]),
    status: textOf(status),
    reason: textOf(reason),
    files,
  };
}

const META_FIELDS = new Map<string, "apiVersion" | "status" | "reason">([
  ["pypi:repository-version", "apiVersion"],
  ["pypi:project-status", "status"],
  ["pypi:project-status-reason", "reason"],
]);

async function parseHtml(text: string, pageUrl: string): Promise<WrittenPage> {
  // Loaded late: its tables take a while to build, and most indexes answer in JSON.
  const { Parser } = await import("htmlparser2");
  const page: WrittenPage = { files: [] };
  let base: string | undefined;
  new Parser({
    onopentag(tag, attributes) {
      const { href } = attributes;
      const field = tag === "meta" && META_FIELDS.get(attributes.name ?? "");
      if (field) page[field] = attributes.content;
      if (tag === "base" && href) base ??= resolveUrl(href, pageUrl)?.href;
      const url = tag === "a" && href ? resolveUrl(href, base ?? pageUrl) : undefined;
      // A link within the page has its address, and with that any token in its query.
      if (!url || /^(?:#|$)/.test(href?.trim() ?? "")) return;
      const metadata = attributes["data-core-metadata"] ?? attributes["data-dist-info-metadata"];
      page.files.push({
        ...linkedFile(url),
        requiresPython: attributes["data-requires-python"],
        uploaded: Date.parse(attributes["data-upload-time"] ?? "") || undefined,
        yanked: attributes["data-yanked"],
        metadataHashes: metadata === undefined || metadata === "false" ? undefined : parseHashes(metadata),
      });
    },
  }).end(text);
  return page;
}
