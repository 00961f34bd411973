import path from "node:path";
import { fileURLToPath } from "node:url";
import { getOrCreate } from "../../../shared/collections";
import { tryParse } from "../../../shared/errors";
import { LIMITS } from "../../../shared/limits";
import {
  type CoreMetadata,
  fieldsOf,
  type MetadataFields,
  normalizeName,
  parseHeaders,
  toMetadata,
  withRequiredExtras,
} from "../../../shared/packaging";
import { withoutSecrets } from "../../../shared/text";
import { type ByteSource, readWheelMetadata, withFileSource } from "../archive";
import { HashCheck } from "../system";
import { DiskCache } from "./cache/cache";
import { readBody } from "./http/body";
import { Credentials } from "./http/credentials";
import { NetworkError, unexpectedStatus } from "./http/failures";
import { HttpClient, type HttpOptions, type HttpRequest, type HttpResponse } from "./http/http";
import { type CachedResponse, type Form, HttpCache } from "./http/response-cache";
import { CompactPage, toCompact } from "./pages/compact-page";
import { readLocalPage } from "./pages/local-page";
import type { Listing } from "./pages/package-source";
import { ACCEPT_SIMPLE, type IndexFile, type PageText, parsePage, parseRootPage } from "./pages/simple-api";
import { LazyWheels } from "./wheels/lazy-wheel";
import { WheelStore } from "./wheels/wheel-store";

/** Of the cached metadata. Since 2, a licence is SPDX wherever it can be. */
const FIELDS_FORMAT = 2;

const PAGE_HEADERS = { accept: ACCEPT_SIMPLE, "accept-encoding": "gzip, deflate" };
const DISTRIBUTION = /\.(?:whl|gz|zip)$/i;

/** Whether a redirect has led to a page of another name. */
function isElsewhere(reached: string, asked: string): boolean {
  const nameOf = (address: string): string => normalizeName(path.posix.basename(new URL(address).pathname));
  return reached !== asked && nameOf(reached) !== nameOf(asked);
}

async function textOf(response: HttpResponse, limit?: number): Promise<PageText> {
  return {
    url: response.url,
    contentType: response.headers["content-type"] ?? "",
    body: await readBody(response, limit),
  };
}

/** A page is checked and parsed once, and kept in its compact form. */
function pageForm(url: string): Form {
  async function toBody(response: HttpResponse): Promise<Buffer> {
    const page = await parsePage(await textOf(response));
    if (isElsewhere(response.url, url) && !page.files.some(({ filename }) => DISTRIBUTION.test(filename))) {
      throw new NetworkError(
        url,
        `the server redirects to ${withoutSecrets(response.url)}, which lists no packages; it may want you to log in`,
      );
    }
    return toCompact(page);
  }
  return { name: "compact-page-2", headers: PAGE_HEADERS, toBody, keepsRefusals: true };
}

const ROOT_PAGE: Form = {
  name: "names",
  headers: PAGE_HEADERS,
  isOptional: true,
  toBody: async (response) =>
    Buffer.from(JSON.stringify(await parseRootPage(await textOf(response, LIMITS.rootPageBytes)))),
};
/** Keeps only where the front page was found, which for a private index may be its login page. */
const FRONT_DOOR: Form = {
  name: "front-door",
  headers: PAGE_HEADERS,
  toBody: async ({ url }) => Buffer.from(url.replace(/[?#].*/, "")),
};
const DOCUMENT: Form = {
  name: "document",
  headers: { "accept-encoding": "gzip" },
  toBody: (response) => readBody(response, LIMITS.inputFileBytes),
};

function unlessUnreachable(error: unknown): undefined {
  if (!(error instanceof NetworkError)) throw error;
}

function isImmutable({ hashes }: IndexFile): boolean {
  return Object.keys(hashes).length > 0;
}

function metadataKey(file: IndexFile): string {
  return `${isImmutable(file) ? file.url.replace(/\?.*/, "") : file.url} ${JSON.stringify(file.hashes)}`;
}

/** Null if there is no such page, and "refused" for a 403 to a request with no login. */
export type PageAnswer = CompactPage | null | "refused";

/** A page that its server has sent this recently is not checked again for a missing release. */
const RECENT_MS = 30_000;

export interface ClientOptions extends HttpOptions {
  cacheDir?: string;
}

/** Connections, caches and what has been read so far. It outlives a solve, so that the next one starts warm. */
export class IndexClient {
  readonly http: HttpClient;
  readonly wheels: WheelStore;
  readonly disk: DiskCache;
  private readonly responses: HttpCache;
  private readonly lazyWheels: LazyWheels;
  // Finished results only: a request in flight belongs to a solve that may be cancelled.
  private readonly pages = new Map<string, PageAnswer>();
  private readonly names = new Map<string, string[]>();
  /** By the indexes that were searched, and then by project. */
  readonly listings = new Map<string, Map<string, Listing>>();
  private readonly parsed = new WeakMap<IndexFile, CoreMetadata>();

  constructor(options: ClientOptions = {}) {
    this.http = new HttpClient(options);
    this.disk = new DiskCache(options.cacheDir);
    this.responses = new HttpCache(this.http, this.disk);
    this.wheels = new WheelStore(this.responses, this.disk);
    this.lazyWheels = new LazyWheels(this.http, this.wheels);
  }

  /** What a page or folder lists. `project` is the one that it is read for. */
  async page(url: string, signal: AbortSignal, project?: string): Promise<PageAnswer> {
    if (url.startsWith("file:")) {
      const page = await readLocalPage(url);
      return page ? new CompactPage(toCompact(page)) : null;
    }
    const page = this.pageAtHand(url, project);
    if (page !== undefined) return page;
    return this.keepPage(url, await this.responses.get(url, pageForm(url), signal, this.responses.isDue(url, project)));
  }

  /** The same for a server's page. Undefined if that would take a request. */
  pageAtHand(url: string, project?: string): PageAnswer | undefined {
    if (this.responses.isDue(url, project)) return undefined;
    const kept = this.pages.get(url);
    if (kept !== undefined) return kept === "refused" && this.http.hasLoginFor(url) ? undefined : kept;
    const stored = this.responses.usable(url, pageForm(url));
    return stored && this.keepPage(url, stored);
  }

  /** Checks a page that has been read with its server, and says whether it has changed. A failure leaves it as it was. */
  async revalidate(url: string, signal: AbortSignal): Promise<boolean> {
    const before = this.pages.get(url);
    if (before === undefined || this.http.offline || this.responses.wasCheckedWithin(url, RECENT_MS)) return false;
    const answer = await this.responses
      .get(url, { ...pageForm(url), isOptional: true }, signal, true)
      .catch(unlessUnreachable);
    return answer !== undefined && this.keepPage(url, answer) !== before;
  }

  /** A file of the user's that is on a server. */
  async document(url: string, signal: AbortSignal): Promise<Buffer> {
    const address = this.http.credentials.take(url);
    const { found, body } = await this.responses.get(address, DOCUMENT, signal);
    if (!found) throw new NetworkError(address, "the server does not have this file");
    return body;
  }

  /**
   * A file whose caller keeps it. There is no body if `validators`, from an earlier answer, show that it is unchanged.
   * No index's login is sent, even to the same server.
   */
  ifChanged(
    url: string,
    { validators, limit, ...request }: HttpRequest & { validators?: Record<string, string>; limit: number },
  ): Promise<{ body?: Buffer; validators?: Record<string, string> }> {
    const credentials = new Credentials();
    const headers = { ...validators, "cache-control": "max-age=0" };
    return this.http.request(credentials.take(url), { ...request, headers, credentials }, async (response) => {
      if (response.status === 304 && validators) return { validators };
      if (response.status !== 200) throw unexpectedStatus(response);
      const { etag, "last-modified": modified } = response.headers;
      const body = await readBody(response, limit);
      const [header, value] = etag ? ["if-none-match", etag] : ["if-modified-since", modified];
      return { body, validators: value ? { [header]: value } : undefined };
    });
  }

  /** An index's own list of its projects. Many have none, and a list as long as PyPI's is not worth its bytes. */
  async projectNames(indexUrl: string, signal: AbortSignal): Promise<string[]> {
    if (indexUrl.startsWith("file:"))
      return (await readLocalPage(indexUrl))?.files.map(({ filename }) => filename) ?? [];
    const known = this.names.get(indexUrl);
    if (known) return known;
    // One that takes too long is cancelled, and is not tried again.
    this.names.set(indexUrl, []);
    const answer = await this.responses.get(indexUrl, ROOT_PAGE, signal).catch(unlessUnreachable);
    const names: string[] = answer?.found ? JSON.parse(answer.body.toString()) : [];
    this.names.set(indexUrl, names);
    return names;
  }

  /** Whether an index shows its front page. */
  async isOpen(indexUrl: string, signal: AbortSignal): Promise<boolean> {
    const answer = await this.responses.get(indexUrl, FRONT_DOOR, signal).catch(unlessUnreachable);
    return Boolean(answer?.found && !isElsewhere(answer.body.toString().replace(/\/index\.html$/, "/"), indexUrl));
  }

  async metadata(file: IndexFile, project: string, signal: AbortSignal): Promise<CoreMetadata> {
    const known = this.parsed.get(file);
    if (known) return known;
    const fields = this.storedFields(file) ?? (await this.readFields(file, project, signal));
    return getOrCreate(this.parsed, file, () => toMetadata(fields));
  }

  /** Undefined too if it is not valid, which `metadata` then explains. */
  metadataAtHand(file: IndexFile): CoreMetadata | undefined {
    const fields = this.parsed.has(file) ? undefined : this.storedFields(file);
    return fields ? tryParse(() => getOrCreate(this.parsed, file, () => toMetadata(fields))) : this.parsed.get(file);
  }

  /** Reads no more of a wheel than `use` asks for, where its server allows. */
  withWheel<T>(file: IndexFile, signal: AbortSignal, use: (source: ByteSource) => Promise<T>): Promise<T> {
    return file.url.startsWith("file:")
      ? withFileSource(fileURLToPath(file.url), use)
      : this.lazyWheels.read(file, signal, use);
  }

  isCheap(file: IndexFile): boolean {
    return file.url.startsWith("file:") || file.metadataHashes !== undefined || !this.lazyWheels.needsWholeFile(file);
  }

  /** Makes the next solve go back to the HTTP cache, and through it to the indexes. */
  forgetPages(): void {
    this.pages.clear();
    this.names.clear();
    this.listings.clear();
    this.responses.forgetChecks();
  }

  close(): void {
    this.http.close();
    this.disk.flush();
  }

  /** An unchanged page stays the same object, and so does all that was worked out from it. */
  private keepPage(url: string, { found, isRefused, body }: CachedResponse): PageAnswer {
    const before = this.pages.get(url);
    if (found && before instanceof CompactPage && before.hasBytes(body)) return before;
    const page = found
      ? new CompactPage(body, (each) => this.http.credentials.take(each))
      : isRefused
        ? "refused"
        : null;
    if (before !== undefined && before !== page) for (const kept of this.listings.values()) kept.clear();
    this.pages.set(url, page);
    return page;
  }

  /** A hash fixes a file's content for good. Without one, the copy is trusted only when there is no other. */
  private storedFields(file: IndexFile): MetadataFields | undefined {
    if (file.url.startsWith("file:") || !(isImmutable(file) || this.http.offline)) return undefined;
    const stored = this.disk.read("core-metadata", metadataKey(file));
    const fields: (MetadataFields & { format?: number }) | undefined = stored && JSON.parse(stored.toString());
    // An older entry differs only in the wording of its licence, which is no reason to fail offline.
    return fields?.format === FIELDS_FORMAT || this.http.offline ? fields : undefined;
  }

  private async readFields(file: IndexFile, project: string, signal: AbortSignal): Promise<MetadataFields> {
    const isLocal = file.url.startsWith("file:");
    const text =
      (isLocal ? undefined : await this.metadataFile(file, signal)) ??
      (await this.withWheel(file, signal, (source) => readWheelMetadata(source, project)));
    const json = JSON.stringify({ ...withRequiredExtras(fieldsOf(parseHeaders(text))), format: FIELDS_FORMAT });
    if (!isLocal) this.disk.write("core-metadata", metadataKey(file), Buffer.from(json));
    // The fields are slices of the text, and would keep its whole description in memory.
    return JSON.parse(json);
  }

  /** The PEP 658 file. Mirrors often copy the promise of one without the file, so its absence is no error. */
  private async metadataFile(
    { url, filename, metadataHashes }: IndexFile,
    signal: AbortSignal,
  ): Promise<string | undefined> {
    if (!metadataHashes || this.http.offline) return undefined;
    const request = { headers: { "accept-encoding": "gzip" }, signal };
    return this.http.request(url.replace(/\?|$/, ".metadata$&"), request, async (response) => {
      if (response.status >= 400 && response.status < 500) return undefined;
      if (response.status !== 200) throw unexpectedStatus(response);
      const body = await readBody(response, LIMITS.metadataBytes);
      new HashCheck(`${filename}.metadata`, metadataHashes).update(body).finish();
      return body.toString("utf8");
    });
  }
}
