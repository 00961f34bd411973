import { createHash, type Hash } from "node:crypto";
import { closeSync, createReadStream, openSync, readSync } from "node:fs";
import { UnknotError } from "../../../shared/errors";
import { pauseIfDue } from "./tasks";

export const ALGORITHMS = ["md5", "sha1", "sha224", "sha256", "sha384", "sha512"];

const CHUNK = Buffer.allocUnsafeSlow(2 ** 18);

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
    // Hashing takes longer than reading, so a stream would only add work.
    const descriptor = openSync(file, "r");
    try {
      for (let length = readSync(descriptor, CHUNK); length > 0; length = readSync(descriptor, CHUNK)) {
        this.update(CHUNK.subarray(0, length));
        await pauseIfDue();
      }
    } finally {
      closeSync(descriptor);
    }
    return this.finish();
  }
}

/** Each line that has --hash options gives one list, as "sha256:…", and a file must be in every list. */
export type ListedHashes = readonly (readonly string[])[];

const algorithmOf = (hash: string): string => hash.slice(0, hash.indexOf(":"));

/** False only where the hashes that are known rule the file out. */
export function mayBeListed(known: Record<string, string>, listed: ListedHashes): boolean {
  const mayBe = (hash: string): boolean => {
    const digest = known[algorithmOf(hash)];
    return !digest || hash === `${algorithmOf(hash)}:${digest.toLowerCase()}`;
  };
  return listed.every((hashes) => hashes.some(mayBe));
}

export async function requireListed(
  subject: string,
  file: { path: string; sha256: string },
  listed: ListedHashes,
): Promise<void> {
  const known: Record<string, string> = { sha256: file.sha256 };
  for (const algorithm of new Set(listed.flat().map(algorithmOf))) {
    if (algorithm in known) continue;
    const hash = createHash(algorithm);
    for await (const chunk of createReadStream(file.path)) hash.update(chunk);
    known[algorithm] = hash.digest("hex");
  }
  if (!mayBeListed(known, listed))
    throw new HashMismatch(`${subject} has sha256 ${file.sha256}, which is none of the hashes that you listed`);
}
