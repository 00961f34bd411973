// Text files as people really save them.
import { UnknotError } from "./errors";

export interface DecodedText {
  text: string;
  /** "utf-8", "utf-16le", "utf-32be", a declared code page, or "latin1" where the bytes are none of those. */
  encoding: string;
  /** Its byte-order mark, if any. */
  mark: string;
}

/** Without a byte-order mark, the first character is all but certain to be ASCII, so its zero bytes tell. */
function wideEncoding([a, b, c, d]: Uint8Array): string | undefined {
  const littleEndian = (a === 0xff && b === 0xfe) || (a !== 0 && b === 0);
  if (littleEndian) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  if (a === 0 && b === 0) return "utf-32be";
  return (a === 0xfe && b === 0xff) || (a === 0 && b !== undefined) ? "utf-16be" : undefined;
}

function strictly(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function fromUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const points = Array.from({ length: bytes.length >> 2 }, (_, i) => view.getUint32(4 * i, littleEndian));
  return points.map((point) => String.fromCodePoint(point > 0x10ffff ? 0 : point)).join("");
}

/** Python's names for code pages, where the web has another. */
const WEB_NAMES = new Map([
  ["cp874", "windows-874"],
  ["cp932", "shift_jis"],
  ["cp936", "gbk"],
  ["cp949", "euc-kr"],
  ["cp950", "big5"],
  ["mac-roman", "macintosh"],
]);

/** Bytes that are not UTF-8 and declare nothing are taken for Latin-1, which is harmless in a comment and loses none. */
function decodeNarrow(bytes: Uint8Array): [encoding: string, text: string] {
  const utf8 = strictly("utf-8", bytes);
  if (utf8 !== undefined) return ["utf-8", utf8];
  const latin1 = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  const written = /^(?:.*\r?\n)?#.*coding[:=]\s*([-\w.]+)/.exec(latin1)?.[1] ?? "";
  const spelled = written.toLowerCase().replaceAll("_", "-");
  const declared = WEB_NAMES.get(spelled) ?? spelled;
  const named = declared && strictly(declared, bytes);
  return named ? [declared, named] : ["latin1", latin1.replace(/^\xef\xbb\xbf/, "\ufeff")];
}

export function decodeText(bytes: Uint8Array): DecodedText {
  const wide = wideEncoding(bytes);
  const [encoding, whole] = !wide
    ? decodeNarrow(bytes)
    : [
        wide,
        wide.startsWith("utf-32")
          ? fromUtf32(bytes, wide.endsWith("le"))
          : new TextDecoder(wide, { ignoreBOM: true }).decode(bytes),
      ];
  if (whole.includes("\0")) throw new UnknotError("it is not a text file in UTF-8 or UTF-16");
  const mark = /^\ufeff*/.exec(whole)?.[0] ?? "";
  // Ctrl+Z ends a file that was put together with the copy command.
  return { text: whole.slice(mark.length).replace(/\cZ$/, ""), encoding, mark };
}
