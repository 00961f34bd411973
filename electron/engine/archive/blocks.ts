const BLOCK_BYTES = 2 ** 20;

/**
 * Passes bytes on in blocks of one size, since a compressor's output depends on how its input was cut.
 * The compressors are fflate's: Node's zlib gives other bytes from one release, and one processor, to the next.
 */
export class Blocks {
  private chunks: Uint8Array[] = [];
  private length = 0;

  constructor(private readonly next: { push(block: Uint8Array, isLast: boolean): void }) {}

  write(chunk: Uint8Array): void {
    this.chunks.push(chunk);
    this.length += chunk.length;
    if (this.length <= BLOCK_BYTES) return;
    let rest = Buffer.concat(this.chunks);
    for (; rest.length > BLOCK_BYTES; rest = rest.subarray(BLOCK_BYTES))
      this.next.push(rest.subarray(0, BLOCK_BYTES), false);
    [this.chunks, this.length] = [[rest], rest.length];
  }

  end(): void {
    this.next.push(Buffer.concat(this.chunks), true);
  }
}
