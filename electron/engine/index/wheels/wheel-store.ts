import { createReadStream, existsSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import type { WheelFile } from "../../../../shared/model";
import { readDirectory, withFileSource } from "../../archive";
import { HashCheck, HashMismatch, ifExists, type ListedHashes, requireListed } from "../../system";
import type { DiskCache } from "../cache/cache";
import { NetworkError } from "../http/failures";
import type { HttpResponse } from "../http/http";
import type { Form, HttpCache } from "../http/response-cache";
import { Download, requireWithinLimit } from "./download";

const SHA256 = /^[0-9a-f]{64}$/i;

/** What is kept as the answer is the sha256 under which the file was saved. */
const WHOLE_FILE: Form = { name: "file", headers: {} };

export interface StoredWheel {
  path: string;
  sha256: string;
}

/** Whole wheels and source archives, kept under their sha256. Each is verified on its way in and again on its way out. */
export class WheelStore {
  private readonly folder: string;

  constructor(
    private readonly responses: HttpCache,
    disk: DiskCache,
  ) {
    this.folder = disk.folderOf("wheels");
  }

  async fetch(file: WheelFile, signal: AbortSignal): Promise<StoredWheel> {
    requireWithinLimit(file, file.size ?? 0);
    if (file.url.startsWith("file:")) {
      const local = fileURLToPath(file.url);
      return { path: local, sha256: await new HashCheck(file.filename, file.hashes).ofFile(local) };
    }
    const known = await this.verified(file, file.hashes.sha256);
    if (known) return known;

    // Without a hash to go by, HTTP caching decides whether the copy from last time still holds.
    const earlier = this.responses.load(file.url, WHOLE_FILE);
    if (earlier && !(await this.verified(file, earlier.body.toString()))) this.responses.forget(file.url, WHOLE_FILE);
    return this.save(file, (download) =>
      this.request(file, download, signal, download.rest).catch(async (error: unknown) => {
        // Resuming is a range too, and a server may get it wrong.
        if (!download.wasResumed || !(error instanceof NetworkError || error instanceof HashMismatch)) throw error;
        return this.request(file, download, signal);
      }),
    );
  }

  /** The same, for a file that must also have the hashes that the user lists. */
  async fetchListed(file: WheelFile, listed: ListedHashes, signal: AbortSignal): Promise<StoredWheel> {
    const stored = await this.fetch(file, signal);
    await requireListed(file.filename, stored, listed);
    return stored;
  }

  /** Whether this URL was downloaded whole before. */
  knows(file: WheelFile): boolean {
    return this.responses.load(file.url, WHOLE_FILE)?.found ?? false;
  }

  /** Whether the file seems to be on this machine. Only fetching it verifies that. */
  has(file: WheelFile): boolean {
    const { sha256 = "" } = file.hashes;
    if (file.url.startsWith("file:")) return true;
    return SHA256.test(sha256) ? existsSync(this.locate(sha256.toLowerCase()).path) : this.knows(file);
  }

  /** Keeps a whole wheel that a server sent in answer to a request for a part. Throws if it is no ZIP. */
  async keep(file: WheelFile, response: HttpResponse): Promise<StoredWheel> {
    const stored = await this.save(file, (download) => download.receive(response));
    // A filter that blocks ranges may send a page of its own, which must not be remembered as the wheel.
    await withFileSource(stored.path, readDirectory);
    this.responses.put(file.url, WHOLE_FILE, response, Buffer.from(stored.sha256));
    return stored;
  }

  /** Takes in a wheel that was built here. */
  adopt(wheel: string): Promise<StoredWheel> {
    return this.save({ filename: path.basename(wheel), url: "", hashes: {} }, async (download) => {
      await download.append(createReadStream(wheel));
      return download.finish();
    });
  }

  /** The file with this sha256, if it is here and undamaged. */
  find(sha256: string): Promise<StoredWheel | undefined> {
    return this.verified({ filename: sha256, url: "", hashes: {} }, sha256);
  }

  private locate(sha256: string): StoredWheel {
    return { path: path.join(this.folder, `${sha256}.whl`), sha256 };
  }

  private async verified(file: WheelFile, digest = ""): Promise<StoredWheel | undefined> {
    if (!SHA256.test(digest)) return undefined;
    const stored = this.locate(digest.toLowerCase());
    try {
      const actual = await ifExists(new HashCheck(file.filename, file.hashes).ofFile(stored.path));
      return actual === stored.sha256 ? stored : undefined;
    } catch (error) {
      if (error instanceof HashMismatch) return undefined;
      throw error;
    }
  }

  private async request(
    file: WheelFile,
    download: Download,
    signal: AbortSignal,
    rest?: Form["rest"],
  ): Promise<string> {
    const toBody: Form["toBody"] = async (response) => Buffer.from(await download.receive(response));
    const answer = await this.responses.get(file.url, { ...WHOLE_FILE, toBody, rest }, signal);
    if (!answer.found) throw new NetworkError(file.url, "the server does not have this file");
    return answer.body.toString();
  }

  /** `fill` returns the file's sha256. */
  private async save(file: WheelFile, fill: (download: Download) => Promise<string>): Promise<StoredWheel> {
    const download = new Download(file, (sha256) => this.locate(sha256).path);
    try {
      return this.locate(await fill(download));
    } finally {
      await download.discard();
    }
  }
}
