import querystring from "node:querystring";
import { Parser } from "htmlparser2";
import * as z from "zod";
import type { WheelFile } from "../../../shared/model/resolution";
import { resolveUrl } from "../../../shared/packaging/location";
import { NetworkError } from "./http";
import type { CachedResponse } from "./http-cache";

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

export const ACCEPT_SIMPLE =
  "application/vnd.pypi.simple.v1+json, application/vnd.pypi.simple.v1+html;q=0.2, text/html;q=0.01";

/** Reads a project page in either form of the simple repository API, or a --find-links page. */
export function parsePage({ url, contentType, body }: Omit<CachedResponse, "found">): IndexFile[] {
  const text = body.toString("utf8").replace(/^\ufeff/, "");
  const { apiVersion = "1.0", files } = /json/i.test(contentType) ? parseJson(text, url) : parseHtml(text, url);
  if (!apiVersion.startsWith("1.")) {
    throw new NetworkError(url, `the index uses version ${apiVersion} of the simple API, and Unknot knows version 1`);
  }
  // A server must not be able to point at this machine's files.
  const allowed = url.startsWith("file:") ? /^(?:https?|file):/ : /^https?:/;
  return files.filter((file) => allowed.test(file.url));
}

const rootSchema = z.object({ projects: z.array(z.object({ name: z.string() })) });

/** The project names on an index's root page; none if it is something else. */
export function parseRootPage(page: Omit<CachedResponse, "found">): string[] {
  const text = page.body.toString("utf8");
  if (!/json/i.test(page.contentType))
    return parseHtml(text, page.url).files.map(({ url }) => url.replace(/\/$/, "").replace(/.*\//, ""));
  try {
    return rootSchema.parse(JSON.parse(text)).projects.map(({ name }) => name);
  } catch {
    return [];
  }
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

const hashesSchema = z.record(z.string(), z.string());
const metadataSchema = z.union([z.boolean(), hashesSchema]).optional().catch(undefined);
const pageSchema = z.object({
  meta: z.object({ "api-version": z.string().optional() }).optional(),
  files: z.array(
    z.object({
      filename: z.string(),
      url: z.string(),
      hashes: hashesSchema.catch({}),
      size: z.number().int().positive().optional().catch(undefined),
      "requires-python": z.string().optional().catch(undefined),
      "upload-time": z.string().optional().catch(undefined),
      yanked: z.union([z.boolean(), z.string()]).catch(false),
      "core-metadata": metadataSchema,
      "dist-info-metadata": metadataSchema,
    }),
  ),
});

function parseJson(text: string, pageUrl: string): Page {
  let page: z.infer<typeof pageSchema>;
  try {
    page = pageSchema.parse(JSON.parse(text));
  } catch {
    throw new NetworkError(pageUrl, "the answer is not a project page of the simple API");
  }
  const files = page.files.flatMap((file): IndexFile[] => {
    const url = resolveUrl(file.url, pageUrl);
    if (!url) return [];
    const linked = fileAt(url);
    const metadata = file["core-metadata"] ?? file["dist-info-metadata"];
    return [
      {
        filename: file.filename,
        url: linked.url,
        hashes: { ...linked.hashes, ...file.hashes },
        size: file.size,
        requiresPython: file["requires-python"],
        uploaded: Date.parse(file["upload-time"] ?? "") || undefined,
        yanked: file.yanked === true ? "" : file.yanked || undefined,
        metadataHashes: metadata === true ? {} : metadata || undefined,
      },
    ];
  });
  return { apiVersion: page.meta?.["api-version"], files };
}

function parseHtml(text: string, pageUrl: string): Page {
  const page: Page = { files: [] };
  let base: string | undefined;
  new Parser({
    onopentag(tag, attributes) {
      const { href } = attributes;
      if (tag === "meta" && attributes.name === "pypi:repository-version") page.apiVersion = attributes.content;
      if (tag === "base" && href) base ??= resolveUrl(href, pageUrl)?.href;
      const url = tag === "a" && href ? resolveUrl(href, base ?? pageUrl) : undefined;
      if (!url) return;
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
