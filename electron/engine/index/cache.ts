import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import envPaths from "env-paths";
import { temporaryBeside } from "../system/files";

/** Part of every path, so that releases with different layouts can share one cache folder. */
const LAYOUT = "v1";
const DIGEST_BYTES = 32;

type Shelf = "http" | "metadata";

function digest(content: string | Buffer): Buffer {
  return createHash("sha256").update(content).digest();
}

function attempt<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}

/**
 * Small entries on disk. One that is damaged, or cannot be read or written, is simply a miss.
 * The calls are synchronous because, for thousands of tiny files, promises cost more than the disk does.
 */
export class DiskCache {
  readonly root: string;
  private readonly made = new Set<Shelf>();

  constructor(folder = process.env.UNKNOT_CACHE_DIR || envPaths("unknot", { suffix: "" }).cache) {
    this.root = path.resolve(folder, LAYOUT);
  }

  read(shelf: Shelf, key: string): Buffer | undefined {
    const stored = attempt(() => readFileSync(this.pathOf(shelf, key)));
    const content = stored?.subarray(DIGEST_BYTES);
    return content && stored?.subarray(0, DIGEST_BYTES).equals(digest(content)) ? content : undefined;
  }

  write(shelf: Shelf, key: string, content: Buffer): void {
    const file = this.pathOf(shelf, key);
    const temporary = temporaryBeside(file);
    try {
      if (!this.made.has(shelf)) mkdirSync(path.dirname(file), { recursive: true });
      this.made.add(shelf);
      writeFileSync(temporary, Buffer.concat([digest(content), content]));
      renameSync(temporary, file);
    } catch {
      this.made.delete(shelf);
      attempt(() => rmSync(temporary));
    }
  }

  remove(shelf: Shelf, key: string): void {
    attempt(() => rmSync(this.pathOf(shelf, key)));
  }

  private pathOf(shelf: Shelf, key: string): string {
    return path.join(this.root, shelf, digest(key).toString("hex"));
  }
}
