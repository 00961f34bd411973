import type { IncomingHttpHeaders } from "node:http";
import zlib, { brotliDecompressSync, gunzipSync, inflateRawSync, inflateSync } from "node:zlib";
import { messageOf } from "../../../../shared/errors";
import { LIMITS } from "../../../../shared/limits";
import { errorCode } from "../../system";
import { NetworkError, tooLarge } from "./failures";
import type { HttpResponse } from "./http";

type Decode = (bytes: Buffer, options: { maxOutputLength: number }) => Buffer;

/** Buckets often say gzip of a file that is stored as it is. */
const gunzip: Decode = (bytes, options) => (bytes[0] === 0x1f ? gunzipSync(bytes, options) : bytes);
/** Some servers leave out the zlib header that "deflate" should have. */
const inflate: Decode = (bytes, options) =>
  (((bytes[0] ?? 0) & 0xf) === 8 && bytes.readUInt16BE() % 31 === 0 ? inflateSync : inflateRawSync)(bytes, options);

/** It is never asked for, and only newer releases of Node have it. */
const unzstd: Decode = (bytes, options) => {
  const decode: unknown = Reflect.get(zlib, "zstdDecompressSync");
  if (typeof decode !== "function") throw new Error("it is encoded as zstd, which was not asked for");
  return decode(bytes, options);
};

const DECODERS = new Map<string, Decode>([
  ["gzip", gunzip],
  ["x-gzip", gunzip],
  ["deflate", inflate],
  ["br", brotliDecompressSync],
  ["zstd", unzstd],
]);

/** The outermost first. Like pip, this passes over words that are no coding, such as "UTF-8" and "aws-chunked". */
export function decodersFor(headers: IncomingHttpHeaders): Decode[] {
  const codings = headers["content-encoding"]?.toLowerCase().split(",") ?? [];
  return codings.flatMap((coding) => DECODERS.get(coding.trim()) ?? []).reverse();
}

export async function readBody({ url, headers, collect }: HttpResponse, limit = LIMITS.pageBytes): Promise<Buffer> {
  const bytes = await collect(limit);
  if (bytes.length === 0) return bytes;
  try {
    return decodersFor(headers).reduce((encoded, decode) => decode(encoded, { maxOutputLength: limit }), bytes);
  } catch (error) {
    if (errorCode(error) === "ERR_BUFFER_TOO_LARGE") throw tooLarge(url, limit);
    throw new NetworkError(url, `the answer cannot be decompressed (${messageOf(error)})`);
  }
}

/** What a Content-Range header says. `end` is one past the last byte. */
export function rangeOf({ headers }: HttpResponse): { start?: number; end?: number; size?: number } {
  const [, first, last, total] = /^bytes[ =](?:(\d+)-(\d+)|\*)\/(\d+|\*)$/i.exec(headers["content-range"] ?? "") ?? [];
  const size = total === undefined || total === "*" ? undefined : Number(total);
  return first === undefined ? { size } : { start: Number(first), end: Number(last) + 1, size };
}
