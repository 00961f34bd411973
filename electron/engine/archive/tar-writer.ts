import { writeFileSync } from "node:fs";
import { Gzip } from "fflate";
import { Header, type HeaderData, Pax } from "tar";
import { Blocks } from "./blocks";
import type { NewFile, Sink } from "./sink";

const RECORD_BYTES = 512;
const DATE = new Date(Date.UTC(2000, 0, 1));

/** A .tar.gz whose entries have one date and no owner, so that the same files give the same bytes. */
export class TarWriter implements Sink {
  private readonly blocks: Blocks;

  constructor(descriptor: number) {
    this.blocks = new Blocks(new Gzip({ mtime: 0 }, (data) => writeFileSync(descriptor, data)));
  }

  async file(name: string, { size, content, executable }: NewFile): Promise<void> {
    this.header({ path: name, type: "File", size, mode: executable ? 0o755 : 0o644 });
    for await (const chunk of content) this.blocks.write(chunk);
    this.blocks.write(Buffer.alloc((RECORD_BYTES - (size % RECORD_BYTES)) % RECORD_BYTES));
  }

  link(name: string, target: string): void {
    this.header({ path: name, type: "SymbolicLink", linkpath: target, size: 0, mode: 0o777 });
  }

  folder(name: string): void {
    this.header({ path: `${name}/`, type: "Directory", size: 0, mode: 0o755 });
  }

  finish(): void {
    this.blocks.write(Buffer.alloc(2 * RECORD_BYTES));
    this.blocks.end();
  }

  private header(data: HeaderData): void {
    const block = Buffer.alloc(RECORD_BYTES);
    const { path, linkpath, size } = data;
    if (new Header({ ...data, uid: 0, gid: 0, mtime: DATE }).encode(block))
      this.blocks.write(new Pax({ path, linkpath, size, mtime: DATE }).encode());
    this.blocks.write(block);
  }
}
