import { existsSync, rmSync, statSync } from "node:fs";
import path from "node:path";
import { getOrCreate } from "../../../../shared/collections";
import type { DiskCache, StoredWheel } from "../../index";
import { attempt, pauseIfDue, ThreadPool, temporaryBeside } from "../../system";
import type { Placing } from "./entries";
import { type Answer, carryOut, type Task } from "./tasks";

/** A smaller wheel is unpacked about as fast as its files could be linked. */
const WORTH_KEEPING_BYTES = 64 * 1024;
/** Beyond this, the disk is the limit. */
const MAX_THREADS = 4;

/** The modes of the files depend on it. Reading it clears it for a moment, so that is done before any thread writes. */
const UMASK = process.umask().toString(8);

/** The wheels that are kept unpacked, as one install uses them. */
export class UnpackedCache {
  private readonly pool = new ThreadPool<Task, Answer>(path.join(__dirname, "unpack-thread.js"), MAX_THREADS);
  private readonly unpacking = new Map<string, Promise<unknown>>();

  constructor(private readonly cache: DiskCache) {}

  /** Says that wheels of these sizes are on their way. */
  expect(sizes: readonly (number | undefined)[]): void {
    if (sizes.some((size = 0) => size >= WORTH_KEEPING_BYTES)) this.pool.start();
  }

  /** Starts unpacking it, unless that has been done or is not worth doing. */
  prepare(
    { path: wheel, sha256 }: StoredWheel,
    signal?: AbortSignal,
  ): { folder: string; ready: Promise<unknown> } | undefined {
    const size = attempt(() => statSync(wheel).size) ?? 0;
    if (size < WORTH_KEEPING_BYTES) return undefined;
    const folder = path.join(this.cache.folderOf("unpacked"), `${sha256}-${UMASK}`);
    const ready = getOrCreate(this.unpacking, folder, async () => {
      if (existsSync(folder)) return;
      const temporary = temporaryBeside(folder);
      await this.run({ kind: "unpack", wheel, folder, temporary }, size, signal);
      attempt(() => rmSync(temporary, { recursive: true, force: true }));
    });
    return { folder, ready };
  }

  /** The sha256 of each file that it has placed. The others have to come from the wheel. */
  async place(wheel: StoredWheel, placing: Omit<Placing, "folder">, signal: AbortSignal): Promise<(string | null)[]> {
    const kept = this.prepare(wheel, signal);
    if (!kept) return [];
    const stop = (): unknown => this.pool.stop();
    signal.addEventListener("abort", stop);
    try {
      await kept.ready;
      signal.throwIfAborted();
      const digests = await this.run({ kind: "place", folder: kept.folder, ...placing }, placing.files.length);
      signal.throwIfAborted();
      return digests ?? [];
    } finally {
      signal.removeEventListener("abort", stop);
    }
  }

  close(): Promise<void> {
    return this.pool.stop();
  }

  private run(task: Task, weight: number, signal?: AbortSignal): Promise<Answer> {
    if (this.pool.start()) return this.pool.run(task, weight);
    return carryOut(task, () => {
      signal?.throwIfAborted();
      return pauseIfDue();
    });
  }
}
