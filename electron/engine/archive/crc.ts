import zlib from "node:zlib";
import { buf, str } from "crc-32";

/** Node has it from 20.15 on, and there it is several times as fast. */
const native: unknown = Reflect.get(zlib, "crc32");

/** As a signed number. `earlier` is that of what came before. */
export function crc32(data: Uint8Array | string, earlier = 0): number {
  if (typeof native === "function") return Number(native(data, earlier >>> 0)) | 0;
  return typeof data === "string" ? str(data, earlier) : buf(data, earlier);
}
