import { type FileHandle, mkdir, open, rm } from "node:fs/promises";
import path from "node:path";
import { UnknotError } from "../../../../shared/errors";
import type { WheelFile } from "../../../../shared/model";
import { formatBytes } from "../../../../shared/text";
import { HashCheck, renamePatiently, temporaryBeside } from "../../system";
import { rangeOf } from "../http/body";
import { AttemptFailed, cutShort, NetworkError } from "../http/failures";
import type { HttpResponse } from "../http/http";

/** The largest real wheels have about 4 GB. */
const MAX_FILE_BYTES = 20e9;
/** Bytes are written in batches, since a write for each packet would take longer than the download. */
const BATCH_BYTES = 2 ** 20;

export function requireWithinLimit({ filename }: WheelFile, size: number): void {
  if (size > MAX_FILE_BYTES)
    throw new UnknotError(`${filename} is larger than the limit of ${formatBytes(MAX_FILE_BYTES)}`);
}

/** One file on its way into the store, hashed as it comes. It outlasts an attempt, so that the next can ask for the rest. */
export class Download {
  /** Whether a server has been asked for the rest. */
  wasResumed = false;
  private readonly temporary: string;
  private output?: FileHandle;
  private check: HashCheck;
  private size = 0;
  private furthest = 0;
  /** What the server said of the whole file. */
  private whole: { size?: number; etag?: string; modified?: string } = {};

  /** `placeOf` gives the path for a sha256. */
  constructor(
    private readonly file: WheelFile,
    private readonly placeOf: (sha256: string) => string,
  ) {
    this.temporary = temporaryBeside(placeOf("download"));
    this.check = new HashCheck(file.filename, file.hashes);
  }

  /** The headers that ask for what is missing, if a part is here. */
  rest = (): Record<string, string> | undefined => {
    if (this.size === 0) return undefined;
    this.wasResumed = true;
    const { etag, modified } = this.whole;
    const validator = etag?.startsWith('"') ? etag : modified;
    return { range: `bytes=${this.size}-`, ...(validator && { "if-range": validator }) };
  };

  /** Takes the whole file or its rest, and returns the sha256 under which it is saved. */
  async receive(response: HttpResponse): Promise<string> {
    const { url, status, headers, body } = response;
    if (status !== 206) {
      await this.discard();
      const size = Number(headers["content-length"]) || undefined;
      this.whole = { size, etag: headers.etag, modified: headers["last-modified"] };
    } else {
      const { start = this.size, size = this.whole.size } = rangeOf(response);
      if (
        start !== this.size ||
        size !== (this.whole.size ?? size) ||
        (headers.etag ?? this.whole.etag) !== this.whole.etag
      )
        throw new NetworkError(url, "the server sent another part than was asked for");
      this.whole.size = size;
    }
    try {
      await this.append(body);
      // With no length, an answer that is cut looks like one that is complete.
      const isOpenEnded = headers["transfer-encoding"] === undefined;
      if (this.size < (this.whole.size ?? (isOpenEnded ? this.file.size : 0) ?? 0)) throw cutShort(url);
    } catch (error) {
      if (!(error instanceof AttemptFailed) || this.size <= this.furthest) throw error;
      this.furthest = this.size;
      throw new AttemptFailed(error.error, 0);
    }
    return this.finish();
  }

  async append(body: AsyncIterable<Buffer>): Promise<void> {
    await mkdir(path.dirname(this.temporary), { recursive: true });
    this.output ??= await open(this.temporary, "a");
    const { output } = this;
    const batch: Buffer[] = [];
    let written = this.size;
    const write = (): Promise<void> => {
      written = this.size;
      return output.appendFile(Buffer.concat(batch.splice(0)));
    };
    try {
      for await (const chunk of body) {
        this.size += chunk.length;
        requireWithinLimit(this.file, this.size);
        this.check.update(chunk);
        batch.push(chunk);
        if (this.size - written >= BATCH_BYTES) await write();
      }
    } finally {
      await write();
    }
  }

  async finish(): Promise<string> {
    await this.output?.close();
    const sha256 = this.check.finish();
    await renamePatiently(this.temporary, this.placeOf(sha256));
    this.output = undefined;
    return sha256;
  }

  /** Removes what has come, unless it is finished. */
  async discard(): Promise<void> {
    if (!this.output) return;
    await this.output.close();
    await rm(this.temporary, { force: true });
    this.output = undefined;
    this.size = 0;
    this.check = new HashCheck(this.file.filename, this.file.hashes);
  }
}
