import { createHash, type Hash } from "node:crypto";
import { createReadStream } from "node:fs";
import { UnknotError } from "../../../shared/errors";

const ALGORITHMS = ["md5", "sha1", "sha224", "sha256", "sha384", "sha512"];

export class HashMismatch extends UnknotError {}

/** Hashes content as it goes by, and compares it with every expected hash whose algorithm is known. */
export class HashCheck {
  private readonly running: Map<string, Hash>;

  constructor(
    private readonly subject: string,
    private readonly expected: Record<string, string>,
  ) {
    const needed = ALGORITHMS.filter((algorithm) => algorithm === "sha256" || algorithm in expected);
    this.running = new Map(needed.map((algorithm) => [algorithm, createHash(algorithm)]));
  }

  update(chunk: Buffer): this {
    for (const hash of this.running.values()) hash.update(chunk);
    return this;
  }

  /** Returns the content's sha256, or throws if it is not what was expected. */
  finish(): string {
    let sha256 = "";
    for (const [algorithm, hash] of this.running) {
      const actual = hash.digest("hex");
      const expected = this.expected[algorithm]?.toLowerCase() ?? actual;
      if (actual !== expected) {
        throw new HashMismatch(`${this.subject} has the wrong hash: expected ${algorithm} ${expected}, got ${actual}`);
      }
      if (algorithm === "sha256") sha256 = actual;
    }
    return sha256;
  }

  async ofFile(file: string): Promise<string> {
    for await (const chunk of createReadStream(file, { highWaterMark: 2 ** 20 })) this.update(chunk);
    return this.finish();
  }
}
