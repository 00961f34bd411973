import { closeSync, mkdirSync, openSync, symlinkSync, unlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { errorCode } from "../system";

export type Content = AsyncIterable<Buffer> | Iterable<Buffer>;

export interface NewFile {
  size: number;
  content: Content;
  executable?: boolean;
  /** It is not worth compressing. */
  stored?: boolean;
}

/** Where files are written, one at a time: a folder or an archive. Names are relative, with forward slashes. */
export interface Sink {
  file(name: string, file: NewFile): Promise<void>;
  link(name: string, target: string): void;
  /** Only for one that holds nothing. */
  folder(name: string): void;
}

export function fileOfBytes(text: string | Buffer, executable?: boolean): NewFile {
  const bytes = typeof text === "string" ? Buffer.from(text) : text;
  return { size: bytes.length, content: [bytes], executable };
}

/** A file that is there already is replaced, and not written through: it may be a link into the cache. */
function createFile(location: string, mode: number): number {
  try {
    return openSync(location, "wx", mode);
  } catch (error) {
    if (errorCode(error) !== "EEXIST") throw error;
    unlinkSync(location);
    return openSync(location, "wx", mode);
  }
}

export class FolderSink implements Sink {
  private readonly made = new Set<string>();

  constructor(private readonly root: string) {}

  async file(name: string, { content, executable }: NewFile): Promise<void> {
    const descriptor = createFile(this.placeFor(name), executable ? 0o777 : 0o666);
    try {
      for await (const chunk of content) writeFileSync(descriptor, chunk);
    } finally {
      closeSync(descriptor);
    }
  }

  link(name: string, target: string): void {
    symlinkSync(target, this.placeFor(name));
  }

  folder(name: string): void {
    mkdirSync(path.join(this.root, name), { recursive: true });
  }

  private placeFor(name: string): string {
    const location = path.join(this.root, name);
    const folder = path.dirname(location);
    if (!this.made.has(folder)) mkdirSync(folder, { recursive: true });
    this.made.add(folder);
    return location;
  }
}
