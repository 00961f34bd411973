import { isUtf8 } from "node:buffer";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import { splitLines } from "../../../shared/model/line-editor";
import { causeOf, isInside } from "../system/files";

/** A path as short as it can be while still leading to the file from the working folder. */
export function displayPath(file: string): string {
  return isInside(process.cwd(), file) ? path.relative(process.cwd(), file) : file;
}

export interface TextFile {
  text: string;
  /** Turns a changed text back into bytes, with the file's own encoding and byte-order mark. */
  encode(text: string): Buffer;
}

export async function readTextFile(file: string): Promise<TextFile> {
  try {
    return decode(await readFile(file), file);
  } catch (error) {
    throw new UnknotError(`cannot read ${displayPath(file)}: ${causeOf(error)}`);
  }
}

/** UTF-8, or UTF-16 as PowerShell's `>` writes it. Anything else is taken for Latin-1, which is harmless in a comment. */
function decode(bytes: Buffer, file: string): TextFile {
  const [first, second] = bytes;
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const encoding = littleEndian || bigEndian ? "utf16le" : isUtf8(bytes) ? "utf8" : "latin1";
  const swapped = (buffer: Buffer): Buffer => (bigEndian ? buffer.subarray(0, buffer.length & ~1).swap16() : buffer);
  const whole = swapped(bytes).toString(encoding);
  if (whole.includes("\0")) throw new Error("it is not a text file in UTF-8 or UTF-16");
  const mark = /^\ufeff*/.exec(whole)?.[0] ?? "";
  const encode = (text: string): Buffer => {
    const line = encoding === "latin1" ? splitLines(text).findIndex((each) => /[\u0100-\uffff]/.test(each)) + 1 : 0;
    if (line)
      throw new UnknotError(
        `${displayPath(file)}, line ${line}: the file is in a legacy encoding, which cannot hold this text`,
      );
    return swapped(Buffer.from(mark + text, encoding));
  };
  return { text: whole.slice(mark.length), encode };
}
