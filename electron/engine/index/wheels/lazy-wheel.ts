import { getOrCreate } from "../../../../shared/collections";
import type { WheelFile } from "../../../../shared/model";
import { type ByteSource, TAIL_BYTES, withFileSource } from "../../archive";
import { codingOf, readBody } from "../http/body";
import { unexpectedStatus } from "../http/failures";
import type { HttpClient } from "../http/http";
import { type Piece, SparseFile } from "./sparse-file";
import type { StoredWheel, WheelStore } from "./wheel-store";

/** What a host has shown that it can do: `bytes=-N` too, only `bytes=A-B`, or no ranges at all. */
type RangeSupport = "suffix" | "explicit" | "none";

interface Host {
  support: RangeSupport;
  /** The first request goes alone, so that the others can learn from it. */
  firstContact?: Promise<unknown>;
}

interface Part {
  kind: "part";
  piece: Piece;
  size: number;
  etag?: string;
}
type RangeAnswer = Part | { kind: "refused"; size?: number };

/** Ends a lazy read: the server sent the whole file, or cannot be relied on for parts. */
class UseWholeFile extends Error {
  constructor(readonly stored?: StoredWheel) {
    super("ranges are not available");
  }
}

/** The directory of the largest wheel that is let in. */
const MAX_PART_BYTES = 256 * 2 ** 20;
const RANGE_REFUSED = new Set([400, 405, 416, 501]);

/** Reads parts of wheels on a server by HTTP ranges. */
export class LazyWheels {
  private readonly hosts = new Map<string, Host>();

  constructor(
    private readonly http: HttpClient,
    private readonly store: WheelStore,
  ) {}

  /** Whether looking inside this wheel is known to mean downloading all of it. */
  needsWholeFile(file: WheelFile): boolean {
    return this.hostOf(file).support === "none";
  }

  async read<T>(file: WheelFile, signal: AbortSignal, use: (source: ByteSource) => Promise<T>): Promise<T> {
    let stored: StoredWheel | undefined;
    if (!this.http.offline && !this.store.knows(file) && !this.store.has(file)) {
      try {
        return await use(await this.open(file, signal));
      } catch (error) {
        if (!(error instanceof UseWholeFile)) throw error;
        stored = error.stored;
      }
    }
    stored ??= await this.store.fetch(file, signal);
    return withFileSource(stored.path, use);
  }

  private hostOf(file: WheelFile): Host {
    return getOrCreate(this.hosts, new URL(file.url).origin, () => ({ support: "suffix" }));
  }

  private async open(file: WheelFile, signal: AbortSignal): Promise<SparseFile> {
    const host = this.hostOf(file);
    if (host.firstContact) await host.firstContact;
    const tail = this.readTail(file, host, signal);
    host.firstContact ??= tail.catch(() => {});
    const { piece, size, etag } = await tail;
    return new SparseFile(size, piece, async (start, end) => {
      const answer = await this.requestRange(file, `${start}-${end - 1}`, signal);
      const isOfSameFile = answer.kind === "part" && answer.size === size && answer.etag === etag;
      if (isOfSameFile && answer.piece.start === start) return answer.piece.bytes;
      throw new UseWholeFile();
    });
  }

  private async readTail(file: WheelFile, host: Host, signal: AbortSignal): Promise<Part> {
    if (host.support === "none") throw new UseWholeFile();
    let size = file.size;
    if (size === undefined && host.support === "suffix") {
      const answer = await this.requestRange(file, `-${TAIL_BYTES}`, signal);
      if (answer.kind === "part") return answer;
      size = answer.size;
      // A server that only minds a range larger than the file still takes suffixes for other files.
      if (size === undefined || size >= TAIL_BYTES) host.support = "explicit";
    }
    size ??= await this.http.request(file.url, { method: "HEAD", signal }, async ({ status, headers }) =>
      status === 200 ? Number(headers["content-length"]) : undefined,
    );
    if (size) {
      const answer = await this.requestRange(file, `${Math.max(0, size - TAIL_BYTES)}-${size - 1}`, signal);
      if (answer.kind === "part") return answer;
      // The index gave the wrong size, which says nothing about the host.
      if (answer.size !== undefined && answer.size !== size) throw new UseWholeFile();
    }
    host.support = "none";
    throw new UseWholeFile();
  }

  private requestRange(file: WheelFile, range: string, signal: AbortSignal): Promise<RangeAnswer> {
    const headers = { range: `bytes=${range}` };
    return this.http.request(file.url, { headers, signal }, async (response) => {
      const [, first, last, total] =
        /^bytes (?:(\d+)-(\d+)|\*)\/(\d+)$/.exec(response.headers["content-range"] ?? "") ?? [];
      const size = total === undefined ? undefined : Number(total);
      if (RANGE_REFUSED.has(response.status)) return { kind: "refused", size };
      if (response.status === 200) {
        // Sending all of a file that is smaller than the range is no sign of trouble.
        if (!(Number(response.headers["content-length"]) <= TAIL_BYTES)) this.hostOf(file).support = "none";
        throw new UseWholeFile(await this.store.keep(file, response));
      }
      if (response.status !== 206) throw unexpectedStatus(response);
      // The range is then one of the encoded bytes.
      if (codingOf(response.headers)) return { kind: "refused" };
      const bytes = await readBody(response, MAX_PART_BYTES);
      const sound = size !== undefined && bytes.length > 0 && bytes.length === Number(last) - Number(first) + 1;
      return sound
        ? { kind: "part", piece: { start: Number(first), bytes }, size, etag: response.headers.etag }
        : { kind: "refused" };
    });
  }
}
