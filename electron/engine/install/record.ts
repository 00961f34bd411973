import { parse } from "csv-parse/sync";
import { messageOf, ParseError } from "../../../shared/errors";

/** A row of RECORD. `hash` is "sha256=…" in unpadded URL-safe base64, or empty. */
export interface RecordRow {
  path: string;
  hash: string;
  size: string;
}

export function parseRecord(text: string): RecordRow[] {
  try {
    const options = {
      relaxColumnCount: true,
      relaxQuotes: true,
      skipEmptyLines: true,
      recordDelimiter: ["\r\n", "\n", "\r"],
    };
    return parse(text, options).map(([path = "", hash = "", size = ""]) => ({ path, hash, size }));
  } catch (error) {
    throw new ParseError(`its RECORD cannot be read: ${messageOf(error)}`);
  }
}

export function formatRecord(rows: readonly RecordRow[]): string {
  const quote = (field: string): string => (/[",\r\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field);
  return rows.map(({ path, hash, size }) => `${quote(path)},${hash},${size}\r\n`).join("");
}
