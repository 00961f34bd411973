import type { IncomingHttpHeaders } from "node:http";
import { gunzipSync } from "node:zlib";
import { messageOf } from "../../../../shared/errors";
import { LIMITS } from "../../../../shared/limits";
import { errorCode } from "../../system";
import { NetworkError, tooLarge } from "./failures";
import type { HttpResponse } from "./http";

/** Empty if the body is as it is. */
export function codingOf(headers: IncomingHttpHeaders): string {
  return (headers["content-encoding"] ?? "")
    .trim()
    .toLowerCase()
    .replace(/^identity$/, "");
}

export async function readBody({ url, headers, collect }: HttpResponse, limit = LIMITS.pageBytes): Promise<Buffer> {
  const bytes = await collect(limit);
  const coding = codingOf(headers);
  if (!coding || bytes.length === 0) return bytes;
  if (coding !== "gzip" && coding !== "x-gzip")
    throw new NetworkError(url, `the answer is encoded as ${coding}, which was not asked for`);
  try {
    return gunzipSync(bytes, { maxOutputLength: limit });
  } catch (error) {
    if (errorCode(error) === "ERR_BUFFER_TOO_LARGE") throw tooLarge(url, limit);
    throw new NetworkError(url, `the answer cannot be decompressed (${messageOf(error)})`);
  }
}
