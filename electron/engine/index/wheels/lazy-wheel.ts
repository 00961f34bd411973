import { getOrCreate } from "../../../../shared/collections";
import { ParseError } from "../../../../shared/errors";
import type { WheelFile } from "../../../../shared/model";
import { type ByteSource, TAIL_BYTES, withFileSource } from "../../archive";
import { HashMismatch } from "../../system";
import { decodersFor, rangeOf, readBody } from "../http/body";
import { AttemptFailed, NetworkError } from "../http/failures";
import type { HttpClient, HttpResponse } from "../http/http";
import { type Piece, SparseFile } from "./sparse-file";
import type { StoredWheel, WheelStore } from "./wheel-store";

/** What a host has shown that it can do: `bytes=-N` too, only `bytes=A-B`, or no ranges at all. */
type RangeSupport = "suffix" | "bounded" | "none";

interface Host {
  support: RangeSupport;
  /** The first request goes alone, so that the others can learn from it. */
  firstContact?: Promise<unknown>;
}

type Range = { start: number; end: number } | "tail";

/** Without a piece, the range was not served. The answer may still have told the file's size. */
interface RangeAnswer {
  piece?: Piece;
  size?: number;
  etag?: string;
}

/** Ends a lazy read. With "host", ranges are not to be tried there again if the plain file does come. */
class UseWholeFile extends Error {
  constructor(
    readonly blame?: "host",
    readonly stored?: StoredWheel,
  ) {
    super("ranges are not available");
  }
}

/** The directory of the largest wheel that is let in. */
const MAX_PART_BYTES = 256 * 2 ** 20;
/** A file that comes in place of its tail is kept up to this size. A larger one is dropped, for a bounded range. */
const WORTH_KEEPING_BYTES = 2 ** 20;

/** Reads parts of wheels on a server by HTTP ranges. They are only a short cut: whatever goes wrong, the plain file is next. */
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
    let fallback = new UseWholeFile();
    if (!this.http.offline && !this.store.knows(file) && !this.store.has(file)) {
      try {
        return await use(await this.open(file, signal));
      } catch (error) {
        // What looks like a broken wheel may be a server that sends the wrong bytes.
        if (!(error instanceof UseWholeFile || error instanceof ParseError)) throw error;
        fallback = error instanceof UseWholeFile ? error : new UseWholeFile("host");
      }
    }
    const stored = fallback.stored ?? (await this.store.fetch(file, signal));
    const result = await withFileSource(stored.path, use);
    if (fallback.blame) this.hostOf(file).support = "none";
    return result;
  }

  private hostOf(file: WheelFile): Host {
    return getOrCreate(this.hosts, new URL(file.url).origin, () => ({ support: "suffix" }));
  }

  private async open(file: WheelFile, signal: AbortSignal): Promise<SparseFile> {
    const host = this.hostOf(file);
    if (host.firstContact) await host.firstContact;
    const reading = this.readTail(file, host, signal);
    host.firstContact ??= reading.catch(() => {});
    const tail = await reading;
    return new SparseFile(tail.size, tail.piece, async (start, end) => {
      const { piece, size = tail.size, etag } = await this.requestRange(file, { start, end }, signal);
      if (piece && size === tail.size && etag === tail.etag && covers(piece, start))
        return piece.bytes.subarray(start - piece.start);
      throw new UseWholeFile();
    });
  }

  private async readTail(
    file: WheelFile,
    host: Host,
    signal: AbortSignal,
  ): Promise<{ piece: Piece; size: number; etag?: string }> {
    if (host.support === "none") throw new UseWholeFile();
    let { size } = file;
    const triesSuffix = size === undefined && host.support === "suffix";
    if (triesSuffix) {
      const answer = await this.requestRange(file, "tail", signal);
      size = answer.size;
      if (answer.piece && size && covers(answer.piece, size - 1)) return { ...answer, piece: answer.piece, size };
    }
    // Not by HEAD, which Azure's feeds refuse and a signed URL does not cover.
    size ??= (await this.requestRange(file, { start: 0, end: 1 }, signal)).size;
    if (!size) throw new UseWholeFile("host");
    const answer = await this.requestRange(file, { start: Math.max(0, size - TAIL_BYTES), end: size }, signal);
    // The index gave the wrong size, which says nothing about the host.
    if ((answer.size ?? size) !== size) throw new UseWholeFile();
    if (!answer.piece || !covers(answer.piece, size - 1)) throw new UseWholeFile("host");
    // A server that only minds a range larger than the file still takes suffixes for other files.
    if (triesSuffix && size >= TAIL_BYTES) host.support = "bounded";
    return { piece: answer.piece, size, etag: answer.etag };
  }

  private requestRange(file: WheelFile, range: Range, signal: AbortSignal): Promise<RangeAnswer> {
    const headers = { range: `bytes=${range === "tail" ? `-${TAIL_BYTES}` : `${range.start}-${range.end - 1}`}` };
    return this.http
      .request(file.url, { headers, signal, isOptional: true }, async (response): Promise<RangeAnswer> => {
        const { start, end, size } = rangeOf(response);
        if (response.status === 200 && start === undefined) return this.takeWhole(file, range, response);
        // The range of an encoded answer is one of the encoded bytes.
        if (decodersFor(response.headers).length > 0) return {};
        if (response.status >= 300 || start === undefined || end === undefined) return { size };
        const bytes = await readBody(response, MAX_PART_BYTES);
        return {
          size,
          etag: response.headers.etag,
          piece: bytes.length === end - start ? { start, bytes } : undefined,
        };
      })
      .catch((error: unknown) => (error instanceof NetworkError ? {} : Promise.reject(error)));
  }

  /** For a 200, which says that the range was ignored. Azure's storage ignores only suffixes. */
  private async takeWhole(file: WheelFile, range: Range, response: HttpResponse): Promise<RangeAnswer> {
    const size = Number(response.headers["content-length"]) || undefined;
    const asked = range === "tail" ? TAIL_BYTES : range.end - range.start;
    // It may be the part after all, and must not be stored as the file.
    if (size === asked && (range === "tail" || range.start > 0 || size !== file.size)) return {};
    if (range === "tail" && (size ?? Infinity) > WORTH_KEEPING_BYTES) return { size };
    // Sending all of a file that is smaller than the range is no sign of trouble.
    if ((size ?? Infinity) > asked) this.hostOf(file).support = range === "tail" ? "bounded" : "none";
    const stored = await this.store.keep(file, response).catch((error: unknown) => {
      if (!(error instanceof AttemptFailed || error instanceof HashMismatch)) throw error;
      return undefined;
    });
    throw new UseWholeFile(undefined, stored);
  }
}

function covers({ start, bytes }: Piece, position: number): boolean {
  return start <= position && position < start + bytes.length;
}
