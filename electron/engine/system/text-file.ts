import { statSync } from "node:fs";
import path from "node:path";
import { getOrCreate } from "../../../shared/collections";
import { decodeText } from "../../../shared/encoding";
import { UnknotError } from "../../../shared/errors";
import { exceeds, LIMITS } from "../../../shared/limits";
import { splitLines } from "../../../shared/text";
import { attempt, causeOf, isInside, readWithin } from "./files";

/** A path as short as it can be while still leading to the file from the working folder. */
export function displayPath(file: string): string {
  if (file === process.cwd()) return ".";
  return isInside(process.cwd(), file) ? path.relative(process.cwd(), file) : file;
}

export interface TextFile {
  text: string;
  encoding: string;
  /** Turns a changed text back into bytes, with the file's own encoding and byte-order mark. */
  encode(text: string): Buffer;
}

/** A pipe gives its bytes only once, and a command may read its inputs several times. */
const piped = new Map<string, Promise<Buffer>>();

export async function readTextFile(file: string): Promise<TextFile> {
  const read = (): Promise<Buffer> => readWithin(file, LIMITS.inputFileBytes);
  const isPipe = attempt(() => statSync(file).isFIFO());
  const bytes = await (isPipe ? getOrCreate(piped, file, read) : read()).catch((error: unknown) => {
    throw new UnknotError(`cannot read ${displayPath(file)}: ${causeOf(error)}`);
  });
  return decode(bytes, displayPath(file));
}

export function decode(bytes: Buffer, source: string): TextFile {
  try {
    const { text, encoding, mark } = decodeText(bytes);
    if (exceeds(text, /\r\n?|\n/g, LIMITS.inputLines))
      throw new UnknotError(`it has more than ${LIMITS.inputLines} lines`);
    return {
      text,
      encoding,
      encode: (changed) =>
        /^utf-(?:8|\d\d[bl]e)$/.test(encoding)
          ? toUnicode(mark + changed, encoding)
          : Buffer.concat([Buffer.from(mark), toCodePage(changed, encoding, bytes, source)]),
    };
  } catch (error) {
    throw new UnknotError(`cannot read ${source}: ${causeOf(error)}`);
  }
}

function toUnicode(text: string, encoding: string): Buffer {
  if (encoding === "utf-8") return Buffer.from(text);
  const isBigEndian = encoding.endsWith("be");
  if (encoding.startsWith("utf-16"))
    return isBigEndian ? Buffer.from(text, "utf16le").swap16() : Buffer.from(text, "utf16le");
  const wide = Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0) ?? 0).buffer);
  return isBigEndian ? wide.swap32() : wide;
}

/** Node can read code pages and not write them, so the bytes of each character are learnt from the file itself. */
function toCodePage(text: string, encoding: string, original: Buffer, source: string): Buffer {
  const known = new Map<string, number[]>();
  const isLatin1 = encoding === "latin1";
  const decoder = new TextDecoder(encoding);
  let pending: number[] = [];
  for (const byte of isLatin1 ? [] : original) {
    pending.push(byte);
    const character = decoder.decode(Uint8Array.of(byte), { stream: true });
    if (!character) continue;
    known.set(character, pending);
    pending = [];
  }
  const bytes = splitLines(text).flatMap((line, index) =>
    [...line].flatMap((character) => {
      const code = character.charCodeAt(0);
      const encoded = code < (isLatin1 ? 256 : 128) ? code : known.get(character);
      if (encoded !== undefined) return encoded;
      throw new UnknotError(
        `${source}, line ${index + 1}: the file is in a legacy encoding, which cannot hold this text`,
      );
    }),
  );
  return Buffer.from(bytes);
}
