import { createHash } from "node:crypto";
import path from "node:path";
import { compareText } from "../../../../shared/text";
import {
  type ByteSource,
  FolderSink,
  fileOfBytes,
  isExecutable,
  MAX_ENTRY_IN_MEMORY,
  type NewFile,
  readEntry,
  type Sink,
  streamEntry,
} from "../../archive";
import { formatRecord, matchesRecord, type RecordRow, recordHashing } from "../../environments";
import { pauseIfDue, relativeName } from "../../system";
import { toStored } from "../../transaction";
import { GRANTED, type Placing } from "../unpacked/entries";
import { type Layout, type Placement, placementsOf } from "./layout";
import { entryPointScript, type ScriptHost, withShebang } from "./scripts";
import type { Wheel, WheelItem } from "./wheel";

/** A wheel unpacked into something that stands for the environment's root. */
export class UnpackedWheel {
  /** By destination. */
  readonly rows = new Map<string, RecordRow>();
  /** Files whose content is not what the wheel's own RECORD says. */
  readonly misrecorded: string[] = [];
  readonly infoPath: string;
  private readonly site: string;

  constructor(
    readonly wheel: Wheel,
    private readonly sink: Pick<Sink, "file">,
    protected readonly environment: Layout,
    private readonly signal?: AbortSignal,
  ) {
    this.site = environment.folders[wheel.rootScheme];
    this.infoPath = path.join(this.site, wheel.distInfo);
  }

  /** `records` are more files for the .dist-info, by name. */
  async unpack(source: ByteSource, host: ScriptHost, records: Record<string, string>): Promise<void> {
    const uncached = await this.placeCached(placementsOf(this.wheel, this.environment));
    for (const { destination, item, entryPoint } of uncached) {
      if (item) await this.unpackItem(source, item, destination, host);
      else {
        const script = fileOfBytes(await entryPointScript(entryPoint, host), true);
        await this.write(destination, { ...script, granted: GRANTED.entryPoint });
      }
    }
    for (const [name, text] of Object.entries(records))
      await this.write(path.join(this.infoPath, name), fileOfBytes(text));
  }

  /** For a file that may be written again, as bytecode is. */
  listWithoutHash(destination: string): void {
    this.rows.set(destination, { path: relativeName(this.site, destination), hash: "", size: "" });
  }

  writeRecord(): Promise<void> {
    const file = path.join(this.infoPath, "RECORD");
    this.listWithoutHash(file);
    const rows = [...this.rows.values()].sort((a, b) => compareText(a.path, b.path));
    return this.sink.file(toStored(this.environment.store.root, file), fileOfBytes(formatRecord(rows)));
  }

  /** Places the files that a cache has, and returns the rest. Only a `StagedWheel` has a cache. */
  protected async placeCached(placements: Placement[]): Promise<Placement[]> {
    return placements;
  }

  protected list(destination: string, sha256: string, size: number): void {
    const row = { path: relativeName(this.site, destination), hash: `sha256=${sha256}`, size: String(size) };
    this.rows.set(destination, row);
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
      for await (const chunk of streamEntry(source, entry)) {
        apart?.update(chunk);
        yield chunk;
      }
    }
    const script = isScript ? await readEntry(source, entry) : undefined;
    if (script) apart?.update(script);
    const file = script ? fileOfBytes(withShebang(script, host)) : { size: entry.size, content: content() };
    const executable = scheme === "scripts" || isExecutable(entry);
    const sha256 = await this.write(destination, { ...file, executable, granted: executable ? GRANTED.executable : 0 });
    const actual = apart ? apart.digest("base64url") : recorded.startsWith("sha256=") ? sha256 : undefined;
    if (actual !== undefined && !matchesRecord(actual, recorded)) this.misrecorded.push(entry.name);
  }

  private async write(destination: string, file: NewFile): Promise<string> {
    const digest = await writeHashed(this.sink, toStored(this.environment.store.root, destination), file, this.signal);
    this.list(destination, digest, file.size);
    return digest;
  }
}

/** Links or copies files from the unpacked cache. It gives each one's sha256, or null if it was not placed. */
export type PlaceFromCache = (files: Placing["files"]) => Promise<(string | null)[]>;

/** A wheel unpacked into a staging folder of its own. Nothing outside that is touched. */
export class StagedWheel extends UnpackedWheel {
  constructor(
    wheel: Wheel,
    readonly mirror: string,
    environment: Layout,
    signal: AbortSignal,
    private readonly fromCache: PlaceFromCache,
  ) {
    super(wheel, new FolderSink(mirror), environment, signal);
  }

  stagedPath(destination: string): string {
    return this.mirror + path.sep + toStored(this.environment.store.root, destination).replaceAll("/", path.sep);
  }

  protected override async placeCached(placements: Placement[]): Promise<Placement[]> {
    const recorded = ({ entry }: WheelItem): string => this.wheel.recordedHashes.get(entry.name) ?? "";
    const plain = placements.filter(
      (each): each is Placement & { item: WheelItem } =>
        each.item !== undefined && each.item.scheme !== "scripts" && recorded(each.item).startsWith("sha256="),
    );
    const files = plain.map(({ item, destination }) => ({
      offset: item.entry.offset,
      destination: this.stagedPath(destination),
    }));
    const digests = await this.fromCache(files);
    plain.forEach(({ item, destination }, i) => {
      const sha256 = digests[i];
      // A file whose hash differs from the RECORD's is unpacked from the wheel again, and checked there.
      if (sha256 && matchesRecord(sha256, recorded(item))) this.list(destination, sha256, item.entry.size);
    });
    return placements.filter(({ destination }) => !this.rows.has(destination));
  }
}

/** Returns the sha256 as a RECORD has it. */
export async function writeHashed(
  sink: Pick<Sink, "file">,
  name: string,
  file: NewFile,
  signal?: AbortSignal,
): Promise<string> {
  const hash = createHash("sha256");
  async function* content(): AsyncGenerator<Buffer> {
    for await (const chunk of file.content) {
      hash.update(chunk);
      yield chunk;
      await pauseIfDue();
      signal?.throwIfAborted();
    }
  }
  await sink.file(name, { ...file, content: content() });
  return hash.digest("base64url");
}
