import { closeSync, fchmodSync, fstatSync, mkdirSync, openSync, symlinkSync, unlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { attempt, errorCode } from "../system";

export type Content = AsyncIterable<Buffer> | Iterable<Buffer>;

export interface NewFile {
  size: number;
  content: Content;
  executable?: boolean;
  /** In a folder, the permissions that it gets whatever the umask. */
  granted?: number;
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

/** Adds permissions to an open file, where its file system has any. */
export function grant(descriptor: number, permissions: number): void {
  const { mode } = fstatSync(descriptor);
  if (process.platform !== "win32" && (mode & permissions) !== permissions)
    attempt(() => fchmodSync(descriptor, (mode & 0o777) | permissions));
}

export class FolderSink implements Sink {
  private readonly made = new Set<string>();

  constructor(private readonly root: string) {}

  async file(name: string, { content, executable, granted }: NewFile): Promise<void> {
    const descriptor = createFile(this.placeFor(name), executable ? 0o777 : 0o666);
    try {
      if (granted) grant(descriptor, granted);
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
