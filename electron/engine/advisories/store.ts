// Decides which copy of the advisories is used, and when it is fetched or read again.
import { createHash } from "node:crypto";
import { type Stats, statSync } from "node:fs";
import { stat } from "node:fs/promises";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { ParseError, UnknotError, withVerdict } from "../../../shared/errors";
import { LIMITS } from "../../../shared/limits";
import { type AdvisoryData, toWarning, type Warning } from "../../../shared/model";
import { resolveUrl } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import { describeAge } from "../../../shared/reports";
import { DAY_MS } from "../../../shared/time";
import { withFileSource } from "../archive";
import type { IndexClient } from "../index";
import {
  causeOf,
  describeError,
  displayPath,
  errorCode,
  listTree,
  publicUrl,
  readWithin,
  realPlace,
  relativeName,
  withScope,
} from "../system";
import { advisoryAddress } from "./address";
import { DIGEST_FORMAT, Digest } from "./digest";

const FRESH_MS = DAY_MS;
/** After a failed fetch, an earlier copy is used for this long before the server is tried again. */
const RETRY_MS = 600_000;

export interface Copy {
  digest: Digest;
  data: AdvisoryData;
  warnings: Warning[];
}

export interface CopyRequest extends CallOptions {
  /** A path or a URL of the user's. */
  named?: string;
  /** "never" is only about OSV's own address: to name a URL is to ask for it. */
  fetch?: "never" | "now";
  /** Asks the server once, however new the cached copy is. */
  refresh?: boolean;
}

const sha256 = (text: string): string => createHash("sha256").update(text).digest("hex");
const stampOf = ({ size, mtimeMs, ctimeMs, ino }: Stats): string => `${size} ${mtimeMs} ${ctimeMs} ${ino}`;

function copyOf(digest: Digest, source: string, warnings: Warning[] = []): Copy {
  const { records, newest, fetched } = digest.head;
  return { digest, data: { source, records, newest, ...(fetched && { fetched }) }, warnings };
}

export class AdvisoryStore {
  /** By their files in the cache. */
  private readonly digests = new Map<string, Digest>();
  /** By URL: when its server was last asked, and what went wrong. */
  private readonly attempts = new Map<string, { at: number; failure?: string }>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly client: IndexClient) {}

  /** Undefined only with "never". Calls take turns, so that several at once make one download. */
  open(request: CopyRequest): Promise<Copy | undefined> {
    const find = (): Promise<Copy | undefined> =>
      withScope(request.signal, (signal) => this.find({ ...request, signal }));
    // One that fetches nothing need not wait for a download.
    if (request.fetch === "never" && !advisoryAddress(request.named).isNamed) return find();
    const opened = this.queue.then(find);
    this.queue = opened.catch(() => {});
    return opened;
  }

  forget(): void {
    this.digests.clear();
    this.attempts.clear();
  }

  private async find(request: CopyRequest & { signal: AbortSignal }): Promise<Copy | undefined> {
    const { location, isNamed } = advisoryAddress(request.named);
    if (location === "") throw new UnknotError("--advisories needs a path or a URL");
    if (location === undefined) {
      if (request.fetch === "never") return undefined;
      throw new UnknotError(
        "there are no advisories to check with: UNKNOT_OSV_URL is off; name a copy with --advisories",
      );
    }
    if (!/^(?:[a-z][a-z\d+.-]+:\/\/|file:)/i.test(location)) return this.local(path.resolve(location), request);
    const url = resolveUrl(location);
    if (url?.protocol === "file:" && (!url.host || process.platform === "win32"))
      return this.local(fileURLToPath(url), request);
    if (!url || !/^https?:$/.test(url.protocol))
      throw new UnknotError(`cannot fetch the advisories: ${publicUrl(location)} is not a valid http or https URL`);
    return this.remote(url, { ...request, fetch: isNamed && request.fetch === "never" ? undefined : request.fetch });
  }

  private fileFor(location: string): string {
    return path.join(this.client.disk.folderOf("advisories"), `${sha256(location).slice(0, 32)}.${DIGEST_FORMAT}`);
  }

  /** The one in memory if it will do, or else the cache's, which another process may have renewed. */
  private async earlier(file: string, willDo: (digest: Digest) => boolean): Promise<Digest | undefined> {
    const known = this.digests.get(file);
    const digest = known && willDo(known) ? known : ((await Digest.load(file)) ?? known);
    if (digest) this.digests.set(file, digest);
    return digest;
  }

  private async keep(file: string, digest: Digest): Promise<Digest> {
    this.digests.set(file, digest);
    await digest.save(file);
    return digest;
  }

  private async local(location: string, call: CallOptions): Promise<Copy> {
    const shown = displayPath(location);
    const read = async (): Promise<Digest> => {
      const stats = await stat(location);
      if (!stats.isDirectory() && !stats.isFile()) throw new ParseError("it is neither a file nor a folder");
      const root = realPlace(location);
      const members = (stats.isDirectory() ? listTree(root).files : [])
        .filter((file) => /\.json$/i.test(file))
        .map((file) => ({ file, stats: statSync(file) }))
        .filter((each) => each.stats.isFile());
      const stamp = sha256([stampOf(stats), ...members.map((each) => each.file + stampOf(each.stats))].join("\n"));
      const file = this.fileFor(root);
      const earlier = await this.earlier(file, ({ head }) => head.stamp === stamp);
      if (earlier?.head.stamp === stamp) return earlier;
      // Loaded late: a warm run reads no record.
      const { digestOf, filesInZip } = await import("./export");
      const files = members.map((each) => ({
        name: relativeName(root, each.file),
        size: each.stats.size,
        read: () => readWithin(each.file, LIMITS.advisoryBytes),
      }));
      const digest = await (stats.isDirectory()
        ? digestOf(files, call)
        : withFileSource(root, async (source) => digestOf(await filesInZip(source), call)));
      return this.keep(file, digest.with({ stamp }));
    };
    const digest = await withVerdict(`the advisories in ${shown} were refused`, read()).catch((error: unknown) => {
      if (!errorCode(error) || call.signal?.aborted) throw error;
      const isItself = error instanceof Error && "path" in error && error.path === location;
      throw new UnknotError(`cannot read the advisories in ${shown}: ${(isItself ? causeOf : describeError)(error)}`);
    });
    return copyOf(digest, shown);
  }

  private async remote(url: URL, request: CopyRequest & { signal: AbortSignal }): Promise<Copy | undefined> {
    const source = publicUrl(url.href);
    // The query may choose the file. The login does not.
    const file = this.fileFor(url.origin + url.pathname + url.search);
    const isFresh = ({ head }: Digest): boolean => Math.abs(Date.now() - Date.parse(head.fetched ?? "")) < FRESH_MS;
    const earlier = await this.earlier(file, isFresh);
    if (request.fetch === "never" || (earlier && this.client.http.offline)) return earlier && copyOf(earlier, source);
    const fallBack = (digest: Digest, failure: string): Copy => {
      const age = describeAge(digest.head.fetched ?? digest.head.newest);
      const text = `The advisories could not be fetched again, so the copy that was fetched ${age} is used: ${failure}`;
      return copyOf(digest, source, [toWarning("advisories", text)]);
    };
    const last = this.attempts.get(file);
    const isForced = request.fetch === "now" || (request.refresh && !last);
    if (earlier && !isForced) {
      if (last?.failure && Date.now() - last.at < RETRY_MS) return fallBack(earlier, last.failure);
      if (isFresh(earlier)) return copyOf(earlier, source);
    }
    try {
      const digest = await this.keep(file, await this.download(url.href, earlier, request));
      this.attempts.set(file, { at: Date.now() });
      return copyOf(digest, source);
    } catch (error) {
      if (!(error instanceof UnknotError)) throw error;
      this.attempts.set(file, { at: Date.now(), failure: error.message });
      if (earlier) return fallBack(earlier, error.message);
      error.message = `nothing was checked, since the advisories could not be fetched: ${error.message}\nTo use a copy from elsewhere, name it with --advisories`;
      throw error;
    }
  }

  private async download(
    url: string,
    earlier: Digest | undefined,
    call: CallOptions & { signal: AbortSignal },
  ): Promise<Digest> {
    const source = publicUrl(url);
    if (!this.client.http.offline)
      call.onProgress?.({ phase: "source", current: `Fetching the advisories from ${source}` });
    const { body, validators } = await this.client.ifChanged(url, {
      validators: earlier?.head.validators,
      limit: LIMITS.advisoryArchiveBytes,
      isOptional: earlier !== undefined,
      signal: call.signal,
    });
    const head = { fetched: new Date().toISOString(), validators };
    if (earlier && !body) return earlier.with(head);
    const { digestOf, filesInZip } = await import("./export");
    const bytes = body ?? Buffer.alloc(0);
    const files = filesInZip({ size: bytes.length, read: async (start, end) => bytes.subarray(start, end) });
    return (
      await withVerdict(
        `${source} was refused`,
        files.then((all) => digestOf(all, call)),
      )
    ).with(head);
  }
}
