// A ZIP reader of our own: libraries start by reading the last 64 KiB, sixteen times what a lazy wheel needs.
import { Readable } from "node:stream";
import { createInflateRaw, inflateRawSync } from "node:zlib";
import { messageOf, ParseError } from "../../../shared/errors";
import { crc32 } from "./crc";

/** Random access to a file, on disk or on a server. */
export interface ByteSource {
  readonly size: number;
  /** The bytes from `start` up to, but not including, `end`. */
  read(start: number, end: number): Promise<Buffer>;
}

export interface ZipEntry {
  name: string;
  method: number;
  encrypted: boolean;
  crc: number;
  size: number;
  compressedSize: number;
  offset: number;
  /** Unix type and permission bits; 0 if the archive has none. */
  mode: number;
}

/** Enough for the end record and, in a usual wheel, the directory entries of its .dist-info. */
export const TAIL_BYTES = 4096;

export const END = { signature: 0x06054b50, length: 22 };
export const END64_LOCATOR = { signature: 0x07064b50, length: 20 };
export const END64 = { signature: 0x06064b50, length: 56 };
export const CENTRAL = { signature: 0x02014b50, length: 46 };
export const LOCAL = { signature: 0x04034b50, length: 30 };
const MAX_COMMENT = 0xffff;
const MAX_DIRECTORY = 256 * 2 ** 20;
export const NEEDS_ZIP64 = 0xffffffff;
export const STORED = 0;
export const DEFLATED = 8;
const CHUNK_BYTES = 2 ** 20;
/** Room for a local header's extra field, whose length the directory does not give. */
const USUAL_EXTRA_BYTES = 64;

function damaged(what: string): ParseError {
  return new ParseError(`it is not a valid ZIP archive (${what})`);
}

function hasRecord(bytes: Buffer, at: number, record: typeof END): boolean {
  return at >= 0 && at + record.length <= bytes.length && bytes.readUInt32LE(at) === record.signature;
}

async function readExactly(source: ByteSource, start: number, length: number): Promise<Buffer> {
  if (start < 0 || start + length > source.size) throw damaged("it points past its own end");
  return source.read(start, start + length);
}

async function findEndRecord(source: ByteSource): Promise<number> {
  for (const length of [TAIL_BYTES, END.length + MAX_COMMENT]) {
    const start = Math.max(0, source.size - length);
    const tail = await source.read(start, source.size);
    for (let at = tail.length - END.length; at >= 0; at--) {
      if (hasRecord(tail, at, END) && at + END.length + tail.readUInt16LE(at + 20) === tail.length) return start + at;
    }
  }
  throw damaged("its end record is missing");
}

async function locateDirectory(source: ByteSource): Promise<{ start: number; length: number }> {
  const endAt = await findEndRecord(source);
  const locator = await source.read(Math.max(0, endAt - END64_LOCATOR.length), endAt);
  if (!hasRecord(locator, 0, END64_LOCATOR)) {
    const end = await readExactly(source, endAt, END.length);
    return { start: end.readUInt32LE(16), length: end.readUInt32LE(12) };
  }
  const end64 = await readExactly(source, Number(locator.readBigUInt64LE(8)), END64.length);
  if (!hasRecord(end64, 0, END64)) throw damaged("its ZIP64 end record is missing");
  return { start: Number(end64.readBigUInt64LE(48)), length: Number(end64.readBigUInt64LE(40)) };
}

/** The entries from `at` on, or undefined unless they run exactly to the end of `bytes`. */
function parseEntries(bytes: Buffer, from: number): ZipEntry[] | undefined {
  const entries: ZipEntry[] = [];
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = from; at < bytes.length; ) {
    if (!hasRecord(bytes, at, CENTRAL)) return undefined;
    const nameEnd = at + CENTRAL.length + view.getUint16(at + 28, true);
    const extraEnd = nameEnd + view.getUint16(at + 30, true);
    const next = extraEnd + view.getUint16(at + 32, true);
    if (next > bytes.length) return undefined;
    const entry = {
      name: bytes.toString("utf8", at + CENTRAL.length, nameEnd),
      method: view.getUint16(at + 10, true),
      encrypted: (view.getUint16(at + 8, true) & 1) === 1,
      crc: view.getInt32(at + 16, true),
      size: view.getUint32(at + 24, true),
      compressedSize: view.getUint32(at + 20, true),
      offset: view.getUint32(at + 42, true),
      mode: view.getUint16(at + 40, true),
    };
    if (Math.max(entry.size, entry.compressedSize, entry.offset) === NEEDS_ZIP64) {
      const wide = zip64Values(bytes.subarray(nameEnd, extraEnd));
      // The ZIP64 field lists these three in this order.
      for (const field of ["size", "compressedSize", "offset"] as const)
        if (entry[field] === NEEDS_ZIP64) entry[field] = wide.shift() ?? NEEDS_ZIP64;
    }
    entries.push(entry);
    at = next;
  }
  return entries;
}

function zip64Values(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const field = extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2));
    return Array.from({ length: field.length >> 3 }, (_, i) => Number(field.readBigUInt64LE(i * 8)));
  }
  return [];
}

export async function readDirectory(source: ByteSource, maxBytes = MAX_DIRECTORY): Promise<ZipEntry[]> {
  const { start, length } = await locateDirectory(source);
  if (length > maxBytes) throw damaged("its directory is too large");
  const entries = parseEntries(await readExactly(source, start, length), 0);
  if (!entries) throw damaged("its directory is damaged");
  return entries;
}

/** Looks in the part of the directory that lies in the file's tail before it reads the rest. */
export async function findEntry(source: ByteSource, wanted: (name: string) => boolean): Promise<ZipEntry | undefined> {
  const { start, length } = await locateDirectory(source);
  const from = Math.min(start + length, Math.max(start, source.size - TAIL_BYTES));
  const part = await readExactly(source, from, start + length - from);
  let last: ZipEntry[] | undefined;
  for (let at = 0; !last && at < part.length; at++) if (hasRecord(part, at, CENTRAL)) last = parseEntries(part, at);
  return last?.find(({ name }) => wanted(name)) ?? (await readDirectory(source)).find(({ name }) => wanted(name));
}

function isSmall({ compressedSize, size }: ZipEntry): boolean {
  return compressedSize <= CHUNK_BYTES && size <= 16 * CHUNK_BYTES;
}

const OTHER_METHODS: Record<number, string> = {
  9: "Deflate64",
  12: "bzip2",
  14: "LZMA",
  93: "Zstandard",
  95: "XZ",
  98: "PPMd",
};

export function requireReadable({ name, encrypted, method }: ZipEntry): void {
  if (encrypted) throw new ParseError(`its ${name} is encrypted`);
  if (method !== STORED && method !== DEFLATED)
    throw new ParseError(
      `its ${name} is compressed with ${OTHER_METHODS[method] ?? `method ${method}`}, and Unknot reads only stored and deflated entries. Pack it again with deflate: for a wheel, "wheel unpack" and then "wheel pack"`,
    );
}

/** Where an entry lies, with its header. The end is a guess, which errs on the long side. */
export function spanOf(entry: ZipEntry, { size }: ByteSource): { start: number; end: number } {
  const length = LOCAL.length + Buffer.byteLength(entry.name) + USUAL_EXTRA_BYTES + entry.compressedSize;
  return { start: Math.min(entry.offset, size), end: Math.min(entry.offset + length, size) };
}

/** An entry's bytes as they are in the archive. A small entry takes one read of the source, and comes in one piece. */
export async function* streamCompressed(source: ByteSource, entry: ZipEntry): AsyncGenerator<Buffer> {
  requireReadable(entry);
  const { start, end } = spanOf(isSmall(entry) ? entry : { ...entry, compressedSize: 0 }, source);
  const head = await readExactly(source, entry.offset, end - start);
  if (!hasRecord(head, 0, LOCAL)) throw damaged(`${entry.name} is not where its directory says`);
  const skip = LOCAL.length + head.readUInt16LE(26) + head.readUInt16LE(28);
  for (let at = skip; at < skip + entry.compressedSize; at += CHUNK_BYTES) {
    const length = Math.min(CHUNK_BYTES, skip + entry.compressedSize - at);
    yield at + length <= head.length ? head.subarray(at, at + length) : readExactly(source, entry.offset + at, length);
  }
}

/** An entry's content, checked against its size and checksum. */
export async function* streamEntry(source: ByteSource, entry: ZipEntry): AsyncGenerator<Buffer> {
  const stored = (): AsyncGenerator<Buffer> => streamCompressed(source, entry);
  async function* inflated(): AsyncGenerator<Buffer> {
    try {
      if (isSmall(entry)) {
        for await (const whole of stored())
          yield inflateRawSync(whole, { maxOutputLength: entry.size + 1, chunkSize: entry.size + 64 });
        return;
      }
      const inflate = createInflateRaw({ chunkSize: CHUNK_BYTES });
      yield* Readable.from(stored())
        .on("error", (error) => inflate.destroy(error))
        .pipe(inflate);
    } catch (error) {
      const fromZlib = error instanceof Error && "code" in error && /^Z_|BUFFER_TOO_LARGE/.test(String(error.code));
      throw fromZlib ? damaged(`${entry.name}: ${messageOf(error)}`) : error;
    }
  }

  let size = 0;
  let crc = 0;
  for await (const chunk of entry.method === STORED || entry.compressedSize === 0 ? stored() : inflated()) {
    size += chunk.length;
    if (size > entry.size) break;
    crc = crc32(chunk, crc);
    yield chunk;
  }
  if (size !== entry.size || crc !== entry.crc) throw damaged(`${entry.name} fails its checksum`);
}

export const MAX_ENTRY_IN_MEMORY = 64 * 2 ** 20;

export async function readEntry(source: ByteSource, entry: ZipEntry): Promise<Buffer> {
  if (entry.size > MAX_ENTRY_IN_MEMORY) throw new ParseError(`its ${entry.name} is larger than 64 MiB`);
  const chunks: Buffer[] = [];
  for await (const chunk of streamEntry(source, entry)) chunks.push(chunk);
  return Buffer.concat(chunks);
}
