import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import envPaths from "env-paths";
import { attempt, temporaryBeside } from "../system/files";

/** Part of every path, so that releases with different layouts can share one cache folder. */
const LAYOUT = "v1";
const DIGEST_BYTES = 32;
const MAX_UNWRITTEN_BYTES = 16 * 2 ** 20;

type Shelf = "http" | "metadata";

function digest(content: string | Buffer): Buffer {
  return createHash("sha256").update(content).digest();
}

/**
 * Small entries on disk. One that is damaged, or cannot be read or written, is simply a miss.
 * The calls are synchronous because, for thousands of tiny files, promises cost more than the disk does.
 */
export class DiskCache {
  readonly root: string;
  /** By path. Writing waits for `flush`, so that the first answer does not wait for the disk. */
  private readonly unwritten = new Map<string, Buffer>();
  private unwrittenBytes = 0;

  constructor(folder = process.env.UNKNOT_CACHE_DIR || envPaths("unknot", { suffix: "" }).cache) {
    this.root = path.resolve(folder, LAYOUT);
  }

  read(shelf: Shelf, key: string): Buffer | undefined {
    const file = this.pathOf(shelf, key);
    if (this.unwritten.has(file)) return this.unwritten.get(file);
    // A miss is the usual case with an empty cache, and an exception costs more than a look.
    const stored = attempt(() => existsSync(file) && readFileSync(file)) || undefined;
    const content = stored?.subarray(DIGEST_BYTES);
    return content && stored?.subarray(0, DIGEST_BYTES).equals(digest(content)) ? content : undefined;
  }

  write(shelf: Shelf, key: string, content: Buffer): void {
    this.unwritten.set(this.pathOf(shelf, key), content);
    this.unwrittenBytes += content.length;
    if (this.unwrittenBytes > MAX_UNWRITTEN_BYTES) this.flush();
  }

  flush(): void {
    for (const folder of new Set([...this.unwritten.keys()].map((file) => path.dirname(file))))
      attempt(() => mkdirSync(folder, { recursive: true }));
    for (const [file, content] of this.unwritten) {
      const temporary = temporaryBeside(file);
      try {
        writeFileSync(temporary, Buffer.concat([digest(content), content]));
        renameSync(temporary, file);
      } catch {
        attempt(() => rmSync(temporary));
      }
    }
    this.unwritten.clear();
    this.unwrittenBytes = 0;
  }

  remove(shelf: Shelf, key: string): void {
    const file = this.pathOf(shelf, key);
    this.unwritten.delete(file);
    attempt(() => rmSync(file));
  }

  private pathOf(shelf: Shelf, key: string): string {
    return path.join(this.root, shelf, digest(key).toString("hex"));
  }
}
