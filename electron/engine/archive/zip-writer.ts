// A ZIP writer of our own: no library both copies an entry without compressing it again and writes ZIP64.
import { writeSync } from "node:fs";
import { buf as crc32 } from "crc-32";
import { Deflate, deflateSync } from "fflate";
import { Blocks } from "./blocks";
import { isExecutable } from "./entries";
import { type Content, fileOfBytes, type NewFile, type Sink } from "./sink";
import { CENTRAL, DEFLATED, END, END64, END64_LOCATOR, LOCAL, NEEDS_ZIP64, STORED, type ZipEntry } from "./zip";

type Written = Omit<ZipEntry, "encrypted">;
type Field = [bytes: 2 | 4 | 8, value: number];

/** 1 January 2000, in the format of MS-DOS. */
const DATE = (20 << 9) | (1 << 5) | 1;
const UTF8_NAMES = 1 << 11;
const MADE_ON_UNIX = 3 << 8;
/** Below 4 GiB by more than deflate can add. */
const WIDE_FROM = 0xf0000000;

function pack(...fields: Field[]): Buffer {
  const buffer = Buffer.alloc(fields.reduce((sum, [bytes]) => sum + bytes, 0));
  let at = 0;
  for (const [bytes, value] of fields)
    at = bytes === 8 ? buffer.writeBigUInt64LE(BigInt(value), at) : buffer.writeUIntLE(value >>> 0, at, bytes);
  return buffer;
}

function header(entry: Written, kind: typeof LOCAL): Buffer {
  const { method, crc, size, compressedSize, offset, mode } = entry;
  const name = Buffer.from(entry.name);
  const isWide = size >= WIDE_FROM || offset >= WIDE_FROM;
  const narrow = (value: number): Field => [4, isWide ? NEEDS_ZIP64 : value];
  const wide = [size, compressedSize, ...(kind === CENTRAL ? [offset] : [])].map((value): Field => [8, value]);
  const extra = isWide ? pack([2, 1], [2, wide.length * 8], ...wide) : pack();
  const version = isWide ? 45 : 20;
  const common = Buffer.concat([
    pack([2, version], [2, UTF8_NAMES], [2, method], [2, 0], [2, DATE], [4, crc]),
    pack(narrow(compressedSize), narrow(size), [2, name.length], [2, extra.length]),
  ]);
  if (kind === LOCAL) return Buffer.concat([pack([4, LOCAL.signature]), common, name, extra]);
  const attributes = pack([2, 0], [4, 0], [2, 0], [2, mode], narrow(offset));
  return Buffer.concat([pack([4, CENTRAL.signature], [2, MADE_ON_UNIX | version]), common, attributes, name, extra]);
}

/** Every entry has one date and one of two modes, so that the same files give the same bytes. */
export class ZipWriter implements Sink {
  private readonly entries: Written[] = [];
  private position = 0;

  constructor(private readonly descriptor: number) {}

  async file(name: string, { size, content, executable, stored }: NewFile): Promise<void> {
    const method = stored || size === 0 ? STORED : DEFLATED;
    const entry = this.begin({ name, method, size, crc: 0, compressedSize: 0, mode: executable ? 0o100755 : 0o100644 });
    const start = this.position;
    const blocks = method === DEFLATED ? new Blocks(this.compressor()) : undefined;
    for await (const chunk of content) {
      entry.crc = crc32(chunk, entry.crc);
      if (blocks) blocks.write(chunk);
      else this.append(chunk);
    }
    blocks?.end();
    entry.compressedSize = this.position - start;
    this.writeAt(entry.offset, header(entry, LOCAL));
  }

  /** An entry of another archive, from its bytes as they are there. */
  async copy(entry: ZipEntry, compressed: Content): Promise<void> {
    this.begin({ ...entry, mode: isExecutable(entry) ? 0o100755 : 0o100644 });
    for await (const chunk of compressed) this.append(chunk);
  }

  text(name: string, text: string | Buffer): Promise<void> {
    return this.file(name, fileOfBytes(text));
  }

  link(name: string, target: string): void {
    this.small(name, Buffer.from(target), 0o120777);
  }

  folder(name: string): void {
    this.small(`${name}/`, Buffer.alloc(0), 0o040755);
  }

  finish(): void {
    const [start, total] = [this.position, this.entries.length];
    for (const entry of this.entries) this.append(header(entry, CENTRAL));
    const [end, length] = [this.position, this.position - start];
    if (total >= 0xffff || end >= NEEDS_ZIP64) {
      this.append(pack([4, END64.signature], [8, END64.length - 12], [2, MADE_ON_UNIX | 45], [2, 45], [8, 0]));
      this.append(pack([8, total], [8, total], [8, length], [8, start]));
      this.append(pack([4, END64_LOCATOR.signature], [4, 0], [8, end], [4, 1]));
    }
    const count: Field = [2, Math.min(total, 0xffff)];
    this.append(pack([4, END.signature], [4, 0], count, count, [4, length], [4, Math.min(start, NEEDS_ZIP64)], [2, 0]));
  }

  /** Most files are one block, and a streaming compressor costs more to set up than they do to compress. */
  private compressor(): ConstructorParameters<typeof Blocks>[0] {
    let stream: Deflate | undefined;
    return {
      push: (block, isLast) => {
        if (isLast && !stream) return this.append(deflateSync(block));
        stream ??= new Deflate((data) => this.append(data));
        stream.push(block, isLast);
      },
    };
  }

  private small(name: string, bytes: Buffer, mode: number): void {
    this.begin({ name, method: STORED, crc: crc32(bytes), size: bytes.length, compressedSize: bytes.length, mode });
    this.append(bytes);
  }

  private begin(facts: Omit<Written, "offset">): Written {
    const entry = { ...facts, offset: this.position };
    this.entries.push(entry);
    this.append(header(entry, LOCAL));
    return entry;
  }

  private append(bytes: Uint8Array): void {
    this.writeAt(this.position, bytes);
    this.position += bytes.length;
  }

  private writeAt(position: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; )
      done += writeSync(this.descriptor, bytes, done, bytes.length - done, position + done);
  }
}
