import { createHash } from "node:crypto";
import { readFile, rm } from "node:fs/promises";
import path from "node:path";
import envPaths from "env-paths";
import pLimit from "p-limit";
import { writeAtomically } from "../system/files";

/** Part of every path, so that releases with different layouts can share one cache folder. */
const LAYOUT = "v1";
const DIGEST_BYTES = 32;

type Shelf = "http" | "metadata";

function digest(content: string | Buffer): Buffer {
  return createHash("sha256").update(content).digest();
}

/** Small entries on disk. One that is damaged, or cannot be read or written, is simply a miss. */
export class DiskCache {
  readonly root: string;
  /** macOS allows a process only 256 open files by default. */
  private readonly limit = pLimit(32);

  constructor(folder = process.env.UNKNOT_CACHE_DIR || envPaths("unknot", { suffix: "" }).cache) {
    this.root = path.resolve(folder, LAYOUT);
  }

  async read(shelf: Shelf, key: string): Promise<Buffer | undefined> {
    const stored = await this.limit(() => readFile(this.pathOf(shelf, key))).catch(() => undefined);
    const content = stored?.subarray(DIGEST_BYTES);
    return content && stored?.subarray(0, DIGEST_BYTES).equals(digest(content)) ? content : undefined;
  }

  async write(shelf: Shelf, key: string, content: Buffer): Promise<void> {
    const stored = Buffer.concat([digest(content), content]);
    await this.limit(() => writeAtomically(this.pathOf(shelf, key), stored)).catch(() => {});
  }

  async remove(shelf: Shelf, key: string): Promise<void> {
    await rm(this.pathOf(shelf, key), { force: true }).catch(() => {});
  }

  private pathOf(shelf: Shelf, key: string): string {
    return path.join(this.root, shelf, digest(key).toString("hex"));
  }
}
