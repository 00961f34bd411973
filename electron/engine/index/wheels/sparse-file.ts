import type { ByteSource } from "../../archive";

export interface Piece {
  start: number;
  bytes: Buffer;
}

/** A remote file of which some pieces are at hand. A read fetches only the gaps, so no byte comes twice. */
export class SparseFile implements ByteSource {
  private readonly pieces: Piece[];

  constructor(
    readonly size: number,
    first: Piece,
    private readonly fetch: (start: number, end: number) => Promise<Buffer>,
  ) {
    this.pieces = [first];
  }

  async read(start: number, end: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (let at = start; at < end; ) {
      let piece = this.pieces.find((each) => each.start <= at && at < each.start + each.bytes.length);
      if (!piece) {
        const gapEnd = Math.min(end, ...this.pieces.map((each) => each.start).filter((each) => each > at));
        piece = { start: at, bytes: await this.fetch(at, gapEnd) };
        this.pieces.push(piece);
      }
      const part = piece.bytes.subarray(at - piece.start, end - piece.start);
      parts.push(part);
      at += part.length;
    }
    return Buffer.concat(parts);
  }
}
