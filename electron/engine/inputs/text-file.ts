import { isUtf8 } from "node:buffer";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import { causeOf, isInside } from "../system/files";

/** A path as short as it can be while still leading to the file from the working folder. */
export function displayPath(file: string): string {
  return isInside(process.cwd(), file) ? path.relative(process.cwd(), file) : file;
}

export async function readTextFile(file: string): Promise<string> {
  try {
    return decodeText(await readFile(file));
  } catch (error) {
    throw new UnknotError(`cannot read ${displayPath(file)}: ${causeOf(error)}`);
  }
}

/** UTF-8, or UTF-16 as PowerShell's `>` writes it. Anything else is taken for Latin-1, which is harmless in a comment. */
function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const pairs = bytes.subarray(0, bytes.length & ~1);
  const text =
    littleEndian || bigEndian
      ? (bigEndian ? pairs.swap16() : pairs).toString("utf16le")
      : bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
  if (text.includes("\0")) throw new Error("it is not a text file in UTF-8 or UTF-16");
  return text.replace(/^\ufeff+/, "");
}
