import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, rmSync } from "node:fs";
import path from "node:path";
import envPaths from "env-paths";
import { attempt } from "../../system";
import { Pack, type PackEntry } from "./pack";

/** The folders of the cache, with what each holds. */
export const CACHE_PARTS = {
  packs: "pages and metadata",
  wheels: "wheels and source archives",
  unpacked: "unpacked wheels",
  checkouts: "repositories",
  advisories: "advisories",
  logs: "build logs",
  http: "an earlier release's pages",
  metadata: "an earlier release's metadata",
};

/** Part of every path, so that releases with different layouts can share one cache folder. */
const LAYOUT = "v1";
const MAX_UNWRITTEN_BYTES = 16 * 2 ** 20;
/** With more packs than this, the newest are merged. */
const MAX_PACKS = 8;
/** No merge takes longer than copying this much. */
const MAX_MERGED_BYTES = 128 * 2 ** 20;
/** Beyond this, the oldest packs go. */
const MAX_TOTAL_BYTES = 2 ** 30;
/** A tombstone: an empty entry, which hides what older packs have under its key. */
const REMOVED = Buffer.alloc(0);

/** The kind of an entry. When a kind's format changes, it gets a new name. */
type EntryKind = "response" | "core-metadata" | "source" | "code-summary" | "broken-with";

export function cacheFolder(named?: string): string {
  return path.resolve(named || process.env.UNKNOT_CACHE_DIR || envPaths("unknot", { suffix: "" }).cache);
}

/**
 * Small entries on disk. One that is damaged, or cannot be read or written, is simply a miss. They are kept in a few
 * packs, since opening thousands of files takes longer than solving, and any number of processes can share those.
 */
export class DiskCache {
  readonly root: string;
  private readonly folder: string;
  /** Writing waits for `flush`, so that the first answer does not wait for the disk. */
  private readonly unwritten = new Map<string, Buffer>();
  private unwrittenBytes = 0;
  private opened?: Pack[];

  constructor(folder?: string) {
    this.root = path.join(cacheFolder(folder), LAYOUT);
    this.folder = this.folderOf("packs");
  }

  folderOf(part: keyof typeof CACHE_PARTS): string {
    return path.join(this.root, part);
  }

  read(kind: EntryKind, name: string): Buffer | undefined {
    const key = keyOf(kind, name);
    let content = this.unwritten.get(key);
    for (const pack of this.packs) content ??= pack.read(key);
    return content?.length ? content : undefined;
  }

  write(kind: EntryKind, name: string, content: Buffer): void {
    this.unwritten.set(keyOf(kind, name), content);
    this.unwrittenBytes += content.length;
    if (this.unwrittenBytes > MAX_UNWRITTEN_BYTES) this.flush();
  }

  remove(kind: EntryKind, name: string): void {
    if (this.read(kind, name)) this.write(kind, name, REMOVED);
  }

  /** It leaves no file open, and the next read sees what other processes have written. */
  flush(): void {
    if (this.unwritten.size > 0) attempt(() => this.writePack());
    this.unwritten.clear();
    this.unwrittenBytes = 0;
    this.closePacks();
  }

  /** The newest first. */
  private get packs(): Pack[] {
    this.opened ??= (attempt(() => readdirSync(this.folder)) ?? [])
      .filter((name) => name.endsWith(".pack"))
      .sort()
      .reverse()
      .flatMap((name) => Pack.open(path.join(this.folder, name)) ?? []);
    return this.opened;
  }

  private closePacks(): void {
    for (const pack of this.opened ?? []) pack.close();
    this.opened = undefined;
  }

  private writePack(): void {
    this.closePacks();
    const { packs } = this;
    const merged = packs.length < MAX_PACKS ? [] : worthMerging(packs, this.unwrittenBytes);
    const serial = (Number.parseInt(path.basename(packs[0]?.file ?? ""), 10) || 0) + 1;
    const fresh = Array.from(this.unwritten, ([key, content]) => ({ key, content }));
    let total = 0;
    const evicted = packs.filter((pack) => {
      total += pack.size;
      return total > MAX_TOTAL_BYTES && !merged.includes(pack);
    });
    mkdirSync(this.folder, { recursive: true });
    Pack.write(
      path.join(this.folder, `${String(serial).padStart(10, "0")}-${randomUUID()}.pack`),
      firstOfEachKey([
        fresh,
        ...merged.map((pack) => pack.entries()),
        ...evicted.map((pack) => sourceEntries(pack, packs)),
      ]),
    );
    this.closePacks();
    for (const { file } of [...merged, ...evicted]) attempt(() => rmSync(file));
  }
}

/** A URL's login and query may be secrets, so such a name is not written down. */
function keyOf(kind: EntryKind, name: string): string {
  return `${kind} ${/^https?:[^?@\n]*$/.test(name) ? name : createHash("sha256").update(name).digest("hex")}`;
}

/** The newest packs, up to one that dwarfs them all: a large pack is not copied for the sake of a few entries. */
function worthMerging(packs: readonly Pack[], freshBytes: number): Pack[] {
  let total = freshBytes;
  const end = packs.findIndex(({ size }) => {
    const dwarfs = size > Math.max(2 * total, 2 ** 20);
    total += size;
    return dwarfs || total > MAX_MERGED_BYTES;
  });
  return end < 0 ? [...packs] : packs.slice(0, end);
}

/** The source entries to rescue from an evicted pack. They lead to builds and checkouts that are still on disk. */
function* sourceEntries(evicted: Pack, newestFirst: readonly Pack[]): Generator<PackEntry> {
  for (const entry of evicted.entries())
    if (entry.key.startsWith("source ") && newestFirst.find((pack) => pack.read(entry.key)) === evicted) yield entry;
}

function* firstOfEachKey(newestFirst: readonly Iterable<PackEntry>[]): Generator<PackEntry> {
  const seen = new Set<string>();
  for (const entries of newestFirst) {
    for (const entry of entries) {
      if (!seen.has(entry.key)) yield entry;
      seen.add(entry.key);
    }
  }
}
