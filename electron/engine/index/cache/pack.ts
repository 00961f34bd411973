// A pack is one file that holds many cache entries, and never changes:
//   entries   each is its key, a line feed and its content
//   table     a row of four 32-bit numbers for each, sorted by the first: key's hash, offset, length, entry's CRC
//   count     the number of rows
import { closeSync, fstatSync, openSync, readSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { firstWhere } from "../../../../shared/collections";
import { crc32 } from "../../archive";
import { attempt, temporaryBeside } from "../../system";

const ROW_BYTES = 16;
const WRITE_EVERY_BYTES = 2 ** 20;

export type PackEntry = { key: string; content: Buffer };

export class Pack {
  private constructor(
    readonly file: string,
    private readonly descriptor: number,
    readonly size: number,
    private readonly table: DataView,
  ) {}

  /** Undefined if it cannot be opened. One that is damaged has fewer entries, or none. */
  static open(file: string): Pack | undefined {
    const descriptor = attempt(() => openSync(file, "r"));
    if (descriptor === undefined) return undefined;
    const { size } = fstatSync(descriptor);
    const length = (attempt(() => readAt(descriptor, size - 4, 4).readUInt32LE()) ?? 0) * ROW_BYTES;
    const table = length + 4 <= size ? attempt(() => readAt(descriptor, size - 4 - length, length)) : undefined;
    const rows = table?.length === length ? table : Buffer.alloc(0);
    return new Pack(file, descriptor, size, new DataView(rows.buffer, rows.byteOffset, rows.length));
  }

  /** The file appears whole, or not at all. */
  static write(file: string, entries: Iterable<PackEntry>): void {
    const temporary = temporaryBeside(file);
    const descriptor = openSync(temporary, "w");
    try {
      try {
        writeEntries(descriptor, entries);
      } finally {
        closeSync(descriptor);
      }
      renameSync(temporary, file);
    } catch (error) {
      rmSync(temporary, { force: true });
      throw error;
    }
  }

  read(key: string): Buffer | undefined {
    const { table } = this;
    const hash = hashOf(key);
    const hashAt = (row: number): number => table.getUint32(row * ROW_BYTES, true);
    const first = firstWhere(this.count, (row) => hashAt(row) >= hash);
    for (let row = first; row < this.count && hashAt(row) === hash; row++) {
      const entry = this.entryAt(row);
      if (entry?.key === key) return entry.content;
    }
    return undefined;
  }

  *entries(): Generator<PackEntry> {
    for (let row = 0; row < this.count; row++) {
      const entry = this.entryAt(row);
      if (entry) yield entry;
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private get count(): number {
    return this.table.byteLength / ROW_BYTES;
  }

  private entryAt(row: number): PackEntry | undefined {
    const offset = this.table.getUint32(row * ROW_BYTES + 4, true);
    const length = this.table.getUint32(row * ROW_BYTES + 8, true);
    const bytes = offset + length <= this.size ? attempt(() => readAt(this.descriptor, offset, length)) : undefined;
    if (!bytes || crc32(bytes) !== this.table.getInt32(row * ROW_BYTES + 12, true)) return undefined;
    const newline = bytes.indexOf(0x0a);
    return newline < 0 ? undefined : { key: bytes.toString("utf8", 0, newline), content: bytes.subarray(newline + 1) };
  }
}

/** FNV-1a. Keys with one hash are told apart by their text. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
  return hash >>> 0;
}

function readAt(descriptor: number, offset: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  const read = readSync(descriptor, bytes, 0, length, offset);
  return read === length ? bytes : bytes.subarray(0, read);
}

function writeEntries(descriptor: number, entries: Iterable<PackEntry>): void {
  const rows: { hash: number; offset: number; length: number; crc: number }[] = [];
  const unwritten: Buffer[] = [];
  let [offset, written] = [0, 0];
  for (const { key, content } of entries) {
    const head = Buffer.from(`${key}\n`);
    const length = head.length + content.length;
    rows.push({ hash: hashOf(key), offset, length, crc: crc32(content, crc32(head)) });
    unwritten.push(head, content);
    offset += length;
    if (offset - written < WRITE_EVERY_BYTES) continue;
    writeFileSync(descriptor, Buffer.concat(unwritten.splice(0)));
    written = offset;
  }
  const table = Buffer.alloc(rows.length * ROW_BYTES + 4);
  let at = 0;
  for (const row of rows.sort((a, b) => a.hash - b.hash)) {
    for (const field of [row.hash, row.offset, row.length, row.crc >>> 0]) at = table.writeUInt32LE(field, at);
  }
  table.writeUInt32LE(rows.length, at);
  writeFileSync(descriptor, Buffer.concat([...unwritten, table]));
}
