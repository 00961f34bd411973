import path from "node:path";
import { fileURLToPath } from "node:url";
import { type CoreMetadata, parseMetadata } from "../../../shared/packaging/metadata";
import { normalizeName } from "../../../shared/packaging/name";
import { withoutSecrets } from "../../../shared/text";
import { readWheelMetadata } from "../archive/dist-info";
import { withFileSource } from "../archive/file-source";
import type { ByteSource } from "../archive/zip";
import { DiskCache } from "./cache";
import { HashCheck } from "./hashes";
import { HttpClient, type HttpOptions, NetworkError, readBody, unexpectedStatus } from "./http";
import { HttpCache } from "./http-cache";
import { LazyWheels } from "./lazy-wheel";
import { readLocalPage } from "./local-page";
import { ACCEPT_SIMPLE, type IndexFile, parsePage, parseRootPage } from "./simple-api";
import { WheelStore } from "./wheel-store";

const PAGE_HEADERS = { accept: ACCEPT_SIMPLE, "accept-encoding": "gzip" };
const DISTRIBUTION = /\.(?:whl|gz|zip)$/i;

/** Whether a redirect has led to a page of another name. */
function isElsewhere(reached: string, asked: string): boolean {
  const nameOf = (address: string): string => normalizeName(path.posix.basename(new URL(address).pathname));
  return reached !== asked && nameOf(reached) !== nameOf(asked);
}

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
  private readonly pages = new Map<string, IndexFile[] | undefined>();
  private readonly parsed = new WeakMap<IndexFile, CoreMetadata>();

  constructor(options: ClientOptions = {}) {
    this.http = new HttpClient(options);
    this.disk = new DiskCache(options.cacheDir);
    this.responses = new HttpCache(this.http, this.disk);
    this.wheels = new WheelStore(this.responses, this.disk);
    this.lazyWheels = new LazyWheels(this.http, this.wheels);
  }

  /** The files that a page or folder lists, or undefined if there is no such page. */
  async page(url: string, signal: AbortSignal): Promise<IndexFile[] | undefined> {
    if (url.startsWith("file:")) return readLocalPage(url);
    if (this.pages.has(url)) return this.pages.get(url);
    const response = await this.responses.get(url, PAGE_HEADERS, signal);
    const files = response.found ? parsePage(response) : undefined;
    if (files && isElsewhere(response.url, url) && !files.some(({ filename }) => DISTRIBUTION.test(filename))) {
      this.responses.forget(url);
      throw new NetworkError(
        url,
        `the server redirects to ${withoutSecrets(response.url)}, which lists no packages; it may want you to log in`,
      );
    }
    for (const file of files ?? []) if (file.url.includes("@")) file.url = this.http.credentials.take(file.url);
    this.pages.set(url, files);
    return files;
  }

  /** A file of the user's that is on a server. */
  async document(url: string, signal: AbortSignal): Promise<Buffer> {
    const address = this.http.credentials.take(url);
    const { found, body } = await this.responses.get(address, { "accept-encoding": "gzip" }, signal);
    if (!found) throw new NetworkError(address, "the server does not have this file");
    return body;
  }

  /** An index's own list of its projects. Many have none. */
  async projectNames(indexUrl: string, signal: AbortSignal): Promise<string[]> {
    if (indexUrl.startsWith("file:")) return (await readLocalPage(indexUrl))?.map(({ filename }) => filename) ?? [];
    return parseRootPage(await this.responses.get(indexUrl, PAGE_HEADERS, signal));
  }

  async metadata(file: IndexFile, project: string, signal: AbortSignal): Promise<CoreMetadata> {
    const metadata = this.parsed.get(file) ?? parseMetadata(await this.metadataText(file, project, signal));
    this.parsed.set(file, metadata);
    return metadata;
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
  }

  close(): void {
    this.http.close();
  }

  private async metadataText(file: IndexFile, project: string, signal: AbortSignal): Promise<string> {
    if (file.url.startsWith("file:"))
      return this.withWheel(file, signal, (source) => readWheelMetadata(source, project));
    // A hash fixes a file's content for good. Without one, the copy is trusted only when there is no other.
    const immutable = Object.keys(file.hashes).length > 0;
    const key = JSON.stringify([immutable ? file.url.replace(/\?.*/, "") : file.url, file.hashes]);
    const cached = immutable || this.http.offline ? this.disk.read("metadata", key) : undefined;
    if (cached) return cached.toString("utf8");

    const text =
      (await this.metadataFile(file, signal)) ??
      (await this.withWheel(file, signal, (source) => readWheelMetadata(source, project)));
    this.disk.write("metadata", key, Buffer.from(text));
    return text;
  }

  /** The PEP 658 file. Mirrors often copy the promise of one without the file, so its absence is no error. */
  private async metadataFile(
    { url, filename, metadataHashes }: IndexFile,
    signal: AbortSignal,
  ): Promise<string | undefined> {
    if (!metadataHashes || this.http.offline) return undefined;
    const request = { headers: { "accept-encoding": "gzip" }, signal };
    return this.http.request(url.replace(/\?|$/, ".metadata$&"), request, async (response) => {
      if ([403, 404, 410].includes(response.status)) return undefined;
      if (response.status !== 200) throw unexpectedStatus(response);
      const body = await readBody(response);
      new HashCheck(`${filename}.metadata`, metadataHashes).update(body).finish();
      return body.toString("utf8");
    });
  }
}
