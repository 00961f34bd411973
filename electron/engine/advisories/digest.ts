// What is kept of a copy of the advisories: a line for each project, which is parsed only when it is asked for.
import { mkdir, readFile } from "node:fs/promises";
import path from "node:path";
import { getOrCreate } from "../../../shared/collections";
import type { AdvisoryData } from "../../../shared/model";
import { crc32 } from "../archive";
import { writeAtomically } from "../system";
import type { Flaw } from "./flaw";

/** Part of the file's name. It goes up whenever records are read or stored in another way. */
export const DIGEST_FORMAT = 1;

interface Head extends Omit<AdvisoryData, "source"> {
  /** For a local copy: its files' sizes and times. */
  stamp?: string;
  /** For a fetched one: the headers that ask whether it has changed. */
  validators?: Record<string, string>;
}

export class Digest {
  private readonly parsed = new Map<string, Flaw[]>();

  constructor(
    readonly head: Head,
    private readonly lines: ReadonlyMap<string, string>,
  ) {}

  /** Undefined if the file is missing or damaged. */
  static async load(file: string): Promise<Digest | undefined> {
    const bytes = await readFile(file).catch(() => undefined);
    if (!bytes || bytes.length <= 4 || bytes.readInt32LE() !== crc32(bytes.subarray(4))) return undefined;
    const [head = "", ...rest] = bytes.toString("utf8", 4).split("\n");
    const lines = new Map<string, string>();
    for (const line of rest) lines.set(line.slice(0, line.indexOf(" ")), line.slice(line.indexOf(" ")));
    // The checksum shows that `save` wrote this.
    return new Digest(JSON.parse(head), lines);
  }

  /** A cache that cannot be written only makes the next run slower. */
  async save(file: string): Promise<void> {
    const lines = [JSON.stringify(this.head), ...Array.from(this.lines, ([name, json]) => `${name} ${json.trim()}`)];
    const bytes = Buffer.from(`....${lines.join("\n")}`);
    bytes.writeInt32LE(crc32(bytes.subarray(4)));
    await mkdir(path.dirname(file), { recursive: true })
      .then(() => writeAtomically(file, bytes))
      .catch(() => {});
  }

  with(head: Partial<Head>): Digest {
    return new Digest({ ...this.head, ...head }, this.lines);
  }

  flawsOf(name: string): readonly Flaw[] {
    return getOrCreate(this.parsed, name, () => JSON.parse(this.lines.get(name) ?? "[]"));
  }
}
