import { createHash } from "node:crypto";
import { closeSync, mkdirSync, openSync, writeFileSync } from "node:fs";
import path from "node:path";
import { compareText } from "../../../shared/text";
import { type ByteSource, MAX_ENTRY_IN_MEMORY, readEntry, streamEntry } from "../archive/zip";
import type { Environment } from "../python/environment";
import { pauseIfDue } from "../system/tasks";
import { toStored } from "../transaction/store";
import { placementsOf } from "./layout";
import { formatRecord, matchesRecord, type RecordRow, recordHashing } from "./record";
import { entryPointScript, type ScriptHost, withShebang } from "./scripts";
import type { Wheel, WheelItem } from "./wheel";

type Content = AsyncIterable<Buffer> | Iterable<Buffer>;

/** A wheel unpacked into a folder that stands for the environment's root. Nothing outside that is touched. */
export class StagedWheel {
  /** By destination. */
  readonly rows = new Map<string, RecordRow>();
  /** Files whose content is not what the wheel's own RECORD says. */
  readonly misrecorded: string[] = [];
  readonly infoPath: string;
  private readonly site: string;
  private readonly madeFolders = new Set<string>();

  constructor(
    readonly wheel: Wheel,
    readonly mirror: string,
    private readonly environment: Environment,
    private readonly signal?: AbortSignal,
  ) {
    this.site = environment.folders[wheel.rootScheme];
    this.infoPath = path.join(this.site, wheel.distInfo);
  }

  /** `records` are more files for the .dist-info, by name. */
  async unpack(source: ByteSource, host: ScriptHost, records: Record<string, string>): Promise<void> {
    for (const { destination, item, entryPoint } of placementsOf(this.wheel, this.environment)) {
      if (item) await this.unpackItem(source, item, destination, host);
      else await this.write(destination, [await entryPointScript(entryPoint, host)], true);
    }
    for (const [name, text] of Object.entries(records))
      await this.write(path.join(this.infoPath, name), [Buffer.from(text)]);
  }

  stagedPath(destination: string): string {
    return path.join(this.mirror, toStored(this.environment.store.root, destination));
  }

  /** For a file that may be written again, as bytecode is. */
  listWithoutHash(destination: string): void {
    this.rows.set(destination, { path: this.recordPath(destination), hash: "", size: "" });
  }

  writeRecord(): void {
    const file = path.join(this.infoPath, "RECORD");
    this.listWithoutHash(file);
    const rows = [...this.rows.values()].sort((a, b) => compareText(a.path, b.path));
    writeFileSync(this.stagedPath(file), formatRecord(rows));
  }

  private recordPath(destination: string): string {
    return path.relative(this.site, destination).split(path.sep).join("/");
  }

  private async unpackItem(
    source: ByteSource,
    { entry, scheme }: WheelItem,
    destination: string,
    host: ScriptHost,
  ): Promise<void> {
    const recorded = this.wheel.recordedHashes.get(entry.name) ?? "";
    const isScript = scheme === "scripts" && entry.size <= MAX_ENTRY_IN_MEMORY;
    // The usual hash is the one that our own RECORD needs, and is not worked out twice.
    const apart = isScript || !recorded.startsWith("sha256=") ? recordHashing(recorded) : undefined;
    async function* content(): AsyncGenerator<Buffer> {
      for await (const chunk of isScript ? [await readEntry(source, entry)] : streamEntry(source, entry)) {
        apart?.update(chunk);
        yield isScript ? withShebang(chunk, host) : chunk;
      }
    }
    const sha256 = await this.write(destination, content(), scheme === "scripts" || (entry.mode & 0o111) !== 0);
    const actual = apart ? apart.digest("base64url") : recorded.startsWith("sha256=") ? sha256 : undefined;
    if (actual !== undefined && !matchesRecord(actual, recorded)) this.misrecorded.push(entry.name);
  }

  private async write(destination: string, content: Content, executable = false): Promise<string> {
    const staged = this.stagedPath(destination);
    const folder = path.dirname(staged);
    if (!this.madeFolders.has(folder)) mkdirSync(folder, { recursive: true });
    this.madeFolders.add(folder);
    const hash = createHash("sha256");
    let size = 0;
    const descriptor = openSync(staged, "w", executable ? 0o777 : 0o666);
    try {
      for await (const chunk of content) {
        hash.update(chunk);
        size += chunk.length;
        writeFileSync(descriptor, chunk);
        await pauseIfDue();
        this.signal?.throwIfAborted();
      }
    } finally {
      closeSync(descriptor);
    }
    const digest = hash.digest("base64url");
    this.rows.set(destination, { path: this.recordPath(destination), hash: `sha256=${digest}`, size: String(size) });
    return digest;
  }
}
